import pytest
from playwright.sync_api import sync_playwright

from alm_dashboard.jobs.queue import JobQueue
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
def tab(browser, server, home, monkeypatch):
    """A new tab on the shared server, whose folder the test shares and whose queue it leaves empty.

    The test fails on any console error or outside request.
    """
    monkeypatch.setenv("SOLVENCY_LAB_HOME", str(server.home))
    opened = Tab(browser, server.url)
    yield opened
    errors = list(opened.errors)
    opened.page.context.close()
    queue = JobQueue()
    for watcher in {watcher for job in queue.jobs().values() for watcher in job.watchers}:
        queue.cancel(watcher)
    assert errors == []
