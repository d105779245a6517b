"""The headline figures with some levers moved, against the base."""

from dataclasses import replace

from alm_dashboard.views.blocks import Headline, View, headline
from alm_dashboard.views.formats import amount, below_zero, change, coverage, is_missing
from alm_dashboard.views.sensitivity.sweep import in_sentence, levers, setting
from alm_dashboard.views.solvency import ratio_headline
from alm_engine import Result
from alm_engine.analyses.solvency.change import FIRST_ANSWER

TITLES = {"ratio": "Solvency ratio", "own_funds": "Own funds", "scr": "SCR", "risk_margin": "Risk margin"}


def _tile(result: Result, name: str, title: str) -> Headline:
    base = result.figures[f"base_{name}"]
    before = coverage(base.value) if name == "ratio" else amount(base.value)
    moved = result.figures[f"change_{name}"]
    error = f" (± {change(moved.se, base.unit).removeprefix('+').removesuffix(' points')})" if moved.se else ""
    detail = f"{change(result[f'change_{name}'], base.unit)}{error} from {before}"
    tile = ratio_headline(result, detail=detail) if name == "ratio" else headline(result.figures[name], detail=detail)
    return replace(tile, label=title)


def tiles(result: Result) -> list[Headline]:
    """Of any result with the figures of `change`."""
    return [_tile(result, name, title) for name, title in TITLES.items()]


def finding(result: Result) -> str:
    moves = " and ".join(f"{in_sentence(each.label)} {setting(each.x, each.unit)}" for each in levers(result))
    if is_missing(result["base_ratio"] + result["ratio"]):
        return f"At {moves}, own funds go from {amount(result['base_own_funds'])} to {amount(result['own_funds'])}."
    before, after = result["base_ratio"], result["ratio"]
    return (
        f"At {moves}, the solvency ratio goes from {coverage(before)} to {coverage(after)}.{below_zero(before, after)}"
    )


def view(result: Result) -> View:
    return View(
        finding(result), tiles(result), notes=[FIRST_ANSWER] * (FIRST_ANSWER in result.notes), checks=result.checks
    )
