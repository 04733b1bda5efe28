"""Drives an ordinary Firefox through WebDriver BiDi, which Playwright cannot. As a script, installs one."""

import base64
import json
import os
import shutil
import subprocess
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import websocket

from . import debian

TIMEOUT_SECONDS = 120
COMMANDS = (
    *("firefox-esr", "firefox"),
    *("/Applications/Firefox.app/Contents/MacOS/firefox", r"C:\Program Files\Mozilla Firefox\firefox.exe"),
)
_STAY_ON_THIS_MACHINE = {
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
}


def find() -> str | None:
    """TSVIS_FIREFOX, else a Firefox on the PATH or in its usual place."""
    return os.environ.get("TSVIS_FIREFOX") or next(filter(None, map(shutil.which, COMMANDS)), None)


class Tab:
    """The browser's one tab."""

    def __init__(self, socket: websocket.WebSocket) -> None:
        self.errors: list[str] = []
        """The exceptions that no script has caught."""
        self._socket = socket
        self._commands = 0
        self._call("session.new", capabilities={})
        self._call("session.subscribe", events=["log.entryAdded"])
        self._context = self._call("browsingContext.getTree")["contexts"][0]["context"]

    def open(self, url: str, width: int, height: int) -> None:
        viewport = {"width": width, "height": height}
        self._call("browsingContext.setViewport", context=self._context, viewport=viewport)
        self._call("browsingContext.navigate", context=self._context, url=url, wait="complete")

    def evaluate(self, expression: str) -> Any:
        """The value of a JavaScript expression, by way of JSON."""
        outcome = self._call(
            "script.evaluate",
            expression=f"JSON.stringify(({expression}) ?? null)",
            target={"context": self._context},
            awaitPromise=False,
        )
        if outcome["type"] == "exception":
            raise RuntimeError(outcome["exceptionDetails"]["text"])
        return json.loads(outcome["result"]["value"])

    def wait_for(self, expression: str) -> None:
        deadline = time.monotonic() + TIMEOUT_SECONDS
        while not self.evaluate(expression):
            if time.monotonic() > deadline:
                raise TimeoutError(f"Still false: {expression}. The page's errors: {self.errors}")
            time.sleep(0.1)

    def drag(self, start: tuple[int, int], *path: tuple[int, int]) -> None:
        """Press the mouse, move it along a path, and let go. With no path, that is a click."""
        first, *moves = ({"type": "pointerMove", "x": x, "y": y} for x, y in (start, *path))
        actions = [first, {"type": "pointerDown", "button": 0}, *moves, {"type": "pointerUp", "button": 0}]
        self._perform({"type": "pointer", "id": "mouse", "actions": actions})

    def scroll(self, at: tuple[int, int], amount: int) -> None:
        turn = {"type": "scroll", "x": at[0], "y": at[1], "deltaX": 0, "deltaY": amount}
        self._perform({"type": "wheel", "id": "wheel", "actions": [turn]})

    def screenshot(self) -> bytes:
        """The window, as a PNG."""
        return base64.b64decode(
            self._call("browsingContext.captureScreenshot", context=self._context)["data"]
        )

    def _perform(self, source: dict[str, Any]) -> None:
        self._call("input.performActions", context=self._context, actions=[source])

    def _call(self, method: str, **parameters: Any) -> Any:
        self._commands += 1
        self._socket.send(json.dumps({"id": self._commands, "method": method, "params": parameters}))
        while (message := json.loads(self._socket.recv()))["type"] == "event":
            if message["params"]["type"] == "javascript":
                self.errors.append(message["params"]["text"])
        if message["type"] == "error":
            raise RuntimeError(f"{method}: {message['message']}")
        return message["result"]


@contextmanager
def launch(profile: Path) -> Iterator[Tab]:
    """Run Firefox without a window. It keeps its files in the empty folder `profile`."""
    if (program := find()) is None:
        raise RuntimeError("No Firefox was found. Install one, or set TSVIS_FIREFOX to its path.")
    preferences = (f'user_pref("{name}", {json.dumps(on)});\n' for name, on in _STAY_ON_THIS_MACHINE.items())
    (profile / "user.js").write_text("".join(preferences), encoding="utf-8")
    command = [program, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port=0"]
    with (profile / "output.log").open("wb") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log)
    try:
        url = f"ws://127.0.0.1:{_port_of(process, profile)}/session"
        with closing(websocket.create_connection(url, TIMEOUT_SECONDS, suppress_origin=True)) as socket:
            yield Tab(socket)
    finally:
        process.terminate()
        process.wait()


def _port_of(process: subprocess.Popen[bytes], profile: Path) -> int:
    address = profile / "WebDriverBiDiServer.json"
    while not (address.exists() and address.stat().st_size):
        if process.poll() is not None:
            raise RuntimeError(f"Firefox did not start. See {profile / 'output.log'}.")
        time.sleep(0.1)
    return int(json.loads(address.read_bytes())["ws_port"])


if __name__ == "__main__":
    if find() is None and not debian.install("firefox-esr"):
        print("No Firefox was found, so its test will be skipped. Install one, or set TSVIS_FIREFOX.")
