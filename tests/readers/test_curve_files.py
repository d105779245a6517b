"""Curves as they come: tenors, terms across, other kinds of rate, and the downloads of central banks."""

import re

import numpy as np
import pytest

from alm_engine import InputError, load_model
from tests.uploads import eiopa_workbook, workbook

SWAPS = "EUR Swapsätze (par)\nLaufzeit;Zinssatz\n1;2,1%\n10;2,9%\n20;3,2%\n30;3,2%\n"
ECB = "KEY,FREQ,DATA_TYPE_FM,TIME_PERIOD,OBS_VALUE,OBS_STATUS\n" + "".join(
    f"YC.B.U2.EUR.4F.G_N_A.SV_C_YM.{series},B,{series},{date},{rate + more},A\n"
    for series, rate in (("BETA0", 1.1), ("SR_3M", 1.9), ("SR_1Y", 2), ("SR_1Y6M", 2.2), ("SR_2Y", 2.5), ("PY_2Y", 9))
    for date, more in (("2025-12-29", 1), ("2025-12-30", 0), ("2026-01-02", 2))
)
KEY = "BBSIS.D.I.ZST.ZI.EUR.S1311.B.A604.R0{}XX.R.A.A._Z._Z.A"
BUNDESBANK = (
    f'"";{KEY.format(1)};{KEY.format(1)}_FLAGS;{KEY.format(2)};{KEY.format(2)}_FLAGS\n'
    '"";Zinsstrukturkurve (Svensson-Methode) / 1,0 Jahr RLZ;;Zinsstrukturkurve (Svensson-Methode) / 2,0 Jahre RLZ;\n'
    "Einheit;Prozent;;Prozent;\nStand vom;02.01.2026 13:00:00 Uhr;;02.01.2026 13:00:00 Uhr;\n"
    "2025-12-29;0,01;;0,02;\n2025-12-30;0,10;;0,15;\n2025-12-31;.;Kein Wert vorhanden;.;Kein Wert vorhanden\n"
    '"";Bemerkung: erfunden;;;\n'
)


@pytest.fixture
def curve(load):
    return lambda content, **options: load("curve", content, **options).market.curve


@pytest.mark.parametrize(
    "content",
    [
        "Laufzeit;Zins\n3M;1,0%\n6M;1,5%\n12M;2%\n2 Jahre;2,5%\n3Y;3%",
        "ON,1%\n1Y,2%\n2Y,2.5%\n2Y12M,3%",
        "Laufzeit (Monate);Zins\n12;2%\n24;2,5%\n36;3%",
        "Laufzeit in Tagen;Zins\n365;2%\n730;2,5%\n1095;3%",
        "months,spot\n12,0.02\n24,0.025\n36,0.03",
        "Laufzeit in Monaten;Zins\n12M;2%\n24M;2,5%\n36M;3%",
        "Laufzeiten in Monaten\nLaufzeit;Zins\n12;2%\n24;2,5%\n36;3%",
        "Laufzeit;1;2;3\nZins;2%;2,5%;3%",
        "Kurve\n6M,1Y,2Y,3Y\n1%,2%,2.5%,3%",
        "Zinsen in %\nDatum;1Y;2Y;3Y\n31.12.2024;1;1;1\n31.12.2025;2;2,5;3",
        "Datum;1Y;2Y;3Y;Quelle\n31.12.2025;2%;2,5%;3%;eigene",
        "Datum;Laufzeit;Zins\n30.06.2025;1;1%\n31.12.2025;1;2%\n31.12.2025;2;2,5%\n31.12.2025;3;3%",
        f"term,discount factor\n0,1\n1,{1 / 1.02}\n2,{1.025**-2}\n3,{1.03**-3}",
        f"Jahr,Fwd\n1,0.02\n2,{1.025**2 / 1.02 - 1}\n3,{1.03**3 / 1.025**2 - 1}",
        f"t,forward\n0,0.02\n1,{1.025**2 / 1.02 - 1}\n2,{1.03**3 / 1.025**2 - 1}",
        f"term,zero rate (continuous)\n1,{np.log(1.02)}\n2,{np.log(1.025)}\n3,{np.log(1.03)}",
        "Zero curve from swaps\nterm,rate,forward\n1,2%,\n2,2.5%,9%\n3,3%,9%",
        "Main menu,Euro,Austria\nLLP,20,20\nalpha_fit,0.12,0.12\nNew one,1,1\n1,0.02,0\n2,0.025,0\n3,0.03,0",
    ],
)
def test_the_same_curve_in_other_forms(curve, content):
    assert curve(content).spot == pytest.approx([0.02, 0.025, 0.03], abs=1e-11)


def test_swaps_under_a_plain_header_get_a_question(curve):
    for content in (SWAPS, workbook(Swaps=[line.split(";") for line in SWAPS.splitlines()[1:]])):
        with pytest.raises(InputError, match=r"may not hold spot rates.*Set market\.curve\.headers\.zinssatz to spot"):
            curve(content)
    assert curve(SWAPS, **{"headers.zinssatz": "swap"}).spot[29] == pytest.approx(0.03141, abs=5e-6)
    assert curve(SWAPS, **{"headers.zinssatz": "spot"}).spot[29] == 0.032


def test_the_ecbs_download_is_continuously_compounded_and_read_for_the_valuation_date(curve):
    assert (curve(ECB).spot, curve(ECB).date) == (pytest.approx(np.expm1([0.02, 0.025])), "2025-12-30")
    assert curve(ECB, date="2026-01-02").spot[0] == pytest.approx(np.expm1(0.04))
    both = ECB + ECB.partition("\n")[2].replace("G_N_A", "G_N_C").replace(",2,A", ",3,A")
    with pytest.raises(InputError, match="holds several curves"):
        curve(both)
    assert curve(both, country="YC.B.U2.EUR.4F.G_N_C.SV_C_YM").spot[0] == pytest.approx(np.expm1(0.03))


def test_the_bundesbanks_download_is_in_per_cent_and_has_days_without_a_value(curve):
    assert (curve(BUNDESBANK).spot, curve(BUNDESBANK).date) == ([0.001, 0.0015], "2025-12-30")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            ECB.replace("2025-12", "2025-11"),
            "has no curve for December 2025; which date is meant? Set market.curve.date",
        ),
        (ECB.replace("SR_", "IF_"), "lacks spot rates"),
        (BUNDESBANK.replace("0,15", "x"), "row 6, column D: 'x' is not a number"),
        ("Laufzeit;1;2;3\nZins;2%;x;3%", "row 2, column C: 'x' is not a number"),
        ("term,forward\n1,2%\n5,3%", "row 3, column A 'term': leaves a gap"),
        ("term,instantaneous forward\n1,2%", "lacks a column for spot rates"),
        ("Laufzeit;Zins\n6;2%\n12;2%\n24;3%", "may be months or years"),
        ("term,Forwrd\n1,2%", "may not hold spot rates, by its header"),
    ],
    ids=range(8),
)
def test_a_doubtful_curve_is_named(curve, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        curve(content)


def test_a_curve_keeps_its_date_and_parameters(curve):
    sweden = curve(eiopa_workbook(), country="Sweden")
    assert (sweden.date, sweden.currency, sweden.last_liquid_point) == ("2025-12-31", "SEK", 10)
    assert (sweden.under_2027_rules, sweden.alpha) == (False, None)
    later = curve(",Euro,Sweden\n,EUR_31_1_2027_SWP,\nLLP,20,10\nalpha,0.11,0.4\n1,0.02,0.03")
    assert (later.date, later.under_2027_rules, later.alpha) == ("2027-01-31", True, 0.11)
    assert curve("Exported on 2026-01-05, as of 31.12.2025\nterm,spot\n1,2%").date == "2025-12-31"
    assert curve("term,spot\n1,2%", date="2025-12-31").date == "2025-12-31"


def test_every_published_curve_loads(shared):
    found = {path.name: load_model("sample-2025", {"market.curve": path}) for path in (shared / "data/eiopa").iterdir()}
    early = found["EIOPA_RFR_20150630_Term_Structures.xlsx"].market.curve
    assert (early.spot[0], early.ufr, early.date, early.last_liquid_point) == (-0.00022, 0.042, "2015-06-30", 20)


@pytest.mark.parametrize(
    ("name", "rates"),
    [
        ("forwards.csv", {2: 0.023}),
        ("eiopa_alpha_fit.csv", {1: 0.001, 2: 0.002, 3: 0.003}),
        ("tenor_months.csv", {1: 0.021, 10: 0.029}),
        ("curve_sdmx.csv", {1: 0.0205, 2: 0.021, 5: 0.0225, 10: 0.025}),
    ],
)
def test_the_cases(shared, curve, name, rates):
    spot = curve((shared / "cases" / name).read_bytes()).spot
    assert {term: spot[term - 1] for term in rates} == pytest.approx(rates, abs=5e-6)
