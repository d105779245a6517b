"""Tariff generations, one a row."""

from alm_engine.errors import InputError, Problem, refuse
from alm_engine.inputs.editing import Data, get_value
from alm_engine.inputs.limits import MAX_TARIFFS
from alm_engine.inputs.model import parse_model
from alm_engine.inputs.tariffs import Tariff
from alm_engine.inputs.typed import counted
from alm_engine.readers.policies.products import PRODUCT, PRODUCTS, product_problems
from alm_engine.readers.reading import Reading
from alm_engine.readers.tables.columns import column_of, plain
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import Layout, best_layout, layout_of
from alm_engine.readers.tables.options import Options
from alm_engine.readers.tables.table import extract

NAMES = "tariff, tariff name, tariff generation, generation, Tarif, Tarifname, Tarifgeneration"
RATE_NAMES = {
    "pricing_rate": "technical rate, technical interest rate, interest rate, Zins, Zinssatz, Höchstrechnungszins",
    "reserving_rate": "valuation rate",
    "guaranteed_rate": "guarantee, guarantee rate, guaranteed interest, guaranteed interest rate, Garantie",
}
_UNTIL = "to, until, to year, end, bis, Ende, gültig bis, Verkauf bis, letztes Jahr"
_OPEN_END = 9999  # as in 31.12.9999
COLUMNS = (
    column_of(Tariff, "name", f"{NAMES}, Bezeichnung"),
    column_of(
        Tariff, "first_year", "from, from year, start, von, ab, Beginn, gültig ab, Verkauf ab, erstes Jahr", kind="year"
    ),
    column_of(Tariff, "last_year", _UNTIL, kind="year", high=_OPEN_END),
    PRODUCT,
    *(column_of(Tariff, name, aliases, usual=0.1) for name, aliases in RATE_NAMES.items()),
    column_of(Tariff, "alpha", "acquisition charge, acquisition costs, Zillmer rate, Abschlusskosten"),
    column_of(Tariff, "alpha_gamma", "amortisation charge, Amortisationskosten"),
    column_of(Tariff, "beta", "premium charge, Inkassokosten"),
    column_of(Tariff, "gamma"),
    column_of(Tariff, "male_share", "Männeranteil"),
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
    return best_layout(document, layouts, options)


def _strands_new_business(data: Data, tariffs: list[Data]) -> bool:
    """Whether the model plans sales that have no tariff among these. A Going Concern Reserve cannot do without them."""
    if not data.get("new_business") or get_value(data, "own_funds.going_concern_reserve"):
        return False
    try:
        parse_model({"tariffs": tariffs} | {key: data[key] for key in ("valuation_year", "new_business")})
    except InputError as error:
        return error.problems[0].place == "new_business.tariff"
    return False


def read_tariffs(document: Document, layout: Layout, options: Options, data: Data) -> Reading:
    layout.check()
    if problems := product_problems(layout):
        raise InputError(*problems)
    table = extract(layout, options)
    if len(table) > MAX_TARIFFS:
        raise refuse(layout.sheet.source, f"has more than the {MAX_TARIFFS} tariffs that a model may have")
    rows = [row | {"product": PRODUCTS[plain(row.get("product", "endowment"))]} for row in table.records()]
    rows = [row | {"last_year": None} if row.get("last_year") == _OPEN_END else row for row in rows]
    try:
        tariffs = parse_model({"tariffs": rows}).model_dump()["tariffs"]
    except InputError as error:
        keys = [(problem.place.split("."), problem.message) for problem in error.problems]
        raise InputError(*(Problem(table.place(key[-1], int(key[1])), message) for key, message in keys)) from None
    low, high = table["pricing_rate"].min(), table["pricing_rate"].max()
    summary = f"{counted(len(rows), 'tariff generation')}, with pricing rates from {low:.2%} to {high:.2%}."
    if _strands_new_business(data, tariffs):
        note = f"No tariff here fits the model's new business of {data['valuation_year'] + 1}, so that is removed."
        return Reading({"tariffs": tariffs, "new_business": None}, summary, (*table.notes, note))
    return Reading({"tariffs": tariffs}, summary, table.notes)
