"""The model beside the annual report and the policy file."""

import pandas as pd

from alm_dashboard.views.blocks import COUNT, TEXT, Column, Headline, Table, View, headline
from alm_dashboard.views.formats import amount, share
from alm_engine import Result
from alm_engine.inputs.fields import PERCENT
from alm_engine.inputs.typed import counted

MOST_POLICIES = 10
_RESERVES = [Column("file_reserve", "In the file"), Column("model_reserve", "From the tariff"), Column("gap", "Gap")]


def _verdicts(table: pd.DataFrame) -> list[str]:
    return ["" if pd.isna(row.gap) else "✗ material" if row.material else "✓ agrees" for row in table.itertuples()]


def _finding(result: Result) -> str:
    lines, tariffs = result.tables["lines"], result.tables["tariffs"]
    compared, apart = lines["gap"].notna(), lines[lines["material"].astype(bool)]
    if not compared.any():
        sheet = "No figure of the balance sheet has been given, so the model's is not reconciled."
    elif apart.empty:
        sheet = f"The opening balance sheet agrees with yours in the {counted(compared.sum(), 'line')} that you gave."
    else:
        worst = apart.loc[apart["gap"].abs().where(apart["item"] != "equity", 0).idxmax()]
        sheet = (
            f"The opening balance sheet differs from yours in {counted(len(apart), 'line')}. "
            f"{worst['label']}: the model has {amount(abs(worst['gap']))} {'more' if worst['gap'] > 0 else 'less'}."
        )
    if tariffs.empty:
        return f"{sheet} No policy file gave reserves to check the tariffs against."
    if not tariffs["material"].any():
        return f"{sheet} The tariffs' reserves agree with those in the policy file."
    worst = tariffs.loc[tariffs["gap"].iloc[: max(len(tariffs) - 1, 1)].abs().idxmax()]
    return f"{sheet} The reserves differ from the policy file's, most of all in tariff {worst['tariff']}."


def _balance_table(result: Result) -> Table:
    lines = result.tables["lines"].assign(verdict=_verdicts)
    totals = {"assets": "Total assets", "liabilities": "Total equity and liabilities"}
    rows, bold = [], []
    for side, label in totals.items():
        own = lines[lines["side"] == side]
        rows += [*own.to_dict("records"), {"label": label, "model": own["model"].sum(), "verdict": ""}]
        bold.append(len(rows) - 1)
    columns = [Column("label", "Item", TEXT), Column("model", "Model"), Column("reported", "Annual report")]
    columns += [Column("gap", "Gap"), Column("verdict", "Verdict", TEXT)]
    caption = (
        f"A gap is material from {share(result['tolerance'], 2)} of the total. Lines without a reported figure were "
        "not given, or are inputs that the model takes as they are. Equity takes up every other gap."
    )
    return Table("Statutory balance sheet", pd.DataFrame(rows), columns, caption, bold, wide=True)


def _file_tables(result: Result) -> list[Table]:
    tariffs, policies = result.tables["tariffs"], result.tables["policies"]
    if tariffs.empty:
        return []
    rows = tariffs.assign(verdict=_verdicts, share=tariffs["gap"] / tariffs["file_reserve"].where(lambda x: x != 0))
    columns = [Column("tariff", "Tariff", TEXT), Column("policies", "Policies", COUNT), *_RESERVES]
    columns += [Column("share", "Of the file's", PERCENT, 2), Column("verdict", "Verdict", TEXT)]
    caption = "Policy by policy, as the tariffs stood when the file was read. After changing one, load the file again."
    named = [Column("policy", "Policy", TEXT), Column("row", "Row", TEXT), Column("tariff", "Tariff", TEXT)]
    return [
        Table("Reserves by tariff", rows, columns, caption, [len(rows) - 1] * (len(rows) > 1), wide=True),
        Table("The policies that differ most", policies.head(MOST_POLICIES), [*named, *_RESERVES], wide=True),
    ][: 1 + bool(len(policies))]


def _beside(result: Result, name: str, reported: float) -> Headline:
    return headline(
        result.figures[name], detail="" if pd.isna(reported) else f"{amount(reported)} in the annual report"
    )


def view(result: Result) -> View:
    headlines = [
        headline(result.figures["total"]),
        _beside(result, "equity", result["equity"] - result["equity_gap"]),
        _beside(result, "premiums", result["reported_premiums"]),
    ]
    return View(_finding(result), headlines, [_balance_table(result), *_file_tables(result)], result.notes)
