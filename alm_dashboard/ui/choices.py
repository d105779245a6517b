"""The scenarios that a user can pick for a comparison."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html

from alm_dashboard.scenarios import ScenarioStore
from alm_dashboard.ui.render import Component, card
from alm_dashboard.ui.state import Base
from alm_engine import Model, with_values
from alm_engine.analyses.compare import MOST_SCENARIOS
from alm_engine.inputs.capital import METHODS
from alm_engine.inputs.differences import differing_keys
from alm_engine.readers.model_files import load_preset, preset_names

BASE, CURRENT = "base:", "current:"


def _choices(with_base: bool) -> list[dict[str, Any]]:
    """Options for a select, in groups."""
    groups = {
        "This tab": ({BASE: "Base"} if with_base else {}) | {CURRENT: "Current model"},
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


def chooser(name: str, description: str, first: Sequence[str] = (CURRENT,)) -> Component:
    """A card with the select; the tab remembers what was picked."""
    select = dmc.MultiSelect(
        id=name,
        label="Scenarios",
        description=description,
        placeholder="Add a scenario",
        data=_choices(BASE in first),
        value=list(first),
        maxValues=MOST_SCENARIOS,
        searchable=True,
        hidePickedOptions=True,
        persistence=True,
        persistence_type="session",
    )
    return html.Div(card("", select), className="cards")


def other_chooser(name: str, label: str) -> Component:
    """A card with a select of one scenario to set against the current model."""
    groups = [
        group | {"items": [each for each in group["items"] if not each["value"].startswith(CURRENT)]}
        for group in _choices(True)
    ]
    options: Any = [group for group in groups if group["items"]]
    select = dmc.Select(id=name, label=label, placeholder="Choose one", data=options, searchable=True, clearable=True)
    return html.Div(card("", select), className="cards")


def chosen_model(choice: str, current: Model) -> Model:
    kind, _, name = choice.partition(":")
    if kind == "saved":
        saved = ScenarioStore().get(name)
        return with_values(saved.model, {"name": saved.name})
    if kind == "preset":
        return load_preset(name)
    return with_values(current, {"segmentation.method": name, "name": METHODS.get(name, name)}) if name else current


def chosen_models(choices: Sequence[str], current: Model, base: Base | None = None) -> list[Model]:
    """An edited model is named so, and follows its original. A base that is there already is left out."""
    models = {choice: base.model if choice == BASE and base else chosen_model(choice, current) for choice in choices}
    twins = [each for choice, each in models.items() if choice != BASE and base and each.name == base.model.name]
    if base and BASE in models and any(not differing_keys([base.model, each]) for each in twins):
        del models[BASE]
    order = list(models)
    originals = [choice for choice in order if choice != CURRENT and models[choice].name == current.name]
    if CURRENT in models and originals:
        is_edited = any(differing_keys([models[choice], current]) for choice in originals)
        name = f"{current.name[:100]}, {'edited' if is_edited else 'in this tab'}"
        models[CURRENT] = with_values(current, {"name": name})
        order.insert(max(map(order.index, [*originals, CURRENT])), order.pop(order.index(CURRENT)))
    if base and BASE in models:
        models[BASE] = with_values(base.model, {"name": base.title})
    return [models[choice] for choice in order]
