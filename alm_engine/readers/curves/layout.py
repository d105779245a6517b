"""Which column of a curve's file holds the terms, and which kind of rate each other column holds."""

import re
from dataclasses import replace

from alm_engine.errors import refuse
from alm_engine.readers.curves.eiopa import WITH_VA, WITHOUT_VA, countries, eiopa_layout
from alm_engine.readers.curves.shapes import Rearranged, as_list
from alm_engine.readers.curves.tenors import kind_in, years_in
from alm_engine.readers.tables.columns import Column, plain, split_period, words
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import Layout, best_layout, layout_by_numbers, layout_of, top_rows
from alm_engine.readers.tables.likeness import ALIKE, likeness
from alm_engine.readers.tables.numbers import is_number
from alm_engine.readers.tables.options import Options, Question
from alm_engine.readers.tables.sheets import Sheet, shown

LONGEST_TERM = 150
RATE_KINDS = ("spot", "swap", "discount", "forward")  # in the order of preference
_OTHER_PERIOD = re.compile("quart|week|woche|halbjahr|semester")
_ADJUSTED = re.compile(r"(?i)(\bmit|with|in[ck]l\w*|\+)[\W_]*(va\b|vola)")


def _rate(name: str, title: str, aliases: str) -> Column:
    return Column(name, "rate", words(aliases), low=-0.1, high=1.0, title=title, usual=0.2)


_TERMS = "maturity, maturities, tenor, year, years, t, Laufzeit, Restlaufzeit, Jahr, Jahre, Fälligkeit, months, Monate"
COLUMNS = (
    Column("term", "number", words(_TERMS), required=True, low=0, high=LONGEST_TERM, prepare=years_in, in_years=True),
    _rate(
        "spot",
        "Spot rate",
        "rate, zero rate, zero, yield, interest rate, risk-free rate, rfr, spot no VA, spot without VA, no VA, "
        "without VA, Zins, Zinssatz, Kassazins, Kassazinssatz, Spotzins, Nullkuponzins, Rendite, ohne VA, Zins ohne VA",
    ),
    _rate("spot_with_va", "Spot rate with VA", "spot VA"),
    _rate("swap", "Par swap rate", "par swap, swap rate, par rate, par swap before CRA, Swapsatz, Swapzins"),
    _rate("forward", "One-year forward rate", "forward rate, Terminzins"),
    Column("discount", "number", words("Diskontfaktor"), low=1e-9, high=5, title="Discount factor"),
    Column("date", "date", words("Datum, Stichtag, as of, reference date, valuation date"), low=1900, high=2200),
)


def titles_of(layout: Layout) -> str:
    """The sheet's name and what stands above the header."""
    return " ".join(
        [layout.sheet.name, *(cell[:200] for row in top_rows(layout.sheet)[: layout.header_row] for cell in row)]
    )


def _with_terms(sheet: Sheet, options: Options) -> Layout:
    layout, rows = layout_of(sheet, COLUMNS, options), top_rows(sheet)
    if not any(layout.candidates.values()):
        layout = layout_by_numbers(sheet, COLUMNS)
        if (first := next((r for r, row in enumerate(rows) if row and years_in(row[0]) != row[0]), None)) is not None:
            named = first > 0 and sum(map(bool, rows[first - 1])) > 1
            layout = Layout(sheet, first - named, first, rows[first - 1] if named else [""] * len(rows[0]), COLUMNS, {})
    free = [k for k in layout.filled() if k not in layout.mapping.values()]
    tenors = [k for k in free if years_in(cell := sheet.cells[layout.first_row, k]) != cell]
    if layout.missing and (found := tenors or free * (len(layout.filled()) == 2)):
        note = f"Column {layout.label(found[0])} is read as the terms."
        layout = (
            layout
            if _OTHER_PERIOD.search(plain(layout.headers[found[0]]))
            else layout.with_columns(note, term=found[:1])
        )
    return layout


def _in_its_unit(layout: Layout) -> Layout:
    """A title may say that terms are in months, and tenors such as 3M say so themselves."""
    if (k := layout.mapping.get("term")) is None:
        return layout
    headers, top = list(layout.headers), [row[k] for row in top_rows(layout.sheet)[layout.first_row :]]
    if any(years_in(cell) != cell for cell in top):
        headers[k] = split_period(headers[k])[0] if split_period(headers[k])[1] != 1 else headers[k]
    elif re.search(r"(?i)\bin (monaten|months)", titles_of(layout)) and not re.search("(?i)mon|jahr|year", headers[k]):
        headers[k] += " (months)"
    return replace(layout, headers=headers)


def _with_rates(layout: Layout) -> Layout:
    """A header that says nothing else holds spot rates, where the file has no others."""
    taken = {k for found in layout.candidates.values() for k in found}
    top = layout.sheet.cells[layout.first_row : layout.first_row + LONGEST_TERM]
    free = [k for k in layout.filled() if k not in taken]
    free = [k for k in free if any(map(is_number, top[:, k]))] or free
    kinds = {k: kind_in(layout.headers[k]) for k in free}
    kinds |= {k: "spot_with_va" for k in free if kinds[k] in ("spot", None) and _ADJUSTED.search(layout.headers[k])}
    for name in ("spot_with_va", *RATE_KINDS):
        if not layout.candidates.get(name) and (name == "spot_with_va" or not layout.candidates.get("spot")):
            layout = layout.with_columns(**{name: [k for k in free if kinds[k] == name]})
    if layout.missing or any(layout.candidates.get(name) for name in RATE_KINDS[:2]):
        return layout
    unnamed = [k for k in free if kinds[k] is None]
    notes = [f"Column {layout.label(unnamed[0])} is read as spot rates."] if len(unnamed) == 1 else []
    return layout.with_columns(*notes, spot=unnamed)


def _doubted(layout: Layout) -> Layout:
    """Rates that are not called spot rates may be something else, by a title or by a header's likeness."""
    k = layout.mapping.get("spot")
    if k is None or "spot" in layout.settled or kind_in(header := layout.headers[k]) == "spot":
        return layout
    others = [each for each in COLUMNS if each.name in RATE_KINDS[1:]]
    alike = not COLUMNS[1].matches(header) and any(likeness(header, each) >= ALIKE for each in others)
    titles = titles_of(layout).strip()
    if not alike and kind_in(re.sub(r"(?i)stress|sc?hock|spread", "", titles)) not in RATE_KINDS[1:]:
        return layout
    choices = {each.name: f"read it as: {each.label}" for each in COLUMNS if each.name in RATE_KINDS}
    message = f"may not hold spot rates, by {'its header' if alike else f'the title {shown(titles)}'}. What is it?"
    return replace(layout, questions=(Question(layout.place(k), message, layout.option_of(k), choices),))


def _layout(sheet: Sheet, options: Options) -> Layout:
    if layout := eiopa_layout(sheet, COLUMNS, options):
        return layout
    return _with_rates(_in_its_unit(_with_terms(as_list(sheet, options), options)))


def locate_curve(document: Document, options: Options) -> Layout:
    if WITHOUT_VA in document.names and options.sheet not in (None, WITHOUT_VA):
        raise refuse(document.source, f"is EIOPA's workbook, of which only {WITHOUT_VA} and {WITH_VA} are read")
    names = [WITHOUT_VA] if WITHOUT_VA in document.names else document.chosen(options.sheet)
    layouts = [_layout(document.sheet(name), options) for name in names]
    layout = layouts[0].chosen(options) if names == [WITHOUT_VA] else best_layout(document, layouts, options)
    if countries(layout):
        return layout
    if options.country and not (isinstance(layout.sheet, Rearranged) and "date" in layout.mapping):
        layout = layout.chosen(Options({"spot": options.country}))
    return _doubted(layout)
