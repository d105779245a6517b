"""Every page under axe-core, on a small laptop and on a phone."""

import pytest

from tests.browser.looks import accessibility_faults, layout_faults
from tests.browser.test_menu import ADDRESSES

QUICK = {"simulation.paths": 256, "simulation.future_paths": 256}
ALWAYS = ("/", "/capital", "/data")  # the others run in CI
PRESETS = {
    "/product-design": "capital-efficiency-2015",
    "/unit-linked": "unit-linked-2010",
    "/policyholder-run": "policyholder-run-2015",
}


@pytest.mark.parametrize(
    "address", [pytest.param(each, marks=() if each in ALWAYS else pytest.mark.slow) for each in ADDRESSES]
)
def test_a_page_is_accessible_and_fits_small_screens(tab, address):
    page = tab.start(PRESETS.get(address, "surrender-2018"), address, QUICK).settle().page
    assert accessibility_faults(page) + layout_faults(page, 1024) + layout_faults(page, 390) == []
