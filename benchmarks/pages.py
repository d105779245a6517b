"""From click to chart in Chromium, on a new server whose kernels are compiled but whose store of runs is empty."""

import tempfile
import time
from collections.abc import Iterator

from playwright.sync_api import sync_playwright

from benchmarks.timing import Row
from tests.browser.driver import FLAGS, JOB_MS, Tab, find_chromium
from tests.serving import Server

PAGES = (
    "Balance sheets",
    "Lapse risk",
    "Capital",
    "SCR over time",
    "Own funds",
    "Product design",
    "Unit-linked",
    "Policyholder run",
)
FIRST_CHART = "() => document.querySelector('.panel.done .finding') && document.querySelector('.panel.done .main-svg')"


def measure() -> Iterator[Row]:
    if (chromium := find_chromium()) is None:
        yield "Pages", "skipped: no Chromium"
        return
    with tempfile.TemporaryDirectory() as home, Server(home) as server, sync_playwright() as playwright:
        tab = Tab(playwright.chromium.launch(executable_path=chromium, args=FLAGS), server.url).open("/model")
        for seed, name in enumerate(("Overview", *PAGES), start=2):
            tab.go("Model").settle().click("Simulation", "tab")
            tab.field("simulation.seed").fill(str(seed))
            tab.run()
            started = time.perf_counter()
            tab.go(name).page.wait_for_function(FIRST_CHART, timeout=JOB_MS)
            yield f"Opening {name} on a changed sample-2025", f"{time.perf_counter() - started:.1f} s"
            tab.settle()
        for preset in ("surrender-2018", "sample-2025"):
            tab.load_preset(preset).click("Market", "tab")
            started = time.perf_counter()
            tab.field("market.shift").fill("0.1")
            tab.page.wait_for_selector("#standing .change", timeout=JOB_MS)
            yield f"From an edit to a first ratio in the header, {preset}", f"{time.perf_counter() - started:.2f} s"
