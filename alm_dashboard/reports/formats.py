"""The three formats, by their files' suffixes."""

from dataclasses import dataclass
from importlib import import_module

from alm_dashboard.reports.report import Report


@dataclass(frozen=True)
class Format:
    title: str
    purpose: str
    module: str  # imported on first use, as the Office libraries load slowly

    def render(self, report: Report, template: bytes | None = None) -> bytes:
        """Only a deck takes a template."""
        options = {"template": template} if template else {}
        return import_module(f"{__package__}.{self.module}").render(report, **options)


FORMATS = {
    ".pptx": Format("PowerPoint deck", "For the board: one finding a slide, with charts that you can edit.", "deck"),
    ".xlsx": Format(
        "Excel workbook", "Inputs, results, cash flows, and figures under their reporting codes.", "workbook"
    ),
    ".html": Format("HTML file", "One file to send or print, with further tables. It needs no connection.", "document"),
}
