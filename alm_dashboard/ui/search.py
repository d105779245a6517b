"""Finding any input by its English or German name. assets/search.js brings it into view."""

import tomllib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, clientside_callback, dcc, html, set_props

from alm_dashboard.ui.forms import Fields
from alm_dashboard.ui.model_tabs import TABS
from alm_dashboard.ui.render import Component
from alm_dashboard.ui.state import DRAFT, notify
from alm_engine import Model
from alm_engine.inputs.editing import Data, applies, place_in_words, spec_of
from alm_engine.inputs.fields import Section, specs

# Inputs that stand on a page of their own, by the start of their key.
PAGES = {
    "shock": "/stress-tests",
    "stress_tests": "/stress-tests",
    "plan": "/plan",
    "real_world": "/value-at-risk",
    "product_design": "/product-design",
    "unit_linked": "/unit-linked",
    "run_risk": "/policyholder-run",
    "annual_report": "/new-company",
    "scaling": "/new-company",
    "market.curve": "/data",
    "mortality.table": "/data",
    "mortality.annuity_table": "/data",
}
GERMAN = tomllib.loads(Path(__file__).with_name("german.toml").read_text(encoding="utf-8"))
KEPT_BY_THE_PROGRAM = ("format", "provenance", "portfolio.reconciliation", "portfolio.remarks")


def input_keys(section: type[Section] = Model, prefix: str = "") -> Iterator[str]:
    """A table's column comes once, without a row. What a file gives as a whole comes without its parts."""
    for name, spec in specs(section).items():
        if (key := prefix + name) in KEPT_BY_THE_PROGRAM:
            continue
        is_file = PAGES.get(key) == "/data"
        if spec.kind != "section" or spec.optional or is_file:
            yield key
        if spec.section and not is_file:
            yield from input_keys(spec.section, f"{key}.")


@cache
def _tabs() -> dict[str, str]:
    """The tab of each field and grid, from building the tabs."""
    found = {"cash_flows": "Cash flows"}
    for title, build in TABS.items():
        build(make := Fields(Model().model_dump(), ""))
        found |= dict.fromkeys(make.keys, title)
    return found


def place_of(key: str) -> str | None:
    """A tab of the Model page, or the address of another page."""
    parts = key.split(".")
    wholes = [".".join(parts[:depth]) for depth in range(len(parts), 0, -1)]
    return next((place for whole in wholes if (place := PAGES.get(whole) or _tabs().get(whole))), None)


def _names(key: str, place: str) -> str:
    spec = spec_of(key)
    german = spec.german or GERMAN.get(spec.title)
    return f"{place} ({german})" if german else place


def label(key: str) -> str:
    """The input and its section, each in both languages."""
    within = key.rpartition(".")[0]
    return _names(key, spec_of(key).title) + (f" · {_names(within, place_in_words(within))}" if within else "")


def box(wanted: str | None) -> Component:
    """`wanted` is the key of an input to go to at once."""
    options = [{"value": key, "label": label(key)} for key in input_keys() if place_of(key)]
    select = dmc.Select(
        id="input-search",
        data=options,
        placeholder="Find an input, in English or German",
        searchable=True,
        selectFirstOptionOnChange=True,
        nothingFoundMessage="No input has this name",
        limit=40,
        comboboxProps={"width": "min(680px, 95vw)", "position": "bottom-start"},
        w=320,
        **{"aria-label": "Find an input"},
    )
    known = wanted if wanted in set(input_keys()) else None
    return html.Div([select, dcc.Store("input-wanted", data=known), dcc.Store("input-found")])


def _switch(draft: Data, key: str) -> str | None:
    """The input whose setting leaves this one without effect."""
    parts = key.split(".")
    for depth in range(1, len(parts) + 1):
        whole, parent = ".".join(parts[:depth]), ".".join(parts[: depth - 1])
        if not applies(draft, whole):
            switch = (spec_of(whole).when or ("",))[0]
            return parent + switch if switch.startswith(".") or not switch else switch
    return None


@callback(
    Output("input-found", "data"),
    Output("input-search", "value"),
    Input("input-search", "value"),
    Input("input-wanted", "data"),
    State(DRAFT, "data"),
)
def find(chosen: str | None, wanted: str | None, draft: Data) -> tuple[dict[str, str] | None, None]:
    """An input that is hidden under the model's rules leads to the input that would show it."""
    if not (key := chosen or wanted):
        return None, None
    while (switch := _switch(draft, key)) and switch != key and not (place_of(key) or "").startswith("/"):
        notify(f"{spec_of(key).title} has no effect while {spec_of(switch).title} is set as it is.", seconds=8)
        key = switch
    set_props("input-search", {"searchValue": ""})
    return {"key": key, "place": place_of(key) or ""}, None


clientside_callback("(found) => { if (found) window.labShowInput(found); }", Input("input-found", "data"))
