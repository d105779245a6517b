"""What a report says, whatever its format."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

from alm_dashboard.jobs.request import Run
from alm_dashboard.reports.text import first_sentence
from alm_dashboard.views.blocks import Block, Headline, Table
from alm_dashboard.views.formats import file_stem, fixed
from alm_engine import Model, Result, __version__
from alm_engine.analyses.registry import ANALYSES
from alm_engine.analyses.result import Check, attributed
from alm_engine.inputs.typed import counted
from alm_engine.readers.company.origins import Origins
from alm_engine.readers.company.presets import preset_data
from alm_engine.readers.model_files import preset_names

PURPOSE = (
    "A model for exploring and comparing, not a regulatory filing. Its figures rest on assumptions and on simulation."
)
_WHISKERS = re.compile(r"; the bars are standard errors| Whiskers are [^.]*\.")
_ADVICE = re.compile(r" Load your own [^.]*\.")  # for the user of the program, not for a reader of its report


def without_errors(block: Block) -> Block:
    """A board sees no columns of standard errors and no whiskers. The limits say how uncertain the ratio is."""
    if not isinstance(block, Table):
        caption = _WHISKERS.sub("", block.caption).replace("beyond the error bars ", "")
        return replace(block, series=[replace(each, errors=None) for each in block.series], caption=caption)
    return replace(block, columns=[each for each in block.columns if "standard error" not in each.label.lower()])


@dataclass(frozen=True)
class Section:
    """One finding and the blocks that show it, which fit a slide. `details` are for the workbook and the HTML file."""

    topic: str
    finding: str
    blocks: Sequence[Block]
    details: Sequence[Block] = ()
    in_appendix: bool = False


@dataclass(frozen=True)
class Scenario:
    label: str  # unique within the report
    model: Model
    runs: dict[str, Run]  # by analysis

    @cached_property
    def is_preset(self) -> bool:
        """Whether this is still a preset's company, by its name and its policies."""
        origins = Origins(self.model.model_dump())
        is_named = origins.preset in preset_names() and self.model.name.startswith(origins.preset)
        return is_named and not origins.has_own_book

    @cached_property
    def description(self) -> str:
        """What a preset says of itself, above all that it is invented, does not carry over to the user's company."""
        opening = first_sentence(self.model.description)[0]
        is_borrowed = any(opening == first_sentence(preset_data(name)["description"])[0] for name in preset_names())
        return "" if is_borrowed and not self.is_preset else self.model.description

    @property
    def warnings(self) -> list[str]:
        """Those of the tornado are of changed inputs, and go with its notes."""
        return [text for analysis, run in self.runs.items() if analysis != "tornado" for text in run.result.warnings]

    @property
    def notes(self) -> list[str]:
        """The notes that the first analysis lacks, in a paragraph for each further one."""
        known, found = {*self.lead.notes, *self.warnings}, []
        for analysis, run in self.runs.items():
            if new := [note for note in (*run.result.notes, *run.result.warnings) if note not in known]:
                found.append(f"{ANALYSES[analysis].title}: {_ADVICE.sub('', ' '.join(new))}")
                known.update(new)
        return found

    @property
    def lead(self) -> Result:
        return next(iter(self.runs.values())).result

    @property
    def limits(self) -> list[str]:
        notes, ratio = [_ADVICE.sub("", note) for note in self.lead.notes], self.lead.figures.get("ratio")
        if self.model.is_participating and ratio and ratio.se:
            notes.insert(0, f"Simulation alone leaves the ratio uncertain by about {fixed(200 * ratio.se, 1)} points.")
        return notes


@dataclass(frozen=True)
class Report:
    scenarios: Sequence[Scenario]
    finding: str
    headlines: Sequence[Headline]
    sections: Sequence[Section]
    comparison: Run | None = None
    has_appendix: bool = True  # with the inputs, the notes on methods and the calculations
    omissions: Sequence[str] = ()
    made: date = field(default_factory=date.today)

    @property
    def main(self) -> list[Section]:
        return [each for each in self.sections if not each.in_appendix]

    @property
    def appendix(self) -> list[Section]:
        return [each for each in self.sections if each.in_appendix]

    @property
    def is_comparison(self) -> bool:
        return len(self.scenarios) > 1

    @property
    def title(self) -> str:
        return "Comparison of scenarios" if self.is_comparison else "Solvency report"

    @property
    def subject(self) -> str:
        first, *others = (each.label for each in self.scenarios)
        return f"{first} against {', '.join(others)}" if others else first

    @property
    def stem(self) -> str:
        """For a file's name. Cut by bytes, which is what file systems count."""
        return file_stem(self.subject).encode()[:120].decode(errors="ignore")

    @property
    def dates(self) -> str:
        years = sorted({each.model.valuation_year for each in self.scenarios})
        return "Valued at 31 December " + " and ".join(map(str, years))

    @property
    def disclaimer(self) -> list[str]:
        """For the cover."""
        invented = all(each.description.startswith("An invented") and each.is_preset for each in self.scenarios)
        return ["An invented company"] * invented

    @property
    def origin(self) -> str:
        return f"Solvency Lab {__version__}, {self.made.day} {self.made:%B %Y}"

    @property
    def runs(self) -> list[tuple[str, Run]]:
        """Each run with the label of its scenario."""
        own = [(each.label, run) for each in self.scenarios for run in each.runs.values()]
        return own + ([("All scenarios", self.comparison)] if self.comparison else [])

    @property
    def checks(self) -> list[tuple[str, Check]]:
        """Each self-check with where it ran. Analyses of one scenario repeat some, which count once."""
        found: dict[tuple[str, Check], str] = {}
        for each in self.scenarios:
            for analysis, run in each.runs.items():
                for check in run.result.checks:
                    found.setdefault(
                        (each.label, check), each.label if self.is_comparison else ANALYSES[analysis].title
                    )
        return [(place, check) for (_, check), place in found.items()]

    @property
    def failures(self) -> list[str]:
        return [f"{place}: {check.name}. {check.detail}." for place, check in self.checks if not check.passed]

    @property
    def verdict(self) -> str:
        total, failed = len(self.checks), len(self.failures)
        if failed:
            return f"{failed} of {total} self-checks failed"
        few = ("No self-check applies", "The self-check passed", "Both self-checks passed")
        return few[total] if total < len(few) else f"All {total} self-checks passed"

    @property
    def caution(self) -> str:
        """The title of the warnings and limits."""
        if self.failures:
            return f"{self.verdict}, so treat the figures with care"
        if count := len(self.warnings):
            return f"Read the figures with {counted(count, 'warning')} and the model's limits in mind"
        return "There is no warning, but the model has limits"

    @property
    def warnings(self) -> list[str]:
        return attributed({each.label: each.warnings for each in self.scenarios})

    @property
    def limits(self) -> list[str]:
        return [PURPOSE, *self.omissions, *attributed({each.label: each.limits for each in self.scenarios})]

    @property
    def methods(self) -> list[str]:
        """The notes of the further analyses."""
        notes = attributed({each.label: each.notes for each in self.scenarios})
        known = tuple(note for each in self.scenarios for run in each.runs.values() for note in run.result.notes)
        shared = self.comparison.result.notes if self.comparison else []
        return [*notes, *(note for note in shared if not note.endswith(known))]
