"""What a report says, whatever its format."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from alm_dashboard.jobs.request import Run
from alm_dashboard.views.blocks import Block, Headline
from alm_dashboard.views.formats import file_stem
from alm_engine import Model, __version__
from alm_engine.analyses.registry import ANALYSES
from alm_engine.analyses.result import Check, attributed

PURPOSE = (
    "A model for exploring and comparing, not a regulatory filing. Simulated figures carry sampling error; "
    "a standard error covers only that, not the error of the assumptions."
)


@dataclass(frozen=True)
class Section:
    """One finding and the blocks that show it, which fit a slide. `details` are for the other formats."""

    topic: str
    finding: str
    blocks: Sequence[Block]
    details: Sequence[Block] = ()
    in_summary: bool = False


@dataclass(frozen=True)
class Scenario:
    label: str  # unique within the report
    model: Model
    runs: dict[str, Run]  # by analysis

    @property
    def notes(self) -> list[str]:
        """A note that the first analysis lacks names the analysis that it comes from."""
        found: dict[str, str] = {}
        for position, (analysis, run) in enumerate(self.runs.items()):
            for note in run.result.notes:
                found.setdefault(note, f"{ANALYSES[analysis].title}: {note}" if position else note)
        return list(found.values())


@dataclass(frozen=True)
class Report:
    scenarios: Sequence[Scenario]
    finding: str
    headlines: Sequence[Headline]
    sections: Sequence[Section]
    comparison: Run | None = None
    made: date = field(default_factory=date.today)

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
    def warnings(self) -> list[str]:
        return attributed(
            {
                each.label: [text for run in each.runs.values() for text in run.result.warnings]
                for each in self.scenarios
            }
        )

    @property
    def limits(self) -> list[str]:
        notes = attributed({each.label: each.notes for each in self.scenarios})
        shared = self.comparison.result.notes if self.comparison else []
        return [PURPOSE, *notes, *(note for note in shared if not any(known.endswith(note) for known in notes))]
