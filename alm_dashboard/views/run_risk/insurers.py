"""Several insurers and years against a policyholder run: box plots, the critical level's parts, the regression."""

from dataclasses import replace

import pandas as pd

from alm_dashboard.views import palette
from alm_dashboard.views.blocks import COUNT, TEXT, Block, Chart, Column, Headline, Table, View, series
from alm_dashboard.views.formats import MISSING, fixed, is_missing, share
from alm_engine import Result
from alm_engine.analyses.quantiles import QUANTILES
from alm_engine.analyses.run_risk.critical_rise import INVENTED, NO_SHOCK
from alm_engine.analyses.run_risk.regression import CONSTANT
from alm_engine.analyses.run_risk.sheets import EXPOSED, NEGATIVE
from alm_engine.inputs.fields import PERCENT
from alm_engine.inputs.typed import counted

SOURCES = {
    "hidden_reserves": ("Hidden reserves", palette.SKY),
    "own_funds": ("Own funds", palette.OWN_FUNDS),
    "interest_provision": ("Additional interest provision", palette.ORANGE),
}
SIGNIFICANCE = (0.1, 0.05, 0.01)
_MEASURES = [
    Column("assets", "Assets"),
    Column("surrender_values", "Surrender values"),
    Column("buffer", "Buffer"),
    *(Column(key, label) for key, (label, _) in SOURCES.items()),
    Column("buffer_ratio", "Buffer over assets", PERCENT),
    Column("duration", "Duration", "", 1),
    Column("critical_shock", "Critical rise", PERCENT, 2),
    Column("critical_level", "Critical level", PERCENT, 2),
]


def points(rise: float) -> str:
    return MISSING if is_missing(rise) else f"{fixed(100 * rise, 2)} points"


def with_remarks(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(status=("Buffer " + table["status"]).where(table["status"] != EXPOSED, ""))


def _marked(title: str, result: Result) -> str:
    """Every title says so where the insurers are invented, since a chart may travel without its page."""
    return f"{title} (invented example)" if INVENTED in result.notes else title


def _boxes(insurers: pd.DataFrame, key: str, title: str, unit: str, caption: str = "") -> Chart:
    years = insurers.groupby("year")[key]
    parts = [series(f"{level:.0%} quantile", years.quantile(level)) for level in QUANTILES.values()]
    caption = f"Boxes: median and quartiles. Whiskers: 5% and 95%. {caption}".strip()
    return Chart(title, "boxes", list(map(str, years.groups)), parts, unit, "Year", caption=caption)


def _decomposition(aggregate: pd.DataFrame) -> Chart:
    bars = [series("Ten-year rate", aggregate["rate"], palette.LIGHT_GREY)]
    bars += [series(label, aggregate[f"shock_{key}"], colour) for key, (label, colour) in SOURCES.items()]
    caption = "All insurers as one. Each source's bar is the rise in rates that it absorbs."
    years = list(map(str, aggregate["year"]))
    return Chart("What makes up the critical level", "stacked", years, bars, PERCENT, "Year", caption=caption)


def _finding(latest: pd.Series, rows: pd.DataFrame) -> str:
    lead = f"In {latest['year']}, for {counted(len(rows), 'insurer')} taken together,"
    if latest["status"] == EXPOSED:
        lead += f" a run becomes rational if rates rise by {points(latest['critical_shock'])}."
    else:
        lead += f" {NO_SHOCK[latest['status']]}."
    weakest = rows.loc[rows["critical_shock"].idxmin()]
    if negative := int((rows["status"] == NEGATIVE).sum()):
        return f"{lead} The buffer is already negative at {negative} of them; the weakest is {weakest['insurer']}."
    if weakest["status"] != EXPOSED or len(rows) == 1:
        return lead
    return f"{lead} The weakest, {weakest['insurer']}, withstands {points(weakest['critical_shock'])}."


def view(result: Result) -> View:
    insurers, aggregate = result.tables["insurers"], result.tables["aggregate"]
    latest, year = aggregate.iloc[-1], Column("year", "Year", TEXT)
    rows = insurers[insurers["year"] == latest["year"]]
    rates = ", ".join(f"{share(row.rate, 2)} in {row.year}" for row in aggregate.itertuples())
    each = [Column("insurer", "Insurer", TEXT), year, *_MEASURES]
    each += [Column("status", "Remark", TEXT)] * bool((insurers["status"] != EXPOSED).any())
    caption = "A negative rise is the fall in rates that would restore the buffer."
    blocks: list[Block] = [
        _boxes(insurers, "buffer_ratio", "Buffer over assets", PERCENT),
        _boxes(insurers, "duration", "Modified duration of the assets", ""),
        _decomposition(aggregate),
        _boxes(insurers, "critical_level", "Critical level by insurer", PERCENT, f"Ten-year rate: {rates}."),
        Table("All insurers as one", aggregate, [year, Column("insurers", "Insurers", COUNT), *_MEASURES], wide=True),
        Table("Each insurer and year", with_remarks(insurers), each, caption, wide=True),
    ]
    of = f"{latest['year']}, " + ("invented insurers" if INVENTED in result.notes else "all insurers")
    headlines = [
        Headline("Buffer over assets", share(latest["buffer_ratio"], 1), of),
        Headline("Median critical rise", points(rows["critical_shock"].median()), of),
        Headline("Median critical level", share(rows["critical_level"].median(), 2), of),
    ]
    finding = "Invented example. " * (INVENTED in result.notes) + _finding(latest, rows)
    return View(finding, headlines, [replace(block, title=_marked(block.title, result)) for block in blocks])


def _cell(coefficient: float, t: float, p: float) -> str:
    stars = "*" * sum(p < level for level in SIGNIFICANCE)
    return f"{coefficient:.3g}{stars} ({fixed(t, 2)})".replace("-", "−")


def regression_table(result: Result) -> Table:
    fits = result.tables["regression"]
    terms = sorted(filter(None, fits["term"].unique()), key=lambda term: term == CONSTANT)
    cells: dict[str, list[str]] = {"term": [*terms, "Observations", "R²"]}
    remarks = []
    for sample, rows in fits.groupby("sample", sort=False):
        found = {row.term: _cell(row.coefficient, row.t, row.p) for row in rows.itertuples() if row.term}
        first = rows.iloc[0]
        fit = MISSING if first["remark"] else fixed(first["r_squared"], 3)
        cells[sample] = [*(found.get(term, MISSING) for term in terms), str(first["observations"]), fit]
        remarks += [f"{sample}: {first['remark']}."] * bool(first["remark"])
    caption = (
        "Least squares on the critical rise in percentage points, with t statistics in brackets. *, ** and *** mark"
        " significance at 10%, 5% and 1%. Size is the log of the premium reserve. A regressor that does not vary is"
        " left out. Pooling the years counts each insurer several times, which overstates significance."
    )
    columns = [Column("term", "Regressor", TEXT), *(Column(sample, sample, "") for sample in list(cells)[1:])]
    title = _marked("Regression of the critical rise", result)
    return Table(title, pd.DataFrame(cells), columns, " ".join([*remarks, caption]), wide=True)
