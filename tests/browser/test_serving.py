"""Large uploads, and the dashboard under a path prefix."""

import psutil
import pytest
from playwright.sync_api import expect

from alm_engine import load_model
from alm_engine.readers.model_files import model_to_toml
from tests.browser.driver import JOB_MS, Tab
from tests.serving import Server


def test_a_large_upload_shows_its_progress_can_be_cancelled_and_goes_to_disk(tab, server, tmp_path):
    with open(large := tmp_path / "large.run.json", "wb") as file:
        file.truncate(214_000_000)
    tab.start("surrender-2018", "/runs", {"simulation.paths": 256})
    chooser, network = tab.page.locator("#runs-upload input"), tab.page.context.new_cdp_session(tab.page)
    conditions = {"offline": False, "latency": 0, "downloadThroughput": -1}
    network.send("Network.enable")
    network.send("Network.emulateNetworkConditions", conditions | {"uploadThroughput": 2e6})
    chooser.set_input_files(large)
    expect(tab.page.locator("#uploads")).to_contain_text("of 214 MB")
    tab.click("Cancel the upload")
    expect(tab.page.locator("#uploads")).to_be_empty()

    network.send("Network.emulateNetworkConditions", conditions | {"uploadThroughput": -1})
    before = psutil.Process(server.process.pid).memory_info().rss
    chooser.set_input_files(large)
    expect(tab.page.locator("#runs-head")).to_contain_text("large.run.json: is larger than the 50 MB")
    (kept,) = [path for path in (server.home / "uploads").iterdir() if path.stat().st_size > 1e8]
    assert kept.stat().st_size == 214_000_000
    assert psutil.Process(server.process.pid).memory_info().rss - before < 300e6
    kept.unlink()


@pytest.mark.slow
def test_pages_jobs_links_and_uploads_stay_under_a_prefix(browser, home):
    with Server(home, SOLVENCY_LAB_PREFIX="/lab/") as server:
        tab = Tab(browser, f"{server.url}/lab")  # which counts a request without the prefix as an error
        tab.start("surrender-2018", "/balance-sheets", {"simulation.paths": 256})
        expect(tab.result("balance").locator(".finding")).to_be_visible()
        link = {"namespace": "dash_core_components", "type": "Link", "props": {"children": "There", "href": "/model"}}
        tab.page.evaluate("link => dash_clientside.set_props('balance-output', {children: link})", link)
        expect(tab.page.get_by_role("link", name="There")).to_have_attribute("href", "/lab/model")
        tab.click("There", "link")
        expect(tab.page.locator("h1")).to_have_text("Model")
        text = model_to_toml(load_model("surrender-2018", {"name": "Sent", "simulation.paths": 256}))
        file = {"name": "sent.toml", "mimeType": "text/plain", "buffer": text.encode()}
        tab.page.locator("#model-upload input").set_input_files(file)
        expect(tab.page.locator("#scenario-name")).to_have_text("Sent", timeout=JOB_MS)
        assert (tab.go("Runs").page.url, tab.errors) == (f"{server.url}/lab/runs", [])
        tab.page.context.close()
