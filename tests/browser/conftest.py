import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import FLAGS, Tab, find_chromium
from tests.conftest import unavailable
from tests.serving import Server


@pytest.fixture(scope="session")
def browser():
    if (path := find_chromium()) is None:
        unavailable("Chromium is not on the PATH, and CHROMIUM does not name it", "REQUIRE_BROWSER")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("home")) as running:
        yield running


@pytest.fixture
def tab(browser, server):
    """A new tab on the shared server. The test fails on any console error or outside request."""
    opened = Tab(browser, server.url)
    yield opened
    errors = list(opened.errors)
    opened.page.context.close()
    assert errors == []
