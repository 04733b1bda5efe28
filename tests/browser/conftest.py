import pytest
from playwright.sync_api import expect, sync_playwright

from scripts import chromium
from scripts.lab import serve
from tests.browser.host import Host

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    """Fails, rather than skips, where there is no Chromium."""
    with sync_playwright() as playwright:
        yield chromium.launch(playwright)


@pytest.fixture
def host(browser, request):
    """An empty page to show widgets in. Parametrise it indirectly with options for Playwright's context."""
    options = {"viewport": {"width": 1200, "height": 1100}, **getattr(request, "param", {})}
    with browser.new_context(**options) as context:
        host = Host(context.new_page())
        yield host
        host.close()
    assert host.errors == []


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    """A real JupyterLab."""
    with serve(browser, tmp_path_factory.mktemp("lab")) as lab:
        yield lab
