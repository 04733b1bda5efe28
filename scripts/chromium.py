"""Finds the Chromium that tests, benchmarks and screenshots drive. As a script, installs one if need be."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import Browser, Playwright, sync_playwright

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
    if Path("/etc/debian_version").exists() and os.geteuid() == 0:
        subprocess.run(["apt-get", "update", "-qq"], check=False)
        packages = ["--no-install-recommends", "chromium", "fonts-dejavu-core"]
        if subprocess.run(["apt-get", "install", "-y", "-qq", *packages], check=False).returncode == 0:
            return
    subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)


if __name__ == "__main__":
    with sync_playwright() as driver:
        if find(driver) is None:
            install()
        print("Chromium", launch(driver).version)
