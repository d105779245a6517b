"""A participating company's figures under the codes of the Solvency II reporting templates.

Diversification and loss absorption are negative, as in the templates. What the model lacks stays empty.
"""

from pathlib import Path

import pandas as pd

from alm_dashboard.views.capital import TREE, items
from alm_engine import Model, Result
from alm_engine.participating.statutory import ASSETS, LIABILITIES
from alm_engine.regulation.regime import regime_of

ADVICE = (
    "A help for filling the templates, not a filing. Amounts are in EUR. Diversification and loss absorption are "
    "negative, as in the templates. An empty cell is not modelled, which does not mean zero."
)
TEMPLATES = {
    "S.02.01": "Balance sheet",
    "S.12.01": "Life technical provisions",
    "S.22.01": "Long-term measures",
    "S.23.01": "Own funds",
    "S.25.01": "SCR, standard formula",
    "S.26.01": "SCR, market risk",
    "S.26.02": "SCR, counterparty default risk",
    "S.26.03": "SCR, life underwriting risk",
    "S.26.04": "SCR, health underwriting risk",
    "S.28.01": "Minimum capital requirement",
}
NOT_MODELLED = "Not modelled"
Cells = dict[str, dict[str, float]]  # by column code, then row code

_ONE_BOOK_VALUE = "Not modelled apart: it is within R0130"
_LINES = "With any health business, which shares in the one surplus"
_FLOWS = "Not modelled apart: the guaranteed best estimate nets benefits, expenses and premiums"
_REMARKS: dict[tuple[str, ...], str] = {
    **{("S.02.01.01.01", row, "C0020"): _ONE_BOOK_VALUE for row in ("R0140", "R0150")},
    ("S.02.01.01.01", "R0080", "C0020"): "What is held apart; property among the stocks is within R0100",
    ("S.02.01.01.01", "R0690", "C0010"): "The guaranteed best estimate; its bonuses and risk margin are within R0600",
    ("S.12.01.01.01", "R0030", "C0020"): "Without the unit-linked provisions, which are within C0150",
    ("S.02.01.01.01", "R0140", "C0010"): "Those of the credit class 'government'",
    ("S.02.01.01.01", "R0420"): "All other assets, with receivables and reinsurance recoverables",
    ("S.02.01.01.01", "R0670", "C0010"): "After any transitional deduction",
    ("S.02.01.01.01", "R0500", "C0020"): "With the Zillmer receivable",
    ("S.02.01.01.01", "R0600", "C0010"): _LINES,
    (
        "S.02.01.01.01",
        "R0600",
        "C0020",
    ): "With the additional interest reserve, bonus reserves and the whole RfB",
    ("S.02.01.01.01", "R0670", "C0020"): "Has no statutory value",
    ("S.02.01.01.01", "R0680", "C0020"): "Has no statutory value",
    ("S.02.01.01.01", "R0900", "C0020"): "With the amount due to shareholders",
    ("S.12.01.01.01", "R0200"): "After any transitional deduction",
    ("S.12.01.01.01", "R0240"): _FLOWS,
    ("S.12.01.01.01", "R0250"): "R0030 less the guaranteed best estimate: with the time value, less own-fund items",
    ("S.12.01.01.01", "R0260"): _FLOWS,
    ("S.12.01.01.01", "R0270"): _FLOWS,
    ("S.12.01.01.01", "R0300"): "With bonus reserves and terminal bonuses",
    ("S.23.01.01.01", "R0010"): "Not modelled: statutory equity is one amount",
    ("S.23.01.01.01", "R0070", "C0010"): "Only where the model counts them",
    ("S.23.01.01.01", "R0130"): "Not modelled: unrestricted tier 1 less R0070 and your share capital",
    ("S.25.01.01.02", "R0220"): "No capital add-on",
    ("S.26.01.01.02", "R0100"): "The shock with the larger net charge",
    ("S.26.03.01.04", "R0400"): "The stress with the larger net charge",
}
# The cells of these tables that exist, where a row does not span every column.
_ONLY: dict[tuple[str, ...], str] = {
    ("S.23.01.01.01", row): "C0010" for row in ("R0580", "R0600", "R0620", "R0640")
} | {
    **{("S.23.01.01.01", row): "C0010 C0020" for row in ("R0010", "R0070", "R0130")},
    **{("S.23.01.01.01", row): "C0010 C0020 C0030 C0040" for row in ("R0510", "R0550")},
    ("S.23.01.01.01", "R0140"): "C0010",
    ("S.23.01.01.01", "R0160"): "C0010 C0050",
    **{("S.28.01.01.04", row): "C0050" for row in ("R0210", "R0220", "R0230")},
    ("S.28.01.01.04", "R0250"): "C0060",
}
RATIOS = {("S.23.01.01.01", "R0620"), ("S.23.01.01.01", "R0640"), ("S.22.01.01.01", "R0120")}


def _balance_sheet(model: Model, solvency: Result, sheets: Result) -> Cells:
    """The projection nets the other items against the cash; here each stands on its own side."""
    held, book, tax = items(solvency, "balance"), sheets.tables["years"].iloc[0], solvency["deferred_tax"]
    actual = model.assets.basis == "actual"
    other = {"R0420": model.assets.other_assets * actual, "R0880": model.assets.other_liabilities * actual}
    other |= {"R0220": book["unit_funds"], "R0850": held["subordinated"]}
    debts = other["R0850"] + other["R0880"]
    other["R0410"] = book["cash"] + debts - other["R0420"]
    linked = items(solvency, "mcr")["unit_linked"]
    best_estimate = solvency["bel"] - held["transitional"] - linked
    provisions = best_estimate + solvency["risk_margin"]
    market = {"R0040": max(-tax, 0.0), "R0080": held["property"], "R0100": held["stock"], "R0130": held["bonds"]}
    market |= {"R0070": held[["property", "stock", "bonds"]].sum(), "R0140": held["government_bonds"]}
    market |= {"R0150": held["bonds"] - held["government_bonds"], "R0500": solvency["assets"] + debts + market["R0040"]}
    market |= {"R0600": provisions, "R0650": provisions, "R0670": best_estimate, "R0680": solvency["risk_margin"]}
    market |= {"R0690": linked, "R0780": max(tax, 0.0), "R0900": provisions + linked + debts + max(tax, 0.0)}
    market["R1000"] = market["R0500"] - market["R0900"]
    owed, total = book[list(LIABILITIES)].sum() - book["equity"], book[list(ASSETS)].sum()
    statutory = {"R0080": book["property"], "R0100": book["stocks"], "R0130": book["bonds"]}
    statutory |= {"R0070": sum(statutory.values()), "R0690": book["unit_reserves"]}
    statutory |= {"R0500": total + debts, "R0900": owed + debts, "R1000": book["equity"]}
    statutory |= dict.fromkeys(("R0600", "R0650"), owed - book["shareholder_flow"] - book["unit_reserves"])
    return {"C0010": market | other, "C0020": statutory | other}


def _own_funds(solvency: Result) -> Cells:
    tiers, held = solvency.tables["tiers"].drop(columns="tier"), items(solvency, "balance")
    tiers["basic"] = tiers["available"] * [1, 1, 1, 0]
    rows = {"R0290": "available", "R0500": "available", "R0510": "basic", "R0540": "for_scr", "R0550": "for_mcr"}
    columns = {"C0010": tiers.sum()} | {f"C00{20 + 10 * tier}": amounts for tier, amounts in tiers.iterrows()}
    cells = {column: {row: amounts[name] for row, name in rows.items()} for column, amounts in columns.items()}
    funds, tax_asset = {"R0070": held["surplus_funds"]}, {"R0160": max(-solvency["deferred_tax"], 0.0)}
    figures = {"R0580": "scr", "R0600": "mcr", "R0620": "ratio", "R0640": "mcr_ratio"}
    totals = {row: solvency[name] for row, name in figures.items()} | {"R0140": held["subordinated"]}
    more = {"C0010": totals | funds | tax_asset, "C0020": funds, "C0050": tax_asset}
    return {column: each | more.get(column, {}) for column, each in cells.items()}


def _measures(solvency: Result) -> Cells:
    rows = {"R0010": "provisions", "R0020": "own_funds", "R0050": "eligible_own_funds", "R0090": "scr"}
    rows |= {"R0110": "mcr", "R0120": "ratio"}
    steps = zip(("C0010", "C0020", "C0060"), solvency.tables["measures"].to_dict("records"), strict=True)
    return {column: {row: step[name] for row, name in rows.items()} for column, step in steps}


def _module(solvency: Result, columns: tuple[str, str], rows: dict[str, str], diversification: str) -> Cells:
    """Net and gross charges. The last row is the module, which its parts and the diversification add up to."""
    modules, whole, cells = solvency.tables["modules"].set_index("risk"), list(rows.values())[-1], {}
    for column, kind in zip(columns, ("net", "gross"), strict=True):
        charges = modules[kind]
        cells[column] = {row: charges[risk] for row, risk in rows.items()}
        cells[column][diversification] = charges[whole] - charges[list(TREE[whole])].sum()
    return cells


def _capital(solvency: Result) -> dict[str, Cells]:
    basic = {"R0010": "market", "R0020": "default", "R0030": "life", "R0040": "health", "R0100": "basic"}
    market = {"R0100": "interest", "R0110": "interest_down", "R0120": "interest_up", "R0200": "equity"}
    market |= {"R0210": "equity_type1", "R0250": "equity_type2", "R0300": "property", "R0400": "spread"}
    market |= {"R0410": "spread", "R0500": "concentration", "R0600": "currency", "R0800": "market"}
    default = {"R0100": "default_type1", "R0300": "default_type2", "R0400": "default"}
    life = {"R0100": "mortality", "R0200": "longevity", "R0400": "lapse", "R0410": "up", "R0420": "down"}
    life |= {"R0430": "mass", "R0500": "expense"}
    health = {row: f"health_{risk}" for row, risk in (life | {"R0300": "disability", "R0800": "slt"}).items()}
    columns = ("C0060", "C0080")
    return {
        "S.25.01.01.01": _module(solvency, ("C0030", "C0040"), basic, "R0060"),
        "S.26.01.01.02": _module(solvency, columns, market, "R0700"),
        "S.26.02.01.01": _module(solvency, ("C0070", "C0080"), default, "R0330"),
        "S.26.03.01.04": _module(solvency, columns, life | {"R0700": "catastrophe", "R0900": "life"}, "R0800"),
        "S.26.04.01.01": _module(solvency, columns, health, "R0700"),
    }


def _values(model: Model, solvency: Result, sheets: Result) -> dict[str, Cells]:
    mcr, book = items(solvency, "mcr"), sheets.tables["years"].iloc[0]
    scr, corridor = solvency["scr"], regime_of(model).mcr
    provisions = {"R0030": solvency["bel"] - mcr["unit_linked"], "R0100": solvency["risk_margin"], "R0250": mcr["fdb"]}
    held, sheet = items(solvency, "balance"), _balance_sheet(model, solvency, sheets)
    provisions["R0200"] = sheet["C0010"]["R0600"]
    provisions["R0300"] = book["surrender_values"] + book["bonus_reserves"] + book["terminal_bonuses"]
    linked = {"R0030": mcr["unit_linked"], "R0200": mcr["unit_linked"], "R0300": book["unit_reserves"]}
    all_lines = {row: amount + linked.get(row, 0.0) for row, amount in provisions.items()}
    total = {"R0130": solvency["operational"], "R0140": -solvency["loss_absorption"], "R0200": scr, "R0220": scr}
    total |= {"R0150": -solvency["tax_absorption"], "R0460": mcr["fdb"]}
    guaranteed = {"R0210": solvency["be_guaranteed"] - mcr["unit_linked"], "R0230": mcr["unit_linked"]}
    minimum = {"R0300": mcr["linear"], "R0310": scr, "R0320": corridor.cap * scr, "R0330": corridor.floor * scr}
    minimum |= {"R0340": mcr["combined"], "R0350": mcr["absolute_floor"], "R0400": solvency["mcr"]}
    return _capital(solvency) | {
        "S.02.01.01.01": sheet,
        "S.12.01.01.01": {"C0020": provisions, "C0150": all_lines},
        "S.22.01.01.01": _measures(solvency),
        "S.23.01.01.01": _own_funds(solvency),
        "S.23.01.01.02": {"C0060": {"R0700": sheet["C0010"]["R1000"], "R0720": held["dividends"]}},
        "S.25.01.01.02": {"C0100": total},
        "S.28.01.01.04": {"C0050": guaranteed | {"R0220": mcr["fdb"]}, "C0060": {"R0250": mcr["capital_at_risk"]}},
        "S.28.01.01.05": {"C0070": minimum},
    }


def coded_figures(model: Model, solvency: Result, sheets: Result) -> pd.DataFrame:
    """One line a cell: table, row, column, item, heading, value (NaN: empty) and remark."""
    values, lines = _values(model, solvency, sheets), []
    for table, codes in pd.read_csv(Path(__file__).with_name("reporting_codes.csv")).groupby("table"):
        labels = dict(zip(codes["code"], codes["label"], strict=True))
        for row in (code for code in labels if code[0] == "R"):
            for column in (code for code in labels if code[0] == "C" and code in (_ONLY.get((table, row)) or code)):
                value = values[table].get(column, {}).get(row)
                remark = _REMARKS.get((table, row, column)) or _REMARKS.get((table, row))
                if value is None and not remark:
                    remark = NOT_MODELLED
                lines.append((table, row, column, labels[row], labels[column], value, remark or ""))
    names = ["table", "row", "column", "item", "heading", "value", "remark"]
    return pd.DataFrame(lines, columns=names).astype({"value": float})
