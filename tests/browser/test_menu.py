import re
from pathlib import Path

from playwright.sync_api import expect

from alm_dashboard.ui.shell import MENU

PAGES = sorted(Path(__file__).resolve().parents[2].glob("pages/*.py"))
ADDRESSES = [re.search(r'register_page\(\s*__name__,\s*path="(.*?)"', page.read_text("utf-8"))[1] for page in PAGES]


def test_the_menu_lists_every_page_once():
    listed = [address for group in MENU.values() for address in group if address in ADDRESSES]
    assert sorted(listed) == sorted(ADDRESSES)


def test_a_folded_group_opens_by_a_click_and_at_the_address_of_one_of_its_pages(tab):
    menu = tab.start("surrender-2018", "/scenarios", {"simulation.paths": 256}).page.locator(".sidebar")
    expect(menu.get_by_role("link", name="Runs")).to_be_visible()
    expect(menu.get_by_text("Unit-linked")).to_be_hidden()
    menu.get_by_text("Studies").click()
    expect(menu.get_by_text("Unit-linked")).to_be_visible()

    tab.page.set_viewport_size({"width": 390, "height": 800})
    expect(menu.get_by_text("Runs")).to_be_hidden()
    tab.click("Menu")
    tab.go("Runs")
    expect(menu.get_by_text("Runs")).to_be_hidden()
