"""Drives a real JupyterLab in Chromium, for tests, benchmarks and screenshots."""

import json
import os
import secrets
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import nbformat
from nbformat.sign import NotebookNotary
from playwright.sync_api import Browser, Locator, Page, expect

TIMEOUT_MS = 120_000
"""Generous, since a first run compiles kernels on a busy machine."""

_OWN_FOLDERS = (
    *("IPYTHONDIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_PATH"),
    *("JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR"),
)
"""A server gets these of its own, so that it neither reads nor changes the developer's settings."""

_PANEL = "window.jupyterapp?.shell.currentWidget"
_EXECUTE = f"""async (code) => {{
  const future = {_PANEL}.sessionContext.session.kernel.requestExecute({{ code, store_history: false }});
  let printed = "";
  future.onIOPub = ({{ content }}) => {{ if (content.name === "stdout") printed += content.text; }};
  const {{ content }} = await future.done;
  if (content.status !== "ok") throw new Error(`${{content.ename}}: ${{content.evalue}}`);
  return printed;
}}"""


def write_notebook(path: Path, source: Path | list[str]) -> Path:
    """Write a copy of a notebook, or one made of code cells, for the default kernel."""
    if isinstance(source, Path):
        content = nbformat.read(source, as_version=4)
    else:
        content = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code) for code in source])
    content.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(content, path)
    return path


class Notebook:
    """The notebook in front, in a browser window."""

    def __init__(self, page: Page) -> None:
        self.page = page

    def wait_for_kernel(self) -> None:
        kernel = f"{_PANEL}?.sessionContext?.session?.kernel"
        self.page.wait_for_function(
            f"{kernel}?.connectionStatus === 'connected' && {kernel}.status === 'idle'"
        )

    def reload(self) -> None:
        """Save the notebook, and load the page again. The kernel stays."""
        self.command("docmanager:save")
        self.page.reload()
        self.wait_for_kernel()

    def command(self, name: str, *, wait: bool = True, **arguments: Any) -> None:
        call = "window.jupyterapp.commands.execute(name, args)"
        self.page.evaluate(f"async ([name, args]) => {{ {'await' * wait} {call}; }}", [name, arguments])

    def run_all(self) -> None:
        self.command("notebook:run-all-cells")
        self.check_outputs()

    def check_outputs(self) -> None:
        """Raise if a cell shows an error or a warning."""
        errors = self.page.locator("[data-mime-type='application/vnd.jupyter.stderr']").all_inner_texts()
        if errors:
            raise RuntimeError("\n".join(errors))

    def run_cell(self, index: int, *, wait: bool = True) -> None:
        self.page.evaluate(f"(index) => {{ ({_PANEL}).content.activeCellIndex = index; }}", index)
        self.command("notebook:run-cell", wait=wait)

    def execute(self, code: str) -> str:
        """Run code in the notebook's kernel, outside any cell, and return what it printed."""
        return str(self.page.evaluate(_EXECUTE, code)).strip()

    def expect(self, expression: str, value: object, seconds: float = 30) -> None:
        """Wait until an expression in the kernel prints as this value does, or as this function's result."""
        wanted = value if callable(value) else lambda: value
        deadline = time.monotonic() + seconds
        # Until the page's request has been answered, the expression may well fail.
        code = f"try:\n    print({expression})\nexcept Exception as error:\n    print(repr(error))"
        while (printed := self.execute(code)) != str(wanted()):
            if time.monotonic() > deadline:
                raise AssertionError(f"{expression} is {printed}, and not {wanted()}.")
            self.page.wait_for_timeout(50)

    def widget(self, name: str, nth: int = 0) -> Locator:
        """The root of a "chart", "pca" or "video", scrolled into view and painted."""
        root = self.page.locator(f".tsvis-{name}").nth(nth)
        root.evaluate("(node) => node.scrollIntoView({ block: 'center' })")
        expect(root).to_have_attribute("aria-busy", "false", timeout=TIMEOUT_MS)
        return root


class Lab:
    def __init__(self, browser: Browser, folder: Path, url: str, token: str) -> None:
        self.browser, self.folder, self.url, self.token = browser, folder, url, token
        self._shared: Page | None = None

    @contextmanager
    def open(self, source: Path | list[str], **window: Any) -> Iterator[Notebook]:
        """Open a copy of a notebook, or one made of code cells, with a new kernel.

        `window` goes to Playwright's new_context. Notebooks without it share a window, which is slow to load.
        """
        name = f"{secrets.token_hex(4)}.ipynb"
        self._trust(write_notebook(self.folder / name, source))
        if self._shared and not window:
            notebook, self._shared = Notebook(self._shared), None
            notebook.command("docmanager:open", path=name)
        else:
            notebook = Notebook(self._new_window(name, window))
        try:
            notebook.wait_for_kernel()
            notebook.page.evaluate("window.jupyterapp.shell.collapseLeft()")
            yield notebook
        finally:
            notebook.page.evaluate(f"{_PANEL}.sessionContext.shutdown()")
            if window:
                notebook.page.context.close()
            else:
                notebook.page.evaluate(f"{_PANEL}.dispose()")
                notebook.page.mouse.move(0, 0)
                self._shared = notebook.page

    def close(self) -> None:
        if self._shared:
            self._shared.context.close()

    def _trust(self, path: Path) -> None:
        """Or JupyterLab would not show the widgets that were saved in it."""
        notary = NotebookNotary(data_dir=str(self.folder / "jupyter_data_dir"))
        Path(notary.data_dir).mkdir(exist_ok=True)
        with closing(notary.store):
            notary.sign(nbformat.read(path, as_version=4))

    def _new_window(self, name: str, options: dict[str, Any]) -> Page:
        context = self.browser.new_context(**{"viewport": {"width": 1280, "height": 1000}, **options})
        context.set_default_timeout(TIMEOUT_MS)
        page = context.new_page()
        page.goto(f"{self.url}/lab/workspaces/{Path(name).stem}/tree/{name}?token={self.token}")
        return page


@contextmanager
def serve(
    browser: Browser, folder: Path, *, subshells: bool = False, kernel_python: Path | None = None
) -> Iterator[Lab]:
    """Run JupyterLab, with its files and settings in `folder`. The same server has Notebook 7."""
    _write_settings(folder / "jupyterlab_settings_dir", subshells)
    if kernel_python:
        spec = folder / "jupyter_path" / "kernels" / "python3" / "kernel.json"
        spec.parent.mkdir(parents=True)
        argv = [str(kernel_python), "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        spec.write_text(json.dumps({"argv": argv, "display_name": "Python 3", "language": "python"}), "utf-8")
    token = secrets.token_hex(16)
    arguments = [
        *("jupyterlab", "--no-browser", "--allow-root", "--expose-app-in-browser"),
        *("--ip=127.0.0.1", f"--IdentityProvider.token={token}"),
        *("--LabApp.news_url=None", "--LabApp.extension_manager=readonly"),
        "--LanguageServerManager.autodetect=False",
        "--JupyterNotebookApp.expose_app_in_browser=True",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with run_server(folder, arguments) as url, closing(Lab(browser, folder, url, token)) as lab:
        yield lab


@contextmanager
def run_server(folder: Path, arguments: list[str]) -> Iterator[str]:
    """Run `python -m *arguments` on a free port of the loopback address, and yield its URL."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command, log = [sys.executable, "-m", *arguments, f"--port={port}"], folder / "server.log"
    environment = {**os.environ, **{name: str(folder / name.lower()) for name in _OWN_FOLDERS}}
    with log.open("wb") as output:
        server = subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=output)
    try:
        while not _listens(port):
            if server.poll() is not None:
                raise RuntimeError(f"{arguments[0]} did not start:\n{log.read_text('utf-8', 'replace')}")
            time.sleep(0.2)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.terminate()
        with suppress(subprocess.TimeoutExpired):  # Jupyter's server now and then hangs as it stops
            server.wait(10)
        server.kill()
        server.wait()


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def _write_settings(folder: Path, subshells: bool) -> None:
    settings = {
        "apputils-extension/notification": {"fetchNews": "false"},
        "apputils-extension/kernels-settings": {
            "commsOverSubshells": "perCommTarget" if subshells else "disabled"
        },
        "notebook-extension/tracker": {"windowingMode": "none"},
    }
    for plugin, values in settings.items():
        path = folder / "@jupyterlab" / f"{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values), "utf-8")
