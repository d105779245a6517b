"""What the page does when the worker, the server or the tab goes away in the middle of a job."""

import psutil
import pytest
from playwright.sync_api import expect

from alm_dashboard.jobs.queue import CAPACITY, JobQueue
from alm_dashboard.jobs.request import Request
from alm_engine import load_model
from tests.browser.driver import JOB_MS, Tab
from tests.serving import Server


def submit(queue, analysis, seed, paths):
    model = load_model("surrender-2018", {"simulation.seed": seed, "simulation.paths": paths})
    return queue.submit(Request.of(analysis, model), f"elsewhere {seed}")


def test_reload_killed_worker_full_queue_and_restart(browser, home):
    queue = JobQueue()
    with Server(home) as server:
        tab = Tab(browser, server.url).start("surrender-2018", "/runs", {"simulation.paths": 12288})
        label = tab.go("Lapse risk").page.locator("#lapse-label")
        expect(label).to_contain_text("Segmentation", timeout=JOB_MS)
        ((key, job),) = queue.jobs().items()

        # A reloaded page finds its job again, and says so when that job's worker dies.
        worker = psutil.Process(job.worker)
        worker.suspend()
        tab.page.reload()
        expect(label).to_contain_text("Segmentation")
        assert [(each, job.state, len(job.watchers)) for each, job in queue.jobs().items()] == [(key, "running", 1)]
        worker.kill()
        expect(tab.page.locator("#lapse-message")).to_contain_text("stopped unexpectedly")

        # With the queue full the page says so, and other pages still answer.
        for seed in range(CAPACITY):
            submit(queue, "projection", seed, 1_048_576)
        tab.page.locator("#lapse-retry").click()
        expect(tab.page.locator("#lapse-message")).to_contain_text("The queue is full")
        expect(tab.go("Compare").page.locator("#compare-hint")).to_be_visible()
        for seed in range(CAPACITY):
            queue.cancel(f"elsewhere {seed}")

        expect(tab.go("Lapse risk").page.locator("#lapse-label")).to_contain_text("Segmentation", timeout=JOB_MS)
        assert tab.errors == []
        queued = submit(queue, "lapse", 99, 256)

    # The running job and the one behind it survive a restart, and the open page picks its own up.
    assert [queue.status(each).state for each in (key, queued)] == ["running", "queued"]
    with Server(home, port=server.port):
        expect(tab.result("lapse")).to_contain_text("The lapse SCR is")
        assert queue.wait(queued, JOB_MS / 1000).state == "done"
    tab.page.context.close()


def test_a_job_that_drops_out_of_the_queue_is_submitted_once_more(tab):
    queue = JobQueue()

    def drop_the_running_job():
        for _ in range(JOB_MS // 100):
            if running := [job for job in queue.jobs().values() if job.state == "running"]:
                return queue.cancel(running[0].watchers[0])
            tab.page.wait_for_timeout(100)
        pytest.fail("no job was started")

    tab.start("surrender-2018", "/runs", {"simulation.paths": 1_048_576}).go("Lapse risk")
    drop_the_running_job()
    drop_the_running_job()
    expect(tab.page.locator("#lapse-message")).to_contain_text("It is no longer in the queue")
