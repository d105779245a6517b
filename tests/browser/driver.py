"""Driving the dashboard in Chromium as a user would."""

import os
import shutil

from playwright.sync_api import expect

from alm_dashboard.ui.state import as_opened
from alm_engine import load_model

JOB_MS = 180_000  # allows for a first compilation on a slow machine
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
DELAY = """([change, milliseconds]) => {
    const fetch = window.fetch;
    window.fetch = async (url, options) => {
        const response = await fetch(url, options);
        if (options?.body && JSON.parse(options.body).changedPropIds.includes(change)) {
            await new Promise((resolve) => setTimeout(resolve, milliseconds));
        }
        return response;
    };
}"""
# On a slow or busy machine any job may be costly. A test of the question itself sets `sessionStorage.asks`.
CONFIRM = "setInterval(() => sessionStorage.asks || document.querySelector('.panel.asking .start')?.click(), 1000)"
expect.set_options(timeout=60_000)


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


class Tab:
    """One browser tab. It records console errors and requests that leave the server."""

    def __init__(self, browser, url, width=1280, height=900):
        self.url, self.errors = url, []
        self.page = browser.new_context(viewport={"width": width, "height": height}).new_page()
        self.page.add_init_script(f"if (location.protocol == 'http:') {CONFIRM}")
        self.page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("request", self._watch)

    def _watch(self, request):
        if not request.url.startswith((self.url, "data:", "blob:")):
            self.errors.append(f"outside request: {request.url}")

    def open(self, path="/"):
        self.page.goto(self.url + path)
        expect(self.page.locator("h1")).to_be_visible()
        return self

    def go(self, name):
        """Follow a link of the sidebar."""
        link = self.page.locator(".sidebar a").filter(has=self.page.get_by_text(name, exact=True))
        link.evaluate("link => link.closest('details')?.setAttribute('open', '')")
        link.click()
        expect(self.page.locator("h1")).to_have_text(name)
        return self

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).first.click()

    def choose(self, selector, option):
        self.page.locator(selector).click()
        self.page.get_by_role("option", name=option, exact=True).click()

    def result(self, panel):
        """The panel's output, once its job is done and drawn."""
        output = self.page.locator(f"#{panel}-frame.done > .output:not([data-dash-is-loading])")
        expect(output).not_to_be_empty(timeout=JOB_MS)
        return output

    def settle(self):
        """Wait until no job is under way and every chart is drawn."""
        for _ in range(2):
            self.page.wait_for_timeout(350)
            expect(self.page.locator(".panel.busy, [data-dash-is-loading]")).to_have_count(0, timeout=JOB_MS)
        return self

    def delay_answers(self, change, milliseconds=1500):
        """Lets other answers overtake those to a change such as `save.n_clicks`, as they may on a busy server."""
        self.page.evaluate(DELAY, [change, milliseconds])

    def load_preset(self, name):
        self.go("Model")
        self.choose("#preset", name)
        opened, discard = self.page.get_by_text(f"Opened {name}."), self.page.get_by_text("Discard my changes")
        expect(opened.or_(discard).first).to_be_visible()
        if discard.is_visible():
            discard.click()
        expect(self.page.locator("#scenario-name")).to_have_text(name)
        return self.settle()

    def start(self, preset, path="/model", values=None):
        """Open a page with this model, as a reloaded tab would. Quicker than going through the Model page."""
        stored = as_opened(load_model(preset, values) if isinstance(preset, str) else preset)
        self.page.goto(f"{self.url}/health")
        self.page.evaluate("s => Object.keys(s).forEach(key => sessionStorage[key] = JSON.stringify(s[key]))", stored)
        return self.open(path).settle()

    def field(self, key):
        return self.page.locator(f'input[name="{key}"]')

    def cell(self, grid, row, column):
        return self.page.locator(f'[data-grid="{grid}"] [row-index="{row}"] [col-id="{column}"]')

    def type_into(self, cell, text):
        cell.click()
        if text:
            self.page.keyboard.type(text, delay=40)
            self.page.keyboard.press("Enter")
        else:
            self.page.keyboard.press("Delete")

    def run(self):
        """Leave the field, and wait for the results of the edits."""
        self.page.evaluate("document.activeElement.blur()")
        self.settle()
        expect(self.page.locator("#draft-banner")).to_be_empty()
        return self.settle()

    def chart(self, title):
        """The traces of the chart with this title."""
        plot = (
            self.page.locator(".card", has=self.page.get_by_role("heading", name=title))
            .locator(".js-plotly-plot")
            .first
        )
        expect(plot.locator(".main-svg").first).to_be_visible()
        return plot.evaluate("plot => plot.data")
