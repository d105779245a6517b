"""A participating company's figures under the codes of the Solvency II reporting templates.

Diversification and loss absorption are negative, as in the templates. What the model lacks stays empty.
"""

from pathlib import Path

import pandas as pd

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
    "S.23.01": "Own funds",
    "S.25.01": "SCR, standard formula",
    "S.26.01": "SCR, market risk",
    "S.26.03": "SCR, life underwriting risk",
    "S.28.01": "Minimum capital requirement",
}
NOT_MODELLED = "Not modelled"
Cells = dict[str, dict[str, float]]  # by column code, then row code

_BONDS = "Not modelled: bonds are valued as one holding"
_LINES = "With any unit-linked and health business, which share in the one surplus"
_FLOWS = "Not modelled apart: the guaranteed best estimate nets benefits, expenses and premiums"
_REMARKS = {
    ("S.02.01.01.01", "R0080", "C0020"): "Not modelled: stocks and property share one book value",
    ("S.02.01.01.01", "R0100", "C0020"): "Not modelled: stocks and property share one book value",
    ("S.02.01.01.01", "R0140"): _BONDS,
    ("S.02.01.01.01", "R0150"): _BONDS,
    ("S.02.01.01.01", "R0500", "C0020"): "With the Zillmer receivable",
    ("S.02.01.01.01", "R0600", "C0010"): _LINES,
    ("S.02.01.01.01", "R0600", "C0020"): "With the additional interest reserve, bonus reserves and the whole RfB",
    ("S.02.01.01.01", "R0670", "C0020"): "Has no statutory value",
    ("S.02.01.01.01", "R0680", "C0020"): "Has no statutory value",
    ("S.02.01.01.01", "R0900", "C0020"): "With the amount due to shareholders",
    ("S.12.01.01.01", "R0240"): _FLOWS,
    ("S.12.01.01.01", "R0250"): "R0030 less the guaranteed best estimate: with the time value, less own-fund items",
    ("S.12.01.01.01", "R0260"): _FLOWS,
    ("S.12.01.01.01", "R0270"): _FLOWS,
    ("S.12.01.01.01", "R0300"): "With bonus reserves and terminal bonuses",
    ("S.23.01.01.01", "R0010"): "Not modelled: statutory equity is one amount",
    ("S.23.01.01.01", "R0070", "C0010"): "Only where the model counts them",
    ("S.23.01.01.01", "R0130"): "Not modelled: R0290 less R0070 and your share capital",
    ("S.23.01.01.01", "R0540", "C0010"): "No tier limits are applied",
    ("S.23.01.01.01", "R0550", "C0010"): "No tier limits are applied",
    ("S.25.01.01.02", "R0220"): "No capital add-on",
    ("S.26.01.01.02", "R0100"): "The shock with the larger net charge",
    ("S.26.03.01.04", "R0400"): "The stress with the larger net charge",
}
# The cells of these tables that exist, where a row does not span every column.
_ONLY = {("S.23.01.01.01", row): "C0010" for row in ("R0580", "R0600", "R0620", "R0640")} | {
    ("S.28.01.01.04", "R0210"): "C0050",
    ("S.28.01.01.04", "R0220"): "C0050",
    ("S.28.01.01.04", "R0250"): "C0060",
}
RATIOS = {("S.23.01.01.01", "R0620"), ("S.23.01.01.01", "R0640")}


def _balance_sheet(model: Model, solvency: Result, sheets: Result) -> Cells:
    provisions, book = solvency["bel"] + solvency["risk_margin"], sheets.tables["years"].iloc[0]
    invested, buildings = sheets["bonds"] + sheets["stocks"], sheets["stocks"] * model.assets.property_share
    market = {"R0070": invested, "R0080": buildings, "R0100": sheets["stocks"] - buildings, "R0130": sheets["bonds"]}
    market |= {"R0220": book["unit_funds"], "R0410": solvency["assets"] - invested - book["unit_funds"]}
    market |= {"R0500": solvency["assets"]}
    market |= {"R0600": provisions, "R0650": provisions, "R0670": solvency["bel"], "R0680": solvency["risk_margin"]}
    market |= {"R0900": provisions, "R1000": solvency["own_funds"]}
    owed = book[list(LIABILITIES)].sum() - book["equity"]
    statutory = {"R0070": book["bonds"] + book["stocks"], "R0130": book["bonds"], "R0410": book["cash"]}
    statutory |= {
        "R0220": book["unit_funds"],
        "R0500": book[list(ASSETS)].sum(),
        "R0900": owed,
        "R1000": book["equity"],
    }
    statutory |= dict.fromkeys(("R0600", "R0650"), owed - book["shareholder_flow"])
    return {"C0010": market, "C0020": statutory}


def _module(solvency: Result, columns: tuple[str, str], rows: dict[str, str], parts: str, *total: str) -> Cells:
    """Net and gross charges. `parts` are the rows that add up, and `total` those of diversification and the sum."""
    modules, (diversification, whole) = solvency.tables["modules"].set_index("risk"), total
    cells = {}
    for column, kind in zip(columns, ("net", "gross"), strict=True):
        charges = {row: float(modules.at[risk, kind]) for row, risk in rows.items()}
        cells[column] = charges | {diversification: charges[whole] - sum(charges[row] for row in parts.split())}
    return cells


def _capital(solvency: Result) -> dict[str, Cells]:
    basic = {"R0010": "market", "R0030": "life", "R0100": "basic"}
    market = {"R0100": "interest", "R0110": "interest_down", "R0120": "interest_up", "R0200": "equity"}
    market |= {"R0210": "equity_type1", "R0250": "equity_type2", "R0300": "property"}
    market |= {"R0400": "spread", "R0410": "spread", "R0800": "market"}
    life = {"R0100": "mortality", "R0200": "longevity", "R0400": "lapse", "R0410": "up", "R0420": "down"}
    life |= {"R0430": "mass", "R0500": "expense", "R0700": "catastrophe", "R0900": "life"}
    columns = ("C0060", "C0080")
    return {
        "S.25.01.01.01": _module(solvency, ("C0030", "C0040"), basic, "R0010 R0030", "R0060", "R0100"),
        "S.26.01.01.02": _module(solvency, columns, market, "R0100 R0200 R0300 R0400", "R0700", "R0800"),
        "S.26.03.01.04": _module(solvency, columns, life, "R0100 R0200 R0400 R0500 R0700", "R0800", "R0900"),
    }


def _values(model: Model, solvency: Result, sheets: Result) -> dict[str, Cells]:
    mcr, book = solvency.tables["mcr"].set_index("item")["value"], sheets.tables["years"].iloc[0]
    scr, corridor = solvency["scr"], regime_of(model).mcr
    provisions = {"R0030": solvency["bel"], "R0100": solvency["risk_margin"], "R0250": mcr["fdb"]}
    provisions["R0200"] = solvency["bel"] + solvency["risk_margin"]
    provisions["R0300"] = book["surrender_values"] + book["bonus_reserves"] + book["terminal_bonuses"]
    funds = dict.fromkeys(("R0290", "R0540", "R0550"), solvency["own_funds"])
    funds |= {"R0580": scr, "R0600": solvency["mcr"], "R0620": solvency["ratio"], "R0640": solvency["mcr_ratio"]}
    if "surplus_funds" in sheets.figures:
        funds["R0070"] = sheets["surplus_funds"]
    total = {"R0130": solvency["operational"], "R0140": -solvency["loss_absorption"], "R0200": scr, "R0220": scr}
    minimum = {"R0300": mcr["linear"], "R0310": scr, "R0320": corridor.cap * scr, "R0330": corridor.floor * scr}
    minimum |= {"R0340": mcr["combined"], "R0350": mcr["absolute_floor"], "R0400": solvency["mcr"]}
    return _capital(solvency) | {
        "S.02.01.01.01": _balance_sheet(model, solvency, sheets),
        "S.12.01.01.01": {"C0020": provisions, "C0150": provisions},
        "S.23.01.01.01": {"C0010": funds},
        "S.25.01.01.02": {"C0100": total | {"R0460": mcr["fdb"]}},
        "S.28.01.01.04": {
            "C0050": {"R0210": solvency["be_guaranteed"], "R0220": mcr["fdb"]},
            "C0060": {"R0250": mcr["capital_at_risk"]},
        },
        "S.28.01.01.05": {"C0070": minimum},
    }


def coded_figures(model: Model, solvency: Result, sheets: Result) -> pd.DataFrame:
    """One line a cell: table, row, column, item, heading, value (NaN: empty) and remark."""
    values, lines = _values(model, solvency, sheets), []
    for table, codes in pd.read_csv(Path(__file__).with_name("reporting_codes.csv")).groupby("table"):
        labels = dict(zip(codes["code"], codes["label"], strict=True))
        for row in (code for code in labels if code[0] == "R"):
            for column in (code for code in labels if code[0] == "C" and _ONLY.get((table, row), code) == code):
                value = values[table].get(column, {}).get(row)
                remark = _REMARKS.get((table, row, column)) or _REMARKS.get((table, row))
                if value is None and not remark:
                    remark = "Not modelled: tiers" if labels[column].startswith("Tier") else NOT_MODELLED
                lines.append((table, row, column, labels[row], labels[column], value, remark or ""))
    names = ["table", "row", "column", "item", "heading", "value", "remark"]
    return pd.DataFrame(lines, columns=names).astype({"value": float})
