"""Heatmaps of segmentations: losses in the cells, rows of marks, and a shared scale."""

import pandas as pd
from pptx import Presentation

from alm_dashboard.figures import figure
from alm_dashboard.reports.deck_tables import add_heatmap
from alm_dashboard.reports.slides import Box
from alm_dashboard.views import compare
from alm_engine import Result

GROUPS = pd.DataFrame(
    {"scenario": name, "stress": stress, "group": group, "stand_alone": size * loss, "ordered": loss > 0}
    for name, size in (("Small", 1e5), ("Large", 1e6))
    for stress in ("mass", "up", "down")
    for group, loss in (("2020", 12.5), ("2010", -3.0))
).assign(method_used="ordered")
SMALL, LARGE = (compare.heatmap(Result({}, {"groups": GROUPS}), name) for name in ("Small", "Large"))


def test_neighbours_share_their_scale_and_unit():
    small, large = (figure(chart)["data"][0] for chart in (SMALL, LARGE))
    assert (small["zmin"], small["zmax"]) == (large["zmin"], large["zmax"]) == (-12.5, 12.5)
    assert small["colorbar"] == large["colorbar"]


def test_cells_hold_the_losses_and_a_selection_has_its_own_row():
    cells, marks, *_ = figure(LARGE)["data"]
    assert cells["text"][:2] == [["12.5", "−3.0"], ["", ""]]
    assert (marks["y"][0], marks["hovertext"]) == (cells["y"][1], ["selected", "not selected"])
    assert LARGE.data["Mass lapse: Ordered run"].tolist() == [1, 0]


def test_a_slide_shows_the_same():
    deck, rows = Presentation(), []
    for chart in (SMALL, LARGE):
        slide = deck.slides.add_slide(deck.slide_layouts[6])
        add_heatmap(slide, Box(0, 0, 8, 4), chart)
        rows.append(list(slide.shapes[-1].table.rows))
    small, large = rows
    assert [[cell.text.strip() for cell in row.cells] for row in large[1:3]] == [
        ["Mass lapse", "12.5", "−3.0"],
        ["Ordered run", "●", ""],
    ]
    assert sum(small[1].cells[1].fill.fore_color.rgb) > sum(large[1].cells[1].fill.fore_color.rgb)
