"""The headline figures that a sensitivity can follow."""

from collections.abc import Mapping
from typing import NamedTuple

from alm_engine.analyses.headlines import FRACTIONS
from alm_engine.analyses.registry import ANALYSES, public_analyses
from alm_engine.errors import refuse
from alm_engine.inputs.fields import EUR, PERCENT
from alm_engine.inputs.model import Model


class Target(NamedTuple):
    analysis: str
    figure: str

    @property
    def unit(self) -> str:
        """Known before any run for a headline figure; another takes a level as a fraction or a percentage."""
        is_amount = self.figure in ANALYSES[self.analysis].headlines and self.figure not in FRACTIONS
        return EUR if is_amount else PERCENT


def headline_figures(model: Model) -> dict[str, Mapping[str, str]]:
    """By analysis, those that the model can give. Without a company, an analysis whose inputs were set comes first."""
    offered = [name for name, each in ANALYSES.items() if each.headlines]
    if not model.is_participating:
        offered = [name for name in offered if ANALYSES[name].stands_alone(model)]
        offered.sort(key=lambda name: not ANALYSES[name].is_set_up(model))
    return {name: ANALYSES[name].headlines for name in offered}


def target_of(model: Model, name: str) -> Target:
    """From ANALYSIS:FIGURE, or from a headline figure's name alone: the first analysis that has it."""
    analysis, colon, figure = name.rpartition(":")
    if colon:
        if analysis not in public_analyses():
            raise refuse("figure", f"'{analysis}' is not an analysis; choose one of " + ", ".join(public_analyses()))
        return Target(analysis, figure)
    offered = headline_figures(model)
    if found := next((analysis for analysis, figures in offered.items() if name in figures), None):
        return Target(found, name)
    names = ", ".join(dict.fromkeys(figure for figures in offered.values() for figure in figures))
    raise refuse("figure", f"'{name}' is not a headline figure of this model; give ANALYSIS:FIGURE or one of {names}")
