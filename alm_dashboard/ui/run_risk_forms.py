"""The inputs of the Policyholder run page."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from alm_dashboard.ui.forms import Fields
from alm_dashboard.ui.render import Component, card
from alm_engine.inputs.run_risk import MAX_REGRESSORS, SIZE
from alm_engine.readers.insurers import example_insurers


def regressor_names(given: dict[str, Any]) -> list[str]:
    """What can be picked for a draft's section `run_risk`, and whatever is picked already."""
    own = [row.get("name") for row in given["characteristics"]]
    names = [each.name for each in example_insurers()[1]] if given["example"] else own
    return list(dict.fromkeys(filter(None, [SIZE, *names, *given["regressors"]])))


def sheet_form(make: Fields) -> Component:
    caption = "Leave out business at the policyholders' own risk."
    return card(
        "", html.Div(make.section("run_risk.sheet"), className="sheet-form"), html.P(caption, className="caption")
    )


def company_form(make: Fields) -> Component:
    return card("", make.field("run_risk.terminal_bonus_owed"))


def insurers_form(make: Fields) -> Component:
    given = make.draft["run_risk"]
    regressors = dmc.MultiSelect(
        id="run-regressors",
        label="Regressors",
        description="The regression follows at once. With none picked, it takes them all.",
        data=regressor_names(given),
        value=given["regressors"],
        clearable=True,
        searchable=True,
        maxValues=MAX_REGRESSORS,
        inputWrapperOrder=["label", "input", "description"],
    )
    choices = dmc.Stack([regressors, make.field("run_risk.example")])
    grids = [make.grid("run_risk.insurers", first=("insurer", "year")), make.grid("run_risk.characteristics")]
    return html.Div([card("", choices, wide=True), *grids], className="cards")


def game_form(make: Fields) -> Component:
    caption = "The paper gives no numbers for this model; those of the presets are an illustration."
    return card("", make.section("run_risk.game"), html.P(caption, className="caption"))
