"""Cash-flow classes from files, and a book's own flows exported and read back."""

import re

import pytest

from alm_engine import InputError, load_model, with_values
from alm_engine.capital.stresses import life_stresses
from alm_engine.participating.opening import opening_company
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import value_certain
from alm_engine.readers.cash_flows import export
from alm_engine.readers.templates import template

HEAD = "class,stress,year,guaranteed_rate,reserves,premiums,benefits\n"
GOOD = HEAD + "A,,1,2%,1000,100,500\nA,,2,,610,100,720\n"


def test_a_german_file_with_calendar_years_in_any_order(load, caplog):
    content = (
        "Teilbestand;Szenario;Jahr;Rechnungszins;Deckungsrückstellung (TEUR);Beiträge;Leistungen\n"
        "BU;Invalidität;2026;0,9 %;1;100;1500\nBU;Basis;2027;0,9 %;0,6;100;700\nBU;Basis;2026;0,9 %;1;100;500\n"
    )
    (flows,) = load("cash-flows", content).cash_flows
    assert (flows.guaranteed_rate, flows.reserves, flows.benefits, flows.health) == (
        0.009,
        [1000, 600],
        [500, 700],
        True,
    )
    assert flows.under("disability").benefits == [1500]
    assert "lacks the stresses mortality" in caplog.text


@pytest.mark.parametrize("line", ['cash_flows = "a.csv"', 'cash_flows.file = { path = "a.csv", decimal = "point" }'])
def test_a_model_file_and_python_name_the_file(tmp_path, line):
    (tmp_path / "a.csv").write_text(template("cash-flows"))
    (tmp_path / "m.toml").write_text(line)
    (flows,) = load_model(tmp_path / "m.toml").cash_flows
    assert flows.reserves == [900000, 680000, 370000]
    assert load_model("sample-2025", {"cash_flows": tmp_path / "a.csv"}).cash_flows == [flows]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GOOD.replace("720", "72"), "row 3, column E 'reserves': in class 'A', does not roll forward"),
        (GOOD + "A,mass,1,,900,0,900", "row 4, column E 'reserves': in class 'A', must be the class's opening reserve"),
        (GOOD + "A,,2,,0,0,0", "row 4, column C 'year': repeats a year"),
        (GOOD + "A,,4,,0,0,0", "row 4, column C 'year': year 3 is missing"),
        (GOOD + "B,,0,1%,0,0,0", "row 4, column C 'year': must be the first year after the valuation: 1 or 2026"),
        (GOOD + "B,mass,1,1%,0,0,0", "row 4, column B 'stress': class 'B' has no rows without a stress"),
        (GOOD + "B,,1,,0,0,0", "row 4, column D 'guaranteed_rate': class 'B' needs its guaranteed_rate"),
        (GOOD + "A,,3,3%,0,0,0", "row 4, column D 'guaranteed_rate': differs from row 2"),
        (GOOD + "A,flood,1,,1000,0,0", "row 4, column B 'stress': 'flood'"),
        (GOOD.replace("A,", "K2004,"), "row 2, column A 'class': 'K2004' is a tariff's name"),
        (HEAD[:-1] + ",Provision\nA,,1,2%,0,100,50,9", "column H 'Provision': is not known"),
        (HEAD + "A,,1,2%,0,100,-50", "column G 'benefits': is negative in every year"),
    ],
)
def test_bad_flows_are_named_at_their_row(load, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load("cash-flows", content)


def test_exported_flows_have_the_books_guaranteed_value_under_every_stress(load, cli):
    """Without bonus accounts, whose payment a class can only approximate, nothing is lost."""
    model = load_model("muster-leben-2025", {"lapse.sensitivity": 0, "lapse.lump_sum_sensitivity": 0})
    points = [each.model_dump() | {"bonus_reserve": 0, "terminal_bonus": 0} for each in model.portfolio.points[::9]]
    products = {tariff.name: tariff for tariff in model.tariffs}
    plain = {"surplus": "direct", "investment_share": 0, "risk_share": 0, "other_share": 0}
    common = {"costs.basis": "per-policy", "costs.per_policy": 20, "costs.overhead": 1e5, "cash_flows": []}
    common |= {"zzr.enabled": False, "portfolio.free_rfb": 0} | {f"management.{k}": v for k, v in plain.items()}
    model = with_values(model, common | {"portfolio.points": points})
    assert {products[each["tariff"]].product for each in points} >= {"endowment", "annuity", "term", "unit-linked"}
    classes = load("cash-flows", export.classes_text(export.own_classes(model)), "muster-leben-2025").cash_flows
    assert not any(each.missing_stresses for each in classes)
    book = opening_company(model)
    back = opening_company(
        with_values(model, {"portfolio.points": [], "cash_flows": [c.model_dump() for c in classes]})
    )
    stresses = export._stresses(book)
    expected = value_certain(book, [BASE, *stresses.values()])["best_estimate"] - book.total("unit_fund")
    found = value_certain(back, [BASE, *life_stresses(back.regime).values()])["best_estimate"]
    assert found == pytest.approx(expected, rel=1e-6)


def test_the_command_line_exports_a_book(cli, load):
    status, out, _ = cli("template", "cash-flows", "--model", "sample-2025")
    reserves = sum(each.reserves[0] for each in load("cash-flows", out).cash_flows)
    assert (status, reserves) == (0, pytest.approx(opening_company(load_model("sample-2025")).total("reserve_start")))
    assert cli("template", "curve", "--model", "sample-2025")[0] == 2
