"""Shows real widgets in Chromium without Jupyter, which starts in a tenth of the time."""

import io
import json
import time
from base64 import b64encode
from collections import defaultdict, deque
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from ipywidgets.widgets.widget import _remove_buffers
from PIL import Image
from playwright.sync_api import expect


class Host:
    """Messages flow while the test is inside a Playwright call, such as `expect` or `until`."""

    def __init__(self, page):
        self.page = page
        self.errors = []
        self.sent = []
        """(data, buffers) of every message from Python to the page."""
        self._widgets = {}
        self._outbox = defaultdict(deque)
        self._held = None
        page.on("pageerror", lambda error: self.errors.append(error.stack))
        page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        page.expose_function("toKernel", self._to_kernel)
        page.expose_function("fromKernel", self._from_kernel)
        self.reload()

    def reload(self):
        """Start from an empty page. Widgets that are shown again have only their traits to go on."""
        self.page.goto("about:blank")
        self.page.add_script_tag(path=Path(__file__).with_suffix(".js"), type="module")
        self.page.wait_for_function("window.display !== undefined")

    def show(self, widget, width=900, *, signals=True):
        """Display a widget, wait until it is painted, and return its root.

        Without `signals` we act as older hosts do, which instead call the function that a hook returns.
        """
        key = widget.model_id
        if key not in self._widgets:
            self._widgets[key] = widget
            widget.comm.send = lambda data, buffers=None: self._to_page(key, data, buffers or [])
            widget.comm.close = lambda **_: self._to_page(key, {"method": "close"}, [])
        widget._repr_mimebundle_()
        state, paths, buffers = _remove_buffers(widget.get_state())
        data = json.loads(json.dumps({"state": state, "buffer_paths": paths}, allow_nan=False))
        message = {"id": key, "data": data, "buffers": _encode(buffers)}
        self.page.evaluate("display", {**message, "width": width, "signals": signals})
        root = self.page.locator(".tsvis").nth(self.page.locator(".tsvis").count() - 1)
        if self._held is None:
            self.settle(root)
        return root

    def settle(self, root):
        """Wait until what Python has sent is painted, and the page wants nothing more."""
        for widget in self._widgets.values():
            widget._flush()
        self.until(lambda: not any(self._outbox.values()))
        self.page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
        expect(root).to_have_attribute("aria-busy", "false")

    def until(self, condition, seconds=30):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, f"still false after {seconds} s; page errors: {self.errors}"
            self.page.wait_for_timeout(15)

    @contextmanager
    def busy_kernel(self):
        """As during a blocking cell: messages from the page wait, and those to it still flow."""
        self._held = []
        try:
            yield
        finally:
            held, self._held = self._held, None
            for message in held:
                self._to_kernel(*message)

    def close(self):
        for widget in self._widgets.values():
            widget.close()

    def _to_kernel(self, key, text):
        if self._held is None:
            self._widgets[key]._handle_msg({"content": {"data": json.loads(text)}, "buffers": []})
        else:
            self._held.append((key, text))

    def _to_page(self, key, data, buffers):
        self.sent.append((data, buffers))
        self._outbox[key].append(
            json.dumps({"id": key, "data": data, "buffers": _encode(buffers)}, allow_nan=False)
        )

    def _from_kernel(self, keys):
        queues = [self._outbox[key] for key in keys]
        return f"[{','.join(queue.popleft() for queue in queues for _ in range(len(queue)))}]"


def pixels(locator):
    """A screenshot as uint8 [rows, columns, 3]."""
    return np.asarray(Image.open(io.BytesIO(locator.screenshot())).convert("RGB"))


def point(locator, x, y):
    """The page coordinates of fractions of an element's width and height."""
    box = locator.bounding_box()
    return box["x"] + x * box["width"], box["y"] + y * box["height"]


def drag(locator, start, end):
    """Drag the mouse between two points given as fractions of an element."""
    mouse = locator.page.mouse
    mouse.move(*point(locator, *start))
    mouse.down()
    mouse.move(*point(locator, *end), steps=4)
    mouse.up()


def _encode(buffers):
    return [b64encode(buffer).decode() for buffer in buffers]
