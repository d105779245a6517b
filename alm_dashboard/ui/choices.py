"""The scenarios that a user can pick for a comparison."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from alm_dashboard.scenarios import ScenarioStore
from alm_dashboard.ui.render import Component, card
from alm_engine import Model, with_values
from alm_engine.analyses.compare import MOST_SCENARIOS
from alm_engine.inputs.capital import METHODS
from alm_engine.readers.model_files import load_preset, preset_names

CURRENT = "current:"


def _choices() -> list[dict[str, Any]]:
    """Options for a select, in groups."""
    groups = {
        "This tab": {CURRENT: "Current model"},
        "Saved scenarios": {f"saved:{each.id}": each.name for each in ScenarioStore().list()},
        "Current model, segmented otherwise": {
            f"current:{key}": f"Segmentation: {name.lower()}" for key, name in METHODS.items()
        },
        "Presets": {f"preset:{name}": name for name in preset_names() if load_preset(name).is_participating},
    }
    return [
        {"group": group, "items": [{"value": value, "label": label} for value, label in items.items()]}
        for group, items in groups.items()
        if items
    ]


def chooser(name: str, description: str) -> Component:
    """A card with the select; the tab remembers what was picked."""
    select = dmc.MultiSelect(
        id=name,
        label="Scenarios",
        description=description,
        placeholder="Add a scenario",
        data=_choices(),
        value=[CURRENT],
        maxValues=MOST_SCENARIOS,
        searchable=True,
        hidePickedOptions=True,
        persistence=True,
        persistence_type="session",
    )
    return html.Div(card("", select), className="cards")


def chosen_model(choice: str, current: Model) -> Model:
    kind, _, name = choice.partition(":")
    if kind == "saved":
        saved = ScenarioStore().get(name)
        return with_values(saved.model, {"name": saved.name})
    if kind == "preset":
        return load_preset(name)
    return with_values(current, {"segmentation.method": name, "name": METHODS.get(name, name)}) if name else current
