"""Invented files of the kinds that users upload."""

import io
import zipfile

import numpy as np
import pandas as pd
import xlsxwriter


def policy_list(count, seed=1):
    """Single policies of mixed ages and terms; some are paid up, paid at once or paid over a shorter term."""
    random = np.random.default_rng(seed)
    term = random.integers(12, 46, count)
    elapsed = random.integers(1, np.minimum(term, 39))
    insured = np.round(random.lognormal(10.3, 0.7, count), 2)
    status = random.choice(["regular", "shorter", "single", "paid-up"], count, p=[0.7, 0.1, 0.08, 0.12])
    premium_term = np.select([status == "shorter", status == "single"], [term - random.integers(1, 11, count), 1], term)
    premium = insured / premium_term * random.uniform(0.78, 0.92, count) * (status != "paid-up")
    return pd.DataFrame(
        {
            "policy_id": [f"P{number:08}" for number in range(count)],
            "entry_age": random.integers(18, np.minimum(61, 81 - term)),
            "sex": random.choice(["M", "F"], count),
            "term": term,
            "elapsed": elapsed,
            "sum_insured": insured,
            "annual_premium": np.round(premium, 2),
            "premium_term": premium_term,
            "bonus_reserve": np.round(insured * elapsed * random.uniform(0, 0.004, count), 2),
            "terminal_bonus": np.round(insured * elapsed * random.uniform(0, 0.001, count), 2),
        }
    )


def workbook(**sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "default_date_format": "dd.mm.yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return buffer.getvalue()


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def eiopa_workbook(terms=30):
    """In EIOPA's layout: the euro at 2% + 1 bp a year, Sweden a point above, and an adjustment of 15 bp."""

    def sheet(adjustment):
        head = [[], ["", "Main menu", "Euro", "Sweden"], ["", "", "EUR_SWP", "SE_SWP"], ["", "LLP", 20, 10]]
        head += [["", "UFR", 3.45, 3.3], ["", "VA", adjustment * 1e4 or "", adjustment * 1e4 or ""]]
        return head + [["", t, 0.02 + t / 1e4 + adjustment, 0.03 + t / 1e4 + adjustment] for t in range(1, terms + 1)]

    stale = [["", "Main menu", "Euro", "Sweden"], ["", 1, 0.01, 0.01]]
    return workbook(
        Main_Menu=[["2025-12-31"]], RFR_spot_no_VA=sheet(0), RFR_spot_with_VA=sheet(0.0015), Spot_NO_VA_shock_UP=stale
    )


def xtbml(name, rates, first_age=20):
    values = "".join(f'<Y t="{age}">{rate}</Y>' for age, rate in enumerate(rates, start=first_age))
    about = f"<ContentClassification><TableName>{name}</TableName></ContentClassification>"
    table = f'<Table><MetaData><AxisDef id="Age"/></MetaData><Values><Axis>{values}</Axis></Values></Table>'
    return f'<?xml version="1.0" encoding="utf-8"?><XTbML>{about}{table}</XTbML>'.encode()
