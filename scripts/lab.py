"""Drives a real JupyterLab in Chromium, for tests, benchmarks and screenshots."""

import json
import os
import secrets
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import nbformat
from playwright.sync_api import Browser, Locator, Page, expect

TIMEOUT_MS = 180_000
"""Generous, since a first run compiles kernels on a busy machine."""

_PANEL = "window.jupyterapp?.shell.currentWidget"
_EXECUTE = f"""async (code) => {{
  const future = {_PANEL}.sessionContext.session.kernel.requestExecute({{ code, store_history: false }});
  let printed = "";
  future.onIOPub = ({{ content }}) => {{ if (content.name === "stdout") printed += content.text; }};
  const {{ content }} = await future.done;
  if (content.status !== "ok") throw new Error(`${{content.ename}}: ${{content.evalue}}`);
  return printed;
}}"""


class Notebook:
    """A notebook open in its own browser window."""

    def __init__(self, page: Page) -> None:
        self.page = page

    def wait_for_kernel(self) -> None:
        kernel = f"{_PANEL}?.sessionContext?.session?.kernel"
        self.page.wait_for_function(
            f"{kernel}?.connectionStatus === 'connected' && {kernel}.status === 'idle'"
        )

    def command(self, name: str, *, wait: bool = True, **arguments: Any) -> None:
        call = "window.jupyterapp.commands.execute(name, args)"
        self.page.evaluate(f"async ([name, args]) => {{ {'await' * wait} {call}; }}", [name, arguments])

    def run_all(self) -> None:
        self.command("notebook:run-all-cells")
        errors = self.page.locator("[data-mime-type='application/vnd.jupyter.stderr']").all_inner_texts()
        if errors:
            raise RuntimeError("\n".join(errors))

    def run_cell(self, index: int, *, wait: bool = True) -> None:
        self.page.evaluate(f"(index) => {{ ({_PANEL}).content.activeCellIndex = index; }}", index)
        self.command("notebook:run-cell", wait=wait)

    def execute(self, code: str) -> str:
        """Run code in the notebook's kernel, outside any cell, and return what it printed."""
        return str(self.page.evaluate(_EXECUTE, code)).strip()

    def widget(self, name: str, nth: int = 0) -> Locator:
        """The root of a "chart", "pca" or "video", scrolled into view and painted."""
        root = self.page.locator(f".tsvis-{name}").nth(nth)
        root.evaluate("(node) => node.scrollIntoView({ block: 'center' })")
        expect(root).to_have_attribute("aria-busy", "false", timeout=TIMEOUT_MS)
        return root


class Lab:
    def __init__(self, browser: Browser, folder: Path, url: str, token: str) -> None:
        self.browser, self.folder, self.url, self.token = browser, folder, url, token

    @contextmanager
    def open(self, source: Path | list[str], **window: Any) -> Iterator[Notebook]:
        """Open a copy of a notebook, or one made of code cells. `window` goes to Playwright's new_context."""
        if isinstance(source, Path):
            content = nbformat.read(source, as_version=4)
        else:
            content = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code) for code in source])
        content.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
        name = secrets.token_hex(4)
        nbformat.write(content, self.folder / f"{name}.ipynb")
        with self.browser.new_context(**{"viewport": {"width": 1280, "height": 1000}, **window}) as context:
            context.set_default_timeout(TIMEOUT_MS)
            notebook = Notebook(context.new_page())
            notebook.page.goto(f"{self.url}/lab/workspaces/{name}/tree/{name}.ipynb?token={self.token}")
            notebook.wait_for_kernel()
            notebook.page.evaluate("window.jupyterapp.shell.collapseLeft()")
            try:
                yield notebook
            finally:
                notebook.page.evaluate(f"{_PANEL}.sessionContext.shutdown()")


@contextmanager
def serve(
    browser: Browser, folder: Path, *, subshells: bool = False, kernel_python: Path | None = None
) -> Iterator[Lab]:
    """Run JupyterLab on loopback, with its files and settings in `folder`."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    url, token = f"http://127.0.0.1:{port}", secrets.token_hex(16)
    _write_settings(folder / "settings", subshells)
    folders = {
        name: str(folder / name.lower())
        for name in (
            "JUPYTER_CONFIG_DIR",
            "JUPYTER_DATA_DIR",
            "JUPYTER_PATH",
            "JUPYTERLAB_WORKSPACES_DIR",
            "IPYTHONDIR",
        )
    }
    environment = {**os.environ, **folders, "JUPYTERLAB_SETTINGS_DIR": str(folder / "settings")}
    if kernel_python:
        spec = Path(folders["JUPYTER_PATH"], "kernels", "python3", "kernel.json")
        spec.parent.mkdir(parents=True)
        argv = [str(kernel_python), "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        spec.write_text(json.dumps({"argv": argv, "display_name": "Python 3", "language": "python"}))
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--expose-app-in-browser"),
        *("--ip=127.0.0.1", f"--port={port}", f"--IdentityProvider.token={token}"),
        *("--LabApp.news_url=None", "--LabApp.extension_manager=readonly"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    log = folder / "server.log"
    with log.open("w") as output:
        server = subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=output)
    try:
        while not _answers(f"{url}/api"):
            if server.poll() is not None:
                raise RuntimeError(f"JupyterLab did not start:\n{log.read_text()}")
            time.sleep(0.2)
        yield Lab(browser, folder, url, token)
    finally:
        server.terminate()
        server.wait()


def _answers(url: str) -> bool:
    try:
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=5).close()
    except OSError:
        return False
    return True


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
        path.write_text(json.dumps(values))
