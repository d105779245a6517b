"""The tag on each input that says where its value came from."""

from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, html, no_update

from alm_dashboard.ui.render import Component
from alm_dashboard.ui.state import DRAFT
from alm_engine.inputs.editing import Data, get_value
from alm_engine.readers.company.origins import Origins

_TAGS = {"type": "origin", "key": ALL, "loaded": ALL}


def tag(origins: Origins, key: str, **identity: Any) -> Component:
    """With an id of the type "origin", it follows the draft. An input that was always empty has nothing to say."""
    source = origins.of(key)
    if not source.is_own and get_value(origins.data, key) in (None, "", []):
        return html.Span("", title="", className="origin", **identity)
    return html.Span(source.kind, title=str(source), className=f"origin {source.kind}", **identity)


@callback(
    *(Output(_TAGS, prop) for prop in ("children", "title", "className")),
    Input(DRAFT, "data"),
    State(_TAGS, "title"),
    prevent_initial_call=True,
)
def follow_draft(draft: Data, titles: list[str]) -> tuple[list[Any], ...]:
    """Only changes are sent, as each redraws."""
    origins = Origins(draft)
    tags = [tag(origins, each["id"]["key"]) for each in ctx.outputs_list[0]]
    tags = [None if each.title == (title or "") else each for each, title in zip(tags, titles, strict=True)]
    return tuple([getattr(each, prop, no_update) for each in tags] for prop in ("children", "title", "className"))
