"""What the page does when the worker, the server or the tab goes away in the middle of a job."""

import re
from contextlib import suppress

import psutil
import pytest
from playwright.sync_api import expect

from alm_dashboard.jobs.queue import CAPACITY, JobQueue, QueueFullError
from alm_dashboard.jobs.request import Request
from alm_engine import load_model
from tests.browser.driver import JOB_MS, Tab
from tests.serving import Server

LEFT = re.compile(r"about [\d,]+ \w+ left")


def submit(queue, analysis, seed, paths):
    model = load_model("surrender-2018", {"simulation.seed": seed, "simulation.paths": paths})
    return queue.submit(Request.of(analysis, model), f"elsewhere {seed}")


def job_of(panel):
    return next((each for each in JobQueue().jobs().items() if any(w.endswith(panel) for w in each[1].watchers)), None)


def start_costly_lapse(tab):
    """Minutes on a few cores. The pace is taught, so that the question comes on any machine."""
    model = load_model("sample-2025", {"simulation.paths": 1_048_576})
    for analysis in ("lapse", "change"):
        JobQueue().timings.learn(Request.of(analysis, model), 600.0)
    tab.page.goto(f"{tab.url}/health")
    tab.page.evaluate("sessionStorage.asks = 'yes'")
    tab.start("sample-2025", "/runs", {"simulation.paths": 1_048_576}).go("Lapse risk")
    expect(tab.page.locator("#lapse-message")).to_contain_text(re.compile(r"This will take about \d+ (minutes|hours)"))
    assert job_of(":lapse") is None
    tab.page.locator("#lapse-start").click()
    expect(tab.page.locator("#lapse-label")).to_contain_text(LEFT, timeout=JOB_MS)


@pytest.mark.slow
def test_reload_killed_worker_full_queue_and_restart(browser, home):
    queue = JobQueue()
    with Server(home) as server:
        tab = Tab(browser, server.url)
        start_costly_lapse(tab)
        label, (key, job) = tab.page.locator("#lapse-label"), job_of(":lapse")

        # A reloaded page finds its job again without a question, and says so when that job's worker dies.
        tab.page.reload()
        expect(label).to_contain_text(LEFT)
        assert (queue.status(key).started, len(queue.status(key).watchers)) == (job.started, 1)
        psutil.Process(job.worker).kill()
        expect(tab.page.locator("#lapse-message")).to_contain_text("stopped unexpectedly")

        # With the queue full the page says so, and other pages still answer.
        for seed in range(CAPACITY):
            with suppress(QueueFullError):
                submit(queue, "projection", seed, 1_048_576)
        tab.page.locator("#lapse-retry").click()
        tab.page.locator("#lapse-start").click()
        expect(tab.page.locator("#lapse-message")).to_contain_text("The queue is full")
        expect(tab.go("Compare").page.locator("#compare-hint")).to_be_visible()
        for seed in reversed(range(CAPACITY)):
            queue.cancel(f"elsewhere {seed}")

        tab.go("Lapse risk").page.locator("#lapse-start").click()
        expect(label).to_contain_text(LEFT, timeout=JOB_MS)
        assert tab.errors == []

    # The open page picks its job up after a restart.
    expect(label).to_have_text("Waiting for the server")
    queued, worker = submit(queue, "balance-sheet", 99, 256), queue.status(key).worker
    with Server(home, port=server.port):
        assert queue.wait(queued, JOB_MS / 1000).state == "done"
        expect(label).to_contain_text(LEFT, timeout=JOB_MS)
        assert queue.status(key).worker not in (0, worker)
        tab.page.locator("#lapse-cancel").click()
        expect(tab.page.locator("#lapse-message")).to_contain_text("Cancelled")
        assert key not in queue.jobs()
    tab.page.context.close()


def test_a_job_that_drops_out_of_the_queue_is_submitted_once_more(tab):
    def drop_the_job():
        for _ in range(JOB_MS // 100):
            if found := job_of(":lapse"):
                return JobQueue().cancel(found[1].watchers[0])
            tab.page.wait_for_timeout(100)
        pytest.fail("no job was submitted")

    start_costly_lapse(tab)
    drop_the_job()
    drop_the_job()
    expect(tab.page.locator("#lapse-message")).to_contain_text("It is no longer in the queue")


@pytest.mark.slow
def test_another_user_gets_answers_beside_a_costly_job_sees_it_and_cancels_it(browser, tab):
    start_costly_lapse(tab)
    other = Tab(browser, tab.url).start("surrender-2018", "/balance-sheets", {"simulation.seed": 11})
    expect(other.result("balance").locator(".finding")).to_be_visible()
    row = other.go("Runs").page.locator("#queue-jobs tr", has_text="Lapse risk")
    expect(row).to_contain_text("Another tab")
    expect(row).to_contain_text(LEFT)
    row.get_by_role("button").click()
    expect(tab.page.locator("#lapse-message")).to_contain_text("It was cancelled in the queue")
    expect(row).to_have_count(0)
    assert other.errors == []
    other.page.context.close()


def test_a_request_that_is_overtaken_on_its_way_does_not_replace_the_later_one(tab):
    held = []

    def hold_first(route):
        if "path-number.value" in route.request.post_data_json["changedPropIds"] and not held:
            held.append(route)
        else:
            route.continue_()

    tab.start("surrender-2018", "/balance-sheets", {"simulation.paths": 256})
    tab.page.route("**/_dash-update-component*", hold_first)
    tab.page.locator("#path-number").fill("41")  # the server is shared, and no other test asks for this path
    while not held:
        tab.page.wait_for_timeout(50)
    tab.page.locator("#path-number").fill("23")
    expect(tab.page.locator("#path-output")).to_contain_text("path 23", ignore_case=True)
    held[0].continue_()
    expect(tab.settle().result("path")).to_contain_text("path 23", ignore_case=True)
    runs = JobQueue().runs
    paths = [runs.get(info["key"]).request.options["path"] for info in runs.history() if info["analysis"] == "path"]
    assert 23 in paths
    assert 41 not in paths
