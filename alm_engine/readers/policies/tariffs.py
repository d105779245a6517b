"""Tariff generations, one a row."""

from dataclasses import replace
from typing import Any

import numpy as np

from alm_engine.errors import InputError, Problem, refuse
from alm_engine.inputs.editing import Data, get_value
from alm_engine.inputs.limits import MAX_TARIFFS
from alm_engine.inputs.model import parse_model
from alm_engine.inputs.tariffs import OWN_INPUTS, Tariff
from alm_engine.inputs.typed import counted
from alm_engine.readers.policies import signs
from alm_engine.readers.policies.products import IMMEDIATE, NO, PRODUCT
from alm_engine.readers.reading import Omission, Reading
from alm_engine.readers.tables.columns import Column, column_of, meanings
from alm_engine.readers.tables.dates import days_of, months_of, years_of
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import Layout, best_layout, layout_of
from alm_engine.readers.tables.options import Options
from alm_engine.readers.tables.samples import Sample
from alm_engine.readers.tables.sheets import listed
from alm_engine.readers.tables.table import Table, extract
from alm_engine.readers.tables.unknown import recognised, screened

NAMES = "tariff, tariff name, tariff generation, generation, Tarif, Tarifname, Tarifgeneration"
RATE_NAMES = {
    "pricing_rate": "technical rate, technical interest rate, interest rate, Zins, Zinssatz, Höchstrechnungszins",
    "reserving_rate": "valuation rate",
    "guaranteed_rate": "guarantee, guarantee rate, guaranteed interest, guaranteed interest rate, Garantie",
}
_FROM = "from, from year, start, von, ab, Beginn, gültig ab, Verkauf ab, erstes Jahr"
_UNTIL = "to, until, to year, end, bis, Ende, gültig bis, Verkauf bis, letztes Jahr"
OPEN_END = 9999  # as in 31.12.9999
_DEATH_BENEFITS = {
    "premiums": "premium refund, refund, yes, ja, j, Beitragsrückgewähr, Beiträge, BRG",
    "account": "reserve, Deckungskapital, Guthaben",
    "none": f"nothing, {NO}",
}
_CONVERSIONS = {
    "original": "original basis, classic, klassisch, Rechnungsgrundlagen bei Abschluss",
    "better-factor": "better, Günstigerprüfung, Höchstrentenzusage",
}
_HARMLESS = (
    "tafel|table|mortality|sterblich|anzahl|count$|policies|bestand|beschreib|descript"
    "|provision|commission|storno|surrender"
)


def _are_rates(sample: Sample) -> bool:
    return sample.are_rates or 0 < np.abs(sample.numbers).max() < 0.1


def _charge(name: str, aliases: str = "") -> Column:
    return column_of(Tariff, name, aliases, hints="Kosten, charge, loading", sign=_are_rates)


COLUMNS = (
    column_of(Tariff, "name", f"{NAMES}, Bezeichnung"),
    column_of(Tariff, "first_year", _FROM, kind="date", sign=lambda sample: len(sample.dates) > 0),
    column_of(Tariff, "last_year", _UNTIL, kind="date", high=OPEN_END, sign=lambda sample: len(sample.dates) > 0),
    replace(PRODUCT, sign=signs.products),
    *(column_of(Tariff, name, aliases, usual=0.1) for name, aliases in RATE_NAMES.items()),
    _charge("alpha", "acquisition charge, acquisition costs, Zillmer rate, Abschlusskosten"),
    _charge("alpha_gamma", "amortisation charge, Amortisationskosten"),
    _charge("beta", "premium charge, Inkassokosten"),
    _charge("gamma"),
    column_of(Tariff, "male_share", "Männeranteil", hints="unisex, Männer"),
    column_of(Tariff, "first_month"),
    column_of(Tariff, "last_month"),
    column_of(Tariff, "gamma_after", "gamma nach Beitragszahlung"),
    column_of(Tariff, "gamma_paid_up", "gamma beitragsfrei"),
    column_of(
        Tariff,
        "gamma_annuity",
        "annuity charge, gamma Rente, Rentenkosten, Verwaltungskosten im Rentenbezug",
        hints="Rentenbezug",
    ),
    column_of(Tariff, "death_benefit", "Todesfallleistung", choices=meanings(_DEATH_BENEFITS), neutral=("premiums",)),
    column_of(Tariff, "lump_sum", "take-up, Kapitalabfindung, Kapitalwahlquote"),
    column_of(Tariff, "conversion", choices=meanings(_CONVERSIONS), neutral=("original",)),
    column_of(Tariff, "guaranteed_factor", "annuity factor, garantierter Rentenfaktor", low=0),
    column_of(Tariff, "equity_share", "Aktienquote, Aktienanteil"),
    column_of(Tariff, "fund_charge", "Guthabenkosten"),
    column_of(Tariff, "fund_fee", "TER, Fondskosten"),
    column_of(Tariff, "kickback"),
)


def locate_tariffs(document: Document, options: Options) -> Layout:
    """In everyday use, the guaranteed rate is the name of the pricing rate."""
    layouts = []
    for sheet in map(document.sheet, document.chosen(options.sheet)):
        layout = layout_of(sheet, COLUMNS, options)
        only = layout.candidates["guaranteed_rate"]
        if only and not layout.candidates["pricing_rate"] and "pricing_rate" not in options.columns:
            note = "The guaranteed rate is read as the pricing rate."
            layout = layout.with_columns(note, pricing_rate=only, guaranteed_rate=[])
        layouts.append(layout)
    return recognised(best_layout(document, layouts, options), options, _HARMLESS)


def _strands_new_business(data: Data, tariffs: list[Data]) -> bool:
    """Whether the model plans sales that have no tariff among these. A Going Concern Reserve cannot do without them."""
    if not data.get("new_business") or get_value(data, "own_funds.going_concern_reserve"):
        return False
    try:
        parse_model({"tariffs": tariffs} | {key: data[key] for key in ("valuation_year", "new_business")})
    except InputError as error:
        return error.problems[0].place == "new_business.tariff"
    return False


def _period(table: Table, record: int) -> dict[str, int | None]:
    """A month goes to the tariff that is sold on its 15th."""
    period: dict[str, int | None] = {}
    for end, step in (("first", 1), ("last", -1)):
        date = table[f"{end}_year"][record]
        year, month = years_of(date), months_of(date)
        if not np.isnan(month) and year < OPEN_END:
            moved = step * (days_of(date) > 15 if end == "first" else days_of(date) < 15)
            is_month = end == "last" and days_of(date) == 1 and not (table["first_year"] == date).any()
            year, month = divmod(12 * year + month - 1 + moved * (not is_month), 12)
            period[f"{end}_month"] = int(month) + 1
        period[f"{end}_year"] = int(year) if year < OPEN_END else None
    return period


def _rows(table: Table, notes: list[str]) -> list[dict[str, Any]]:
    """A table has a cell for every tariff, also where the product has no such input."""
    rows, idle = [], dict[str, None]()
    for record, row in enumerate(table.records()):
        product = {IMMEDIATE: "annuity"}.get(row.get("product", ""), row.get("product", "endowment"))
        foreign = {name for owner, names in OWN_INPUTS.items() if owner != product for name in names}
        idle |= {table.header(name): None for name in row if name in foreign and row[name] not in (0, "none")}
        row = {name: value for name, value in row.items() if name not in foreign} | {"product": product}
        if not row.get("guaranteed_factor"):
            row.pop("guaranteed_factor", None)
        elif "conversion" not in row:
            row["conversion"] = "better-factor"
            notes.append(f"Tariff '{row['name']}' converts at the better of its guaranteed and the current factor.")
        rows.append(row | _period(table, record))
    if idle:
        notes.append(Omission(f"Not used for tariffs whose product has no such input: {listed(idle)}."))
    return rows


def _open_fields(layout: Layout) -> list[str]:
    """Only a file that names products can use the inputs of annuities and unit-linked tariffs."""
    own = () if layout.candidates["product"] else [name for names in OWN_INPUTS.values() for name in names]
    return [each.name for each in COLUMNS if not layout.candidates[each.name] and each.name not in own]


def read_tariffs(document: Document, layout: Layout, options: Options, data: Data) -> Reading:
    table = extract(screened(layout, options, _open_fields(layout), _HARMLESS), options)
    if len(table) > MAX_TARIFFS:
        raise refuse(layout.sheet.source, f"has more than the {MAX_TARIFFS} tariffs that a model may have")
    notes = list(table.notes)
    rows = _rows(table, notes)
    try:
        tariffs = parse_model({"tariffs": rows}).model_dump()["tariffs"]
    except InputError as error:
        keys = [(problem.place.split("."), problem.message) for problem in error.problems]
        raise InputError(*(Problem(table.place(key[-1], int(key[1])), message) for key, message in keys)) from None
    low, high = table["pricing_rate"].min(), table["pricing_rate"].max()
    summary = f"{counted(len(rows), 'tariff generation')}, with pricing rates from {low:.2%} to {high:.2%}."
    if _strands_new_business(data, tariffs):
        note = f"No tariff here fits the model's new business of {data['valuation_year'] + 1}, so that is removed."
        return Reading({"tariffs": tariffs, "new_business": None}, summary, (*notes, Omission(note)))
    return Reading({"tariffs": tariffs}, summary, notes)
