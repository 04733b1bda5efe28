"""Finds the Chromium that tests, benchmarks and screenshots drive. As a script, installs one if need be."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import Browser, Playwright, sync_playwright

from . import debian

COMMANDS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")


def find(playwright: Playwright) -> str | None:
    """TSVIS_CHROMIUM, else a browser on the PATH, else Playwright's own."""
    if chosen := os.environ.get("TSVIS_CHROMIUM"):
        return chosen
    candidates = [*map(shutil.which, COMMANDS), playwright.chromium.executable_path]
    return next((path for path in candidates if path and Path(path).exists()), None)


def launch(playwright: Playwright) -> Browser:
    path = find(playwright)
    if path is None:
        raise RuntimeError("No Chromium was found. Run `make browser`, or set TSVIS_CHROMIUM to its path.")
    return playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])


def install() -> None:
    """Debian's package where we may install it, since it brings its libraries; else Playwright's build."""
    if not debian.install("chromium", "fonts-dejavu-core"):
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)


if __name__ == "__main__":
    with sync_playwright() as driver:
        if find(driver) is None:
            install()
        print("Chromium", launch(driver).version)
