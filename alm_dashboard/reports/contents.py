"""A report from finished runs: the dashboard's views, cut into one finding a section."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from alm_dashboard.jobs.request import Run
from alm_dashboard.reports import board, comparison
from alm_dashboard.reports.outline import OUTLINE
from alm_dashboard.reports.plan import Plan
from alm_dashboard.reports.report import Report, Scenario, Section
from alm_dashboard.reports.topics import sections_of
from alm_dashboard.views.catalogue import VIEWS

_OUTLINED = {"why", *(part.analysis for part in OUTLINE.values())}


def _appendix(scenario: Scenario, parts: Sequence[str]) -> Iterator[Section]:
    for analysis, run in scenario.runs.items():
        if analysis == "tornado" or (analysis not in _OUTLINED and "appendix" in parts):
            yield from (replace(section, in_appendix=True) for section in sections_of(run))


def _single(scenario: Scenario, parts: Sequence[str]) -> Report:
    analysis, run = next(iter(scenario.runs.items()))
    lead = VIEWS[analysis].view(run)
    if not scenario.model.is_participating:
        sections = [section for each in scenario.runs.values() for section in sections_of(each)]
        return Report([scenario], lead.finding, lead.headlines, sections)
    sections = [section for name in parts if name in board.SECTIONS for section in board.SECTIONS[name](scenario)]
    return Report([scenario], lead.finding, board.headlines(run), [*sections, *_appendix(scenario, parts)])


def assemble(planned: Plan, runs: Sequence[Run]) -> Report:
    """`runs` are those of the plan's steps. A stored one may have had another target ratio, so it gets the step's."""
    done = [(step, replace(run, request=step.request)) for step, run in zip(planned.steps, runs, strict=True)]
    scenarios = [
        Scenario(label, model, {step.request.analysis: run for step, run in done if step.scenario == label})
        for label, model in planned.models.items()
    ]
    if len(scenarios) == 1:
        report = _single(scenarios[0], planned.parts)
    elif scenarios[0].model.is_participating:
        report = comparison.of_companies(scenarios, runs[-1], planned.parts)
    else:
        report = comparison.of_figures(scenarios)
    return replace(report, has_appendix="appendix" in planned.parts, omissions=planned.omissions)
