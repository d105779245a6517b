"""Curves, mortality tables, tariffs and holdings, and how `load_model` finds their files."""

import re

import numpy as np
import pytest

from alm_engine import InputError, load_model
from alm_engine.inputs.model import parse_model
from alm_engine.inputs.mortality import Mortality
from alm_engine.readers.model_files import model_from_toml, model_to_toml
from alm_engine.readers.references import FILE_KEYS
from tests.uploads import eiopa_workbook, workbook, xtbml, zipped


@pytest.mark.parametrize("packed", [False, True])
def test_eiopas_workbook_gives_the_euro_without_adjustment_unless_chosen_otherwise(load, packed):
    content = zipped({"A_PD_CoD.xlsx": "", "A_Term_Structures.xlsx": eiopa_workbook()}) if packed else eiopa_workbook()
    market = load("curve", content, "surrender-2018").market
    assert (market.model, market.volatility_adjustment, market.curve.ufr) == ("hull-white", False, 0.0345)
    assert (market.curve.spot[9], market.curve.spot_with_va[9], len(market.curve.spot)) == (0.021, 0.0225, 30)
    market = load("curve", content, values={"market.volatility_adjustment": "true"}, country="sweden").market
    assert (market.volatility_adjustment, market.curve.spot_with_va[9], market.curve.ufr) == (True, 0.0325, 0.033)


@pytest.mark.parametrize(
    "content",
    [
        "term,spot\n1,0.02\n2,0.025\n3,0.03",
        "1,0.02\n2,0.025\n3,0.03",
        "1 0.02\n2  0.025\n3 0.03",
        "Zinskurve\n\nLaufzeit (Jahre);Zins in %\n3;3\n2;2,5\n1;2",
        "Tenor,EUR\n1Y,2%\n2Y,2.5%\n3Y,3%",
        "Country,Euro,Norway\n1,0.02,0.1\n2,0.025,0.1\n3,0.03,0.1",
    ],
)
def test_a_list_of_spot_rates(load, content):
    assert load("curve", content).market.curve.spot == [0.02, 0.025, 0.03]


@pytest.mark.parametrize("ufr", ["3.45", "3.45%", "0.0345"])
def test_the_ufr_may_be_in_per_cent_or_a_fraction(load, ufr):
    assert load("curve", f",Euro,Norway\nUFR,{ufr},{ufr}\n1,0.02,0.03").market.curve.ufr == 0.0345


def test_missing_terms_get_a_constant_forward_rate(load):
    growth = (1 + np.array(load("curve", "term,spot\n1,0.01\n4,0.03").market.curve.spot)) ** np.arange(1, 5)
    assert growth[1:] / growth[:-1] == pytest.approx((1.03**4 / 1.01) ** (1 / 3))


def test_par_swaps_are_worth_par_on_their_curve(load):
    spot = np.array(load("curve", "term,swap rate\n1,0.02\n2,0.025\n5,0.03", cra=15).market.curve.spot)
    discount = (1 + spot) ** -np.arange(1, 6)
    for term, rate in ((1, 0.02), (2, 0.025), (5, 0.03)):
        assert (rate - 0.0015) * discount[:term].sum() + discount[term - 1] == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize(
    "content",
    [
        "age,male,female\n40,0.002,0.001\n41,0.003,0.002",
        "Tafel 2025\nAlter;Frauen (‰);Männer (‰)\n41;2;3\n40;1;2",
        "x,qx,y,qy\n40,0.002,40,0.001\n41,0.003,41,0.002",
        "x,qx,qy\n40,0.002,0.001\n41,0.003,0.002",
        ",Men,,Women,\nAge,2nd order,1st order,2nd order,1st order\n40,0.0001,0.002,0.0001,0.001\n41,0,0.003,0,0.002",
        "age,male (loading 34%),female (loading 34 %)\n40,0.002,0.001\n41,0.003,0.002",
    ],
)
def test_a_mortality_table(load, content):
    table = load("mortality", content).mortality.table
    assert (table.first_age, table.male, table.female) == (40, [0.002, 0.003], [0.001, 0.002])


def test_two_xtbml_files_make_one_table(load, tmp_path, caplog):
    men = load("mortality", xtbml("Tafel Männer (Male)", [0.002, 0.003]))
    assert men.mortality.table.female[0] == Mortality().rates("female")[20]
    assert "no female rates, so these stay" in caplog.text
    (tmp_path / "men.toml").write_text(model_to_toml(men), encoding="utf-8")
    both = load("mortality", xtbml("Table - Female", [0.001, 0.0015]), tmp_path / "men.toml").mortality.table
    assert (both.male, both.female) == ([0.002, 0.003], [0.001, 0.0015])
    assert both.name == "file.csv (female); file.csv (male)"


def test_tariffs_in_german(load):
    content = "Tarif;von;bis;Garantiezins;Zillmersatz (‰);β\nAlt;1980;2003;3,25%;40;3%\nNeu;2004;;0,9%;25;2,5%"
    old, new = load("tariffs", content, "surrender-2018").tariffs
    assert (old.name, old.last_year, old.pricing_rate, old.alpha, old.beta) == ("Alt", 2003, 0.0325, 0.04, 0.03)
    assert (new.first_year, new.last_year, new.guaranteed_rate) == (2004, None, None)


def test_a_tariff_valid_until_9999_is_still_on_sale(load):
    content = "Tarif;gültig ab;gültig bis;Zins;α;β\nK;01.01.1980;31.12.9999;1%;4%;3%"
    (tariff,) = load("tariffs", content, "surrender-2018").tariffs
    assert (tariff.first_year, tariff.last_year) == (1980, None)


def test_holdings_beside_a_sheet_of_notes(load, caplog):
    rows = [["Name", "Art", "Nominale", "Kupon", "Laufzeit", "BW"], ["Total SE", "Staatsanleihen", 100, 0.02, 5, 99]]
    (bond,) = load("assets", workbook(Hinweise=[["Entwurf"]], Bestand=rows)).assets.bonds
    assert tuple(bond.model_dump().values())[:6] == (100, 0.02, 5, 99, None, "government")
    assert "Bonds without a market value (1) are priced on the risk-free curve" in caplog.text


def test_a_term_that_contradicts_the_maturity_gets_a_question(load):
    content = "Nennwert;Kupon;Laufzeit;Fälligkeit\n100;2%;30;15.02.2031"
    with pytest.raises(InputError, match=r"row 2, column C 'Laufzeit': does not fit the maturity.*columns\.term"):
        load("assets", content)
    assert [load("assets", content, **{"columns.term": answer}).assets.bonds[0].term for answer in ("", "C")] == [6, 30]
    assert load("assets", content.replace(";30;", ";5,1;")).assets.bonds[0].term == 5


@pytest.mark.parametrize(("title", "unit", "nominal"), [("in TEUR", " (TEUR)", 5000), ("über 3 Mio. EUR", "", 5)])
def test_a_title_does_no_harm_where_it_leaves_no_doubt_about_the_unit(load, title, unit, nominal):
    assert load("assets", f"Bestand {title}\nNennwert{unit};Kupon;Laufzeit\n5;2%;3").assets.bonds[0].nominal == nominal


def test_holdings_become_the_actual_assets(load):
    content = (
        "Art;Nennwert (Mio. EUR);Kupon;Fälligkeit;Buchwert;Zeitwert;Rating\n"
        "Pfandbrief;2;1,5%;15.08.2030;1.990.000;1.800.000;AA+\nAnleihe;1;3%;2026;;;Baa2\nStaatsanleihe;1;0%;2040;;;\n"
        "Aktien;;;;50;60;\nPrivate Equity;;;;10;20;\nImmobilien;;;;15;20;\n"
    )
    assets = load("assets", content, "surrender-2018", {"valuation_year": 2025}).assets
    assert [tuple(bond.model_dump().values())[:6] for bond in assets.bonds] == [
        (2e6, 0.015, 5, 1.99e6, 1.8e6, "covered-AA"),
        (1e6, 0.03, 1, None, None, "BBB"),
        (1e6, 0.0, 15, None, None, "government"),
    ]
    assert (assets.basis, assets.stock_book_value, assets.stock_market_value) == ("actual", 75, 100)
    assert (assets.property_share, assets.type2_share) == (0.2, 0.25)


TARIFF = "name,first_year,pricing_rate,alpha,beta"
REFUSED = [
    (
        "curve",
        "term,spot\n1,1.75",
        "'1.75' has no per-cent sign; how are the file's rates written? Set market.curve.rates",
    ),
    ("curve", "term,spot\n1,-0.42\n2,0.1", "row 2, column B 'spot': '-0.42' has no per-cent sign"),
    ("curve", "term,spot\n1,0.01\n1,0.02", "row 3, column A 'term': repeats a term"),
    ("curve", "term,spot\n1,0.01\n2,", "row 3, column B 'spot': is empty"),
    ("curve", "Quartal;Zins\n4;1%", "lacks a column for term"),
    ("curve", "Laufzeit;Zinsschock\n1;1%", "lacks a column for spot rates"),
    ("curve", "Laufzeit;Spot inkl. VA\n1;1%", "lacks a column for spot rates"),
    ("curve", "term,Euro,Norway\n,0.01,0.01\n2,0.02,0.02", "row 2, column A 'term': is empty"),
    ("curve", "term,a,b\n1,0.01,0.02", "Set market.curve.columns.spot to B: a | C: b"),
    ("curve", "1,0.0x1\n2,0.02\n3,0.02", "row 1, column B: '0.0x1' is not a number"),
    ("mortality", "age,a,b\n40,0.01,0.02", "2 columns could hold the male rates"),
    ("mortality", "age,male second order\n40,0.01", "holds second-order rates"),
    ("mortality", "Tafel 2. Ordnung\nAlter;Männer;Frauen\n40;0,01;0,01", "holds second-order rates"),
    ("mortality", "age,male\n,0.01\n41,0.01", "row 2, column A 'age': is empty"),
    ("mortality", "age,male\n40,0.9\n41,0.95", "a death rate of 90.0% at age 40 is not plausible"),
    ("mortality", "age,male\n40,0.01\n41,\n42,0.01", "row 3, column B 'male': is empty"),
    ("mortality", "age,male,age,female\n40,0.01,41,0.01", "Set mortality.table.columns.age"),
    ("mortality", xtbml("T", [0.1]).replace(b"<AxisDef", b'<AxisDef id="Duration"/><AxisDef'), "select and generation"),
    ("mortality", b'<!DOCTYPE a [<!ENTITY b "c">]><XTbML>&b;</XTbML>', "declares a document type"),
    ("tariffs", f"{TARIFF}\nA,1980,1%,4%,3%\nB,2000,1%,4%,3%", "row 3, column B 'first_year': years of sale must not"),
    ("tariffs", f"{TARIFF},product\nA,1980,1%,4%,3%,Pflege", "row 2, column F 'product': 'Pflege' is not one of"),
    (
        "assets",
        "nominal,coupon,term,market value\n1000000,1%,5,98.5",
        "column D 'market value': is far from the nominal",
    ),
    ("assets", "nominal,coupon,maturity\n100,1%,2020", "the bond has matured"),
    ("assets", "nominal,coupon,term,currency\n100,1%,5,USD", "Set assets.file.fx.USD to the USD for 1 EUR"),
    ("assets", "Name;Nennwert;Kupon;Laufzeit\nA;100;1%;5\nSumme:;100;1%;5", "row 3, column A 'Name': 'Summe:' marks a"),
    ("assets", "Anlagen (in TEUR)\nNennwert;Kupon;Laufzeit\n100;1%;5", "'Anlagen (in TEUR)' names a unit"),
    ("portfolio", ";;;;TEUR\nAlter;Sex;Dauer;Beginn;VS\n30;m;30;2010;50", "row 1, column E: 'TEUR' names a unit"),
    ("assets", "type,market value\nswaption,5", "'swaption' is not one of bond"),
    ("assets", "type,market value\nstock,5", "row 2: stocks and property need a book value"),
]


@pytest.mark.parametrize(("kind", "content", "message"), REFUSED, ids=range(len(REFUSED)))
def test_a_doubtful_or_bad_file_is_refused_with_its_place(load, kind, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(kind, content)


@pytest.fixture
def templates(tmp_path, cli):
    (tmp_path / "data").mkdir()
    for kind in FILE_KEYS:
        (tmp_path / "data" / f"{kind}.csv").write_text(cli("template", kind)[1], encoding="utf-8")
    return tmp_path / "data"


MODEL = """
tariffs.file = "data/tariffs.csv"
assets.file = "data/assets.csv"
mortality.table = "data/mortality.csv"
market.curve = { path = "data/curve.csv", ufr = 0.04 }
portfolio.file = { path = "data/portfolio.csv", columns = { terminal_bonus = "" } }
"""


def test_a_model_file_names_its_data_relative_to_itself_and_embeds_them(templates):
    (templates.parent / "model.toml").write_text(MODEL)
    model = load_model(templates.parent / "model.toml", {"portfolio.points.1.policies": 7, "tariffs.0.beta": "1%"})
    assert (len(model.tariffs), len(model.assets.bonds), model.market.curve.ufr) == (4, 3, 0.04)
    assert [(point.policies, point.terminal_bonus) for point in model.portfolio.points[:2]] == [(1200, 0), (7, 0)]
    assert (model.tariffs[0].beta, model.mortality.source) == (0.01, "mortality.csv")
    assert model_from_toml(model_to_toml(model).encode(), "copy") == model


def test_what_a_model_file_states_beside_a_path_is_used_or_refused(templates):
    path = templates.parent / "model.toml"
    path.write_text(MODEL + "assets.property_share = 0.5")
    assert load_model(path).assets.property_share == 0.5
    path.write_text(MODEL + "tariffs.0.beta = 0.01")
    with pytest.raises(InputError, match=r"tariffs\.0: cannot stand beside tariffs\.file"):
        load_model(path)


def test_files_replace_the_tariffs_and_policies_of_a_preset_together(templates):
    model = load_model("sample-2025", {key: str(templates / f"{kind}.csv") for kind, key in FILE_KEYS.items()})
    assert ([tariff.name for tariff in model.tariffs][:2], len(model.portfolio.points)) == (["K87", "K00"], 5)


def test_a_model_from_the_browser_opens_no_path(templates):
    path = templates / "curve.csv"
    with pytest.raises(InputError, match=r"market\.curve: names another file"):
        model_from_toml(f"market.curve = '{path}'".encode(), "upload.toml")
    for data in ({"market": {"curve": str(path)}}, {"market": {"curve": {"path": str(path)}}}):
        with pytest.raises(InputError, match=r"market\.curve"):
            parse_model(data)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"market.curve": "nowhere.csv"}, "nowhere.csv: cannot be read"),
        ({"market.curve.country": "Sweden"}, "none is given as market.curve"),
        ({"assets.file": {"path": "a", "name": "x"}}, "assets.file.name: is not an option"),
        ({"portfolio.file": 3}, "portfolio.file: must be the path"),
        ({"portfolio.file": "a", "portfolio.file.point": 3}, "portfolio.file.point: is not an option"),
        ({"portfolio.file": "a", "portfolio.file.rates": "pc"}, "must be one of percent"),
    ],
)
def test_a_wrong_path_or_option_is_named(values, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_model("sample-2025", values)


def test_commas_in_a_list_with_semicolons_are_decimal_marks():
    assert load_model("surrender-2018", {"lapse.rates": "0,08; 0.07"}).lapse.rates == [0.08, 0.07]


def test_market_keys_reach_a_unit_linked_model():
    assert load_model("unit-linked-2010", {"market.r0": 0.011}).unit_linked.market.r0 == 0.011
    model = load_model("surrender-2018", {"market.r0": 0.011})
    assert model.market.r0 == 0.011 != model.unit_linked.market.r0


def test_the_command_line_shows_what_a_file_is_read_as(templates, cli):
    status, out, _ = cli("read", "portfolio", templates / "portfolio.csv", "--set", "portfolio.file.amounts=total")
    assert (status, "3,500 policies in 5 rows" in out, "divided by" in out, "reserves" in out) == (0, True, True, True)
    status, _, error = cli("read", "curve", templates / "assets.csv")
    assert (status, error.startswith("Error: assets.csv")) == (2, True)


@pytest.mark.parametrize(
    ("name", "one_year", "with_va", "ufr"),
    [
        ("EIOPA_RFR_20161231_Term_Structures.xlsx", -0.00302, -0.00172, 0.042),
        ("EIOPA_RFR_20251231_Term_Structures.xlsx", 0.02076, 0.02216, 0.033),
        ("EIOPA_RFR_20251130.zip", 0.0204, 0.0219, 0.033),
        ("osm_LEG_Curves_no_VA.csv", 0.03472, None, 0.033),
        ("extrapolation_2027_example_input.csv", 0.02076, None, 0.033),
    ],
)
def test_published_curves_load(shared, name, one_year, with_va, ufr):
    curve = load_model("sample-2025", {"market.curve": shared / "data" / "eiopa" / name}).market.curve
    assert (curve.spot[0], (curve.spot_with_va or [None])[0], curve.ufr) == pytest.approx((one_year, with_va, ufr))


def test_published_mortality_tables_load(shared, dav_table, caplog):
    def table(name, **columns):
        given = {"path": shared / "data" / name, "columns": columns}
        return load_model("sample-2025", {"mortality.table": given}).mortality.table

    full = "user-files/Germany_Endowments_DAV2008T.csv"
    with pytest.raises(InputError, match=r"columns\.male to H: .*Männer .* 1\. Ordnung / Aggregat"):
        table(full)
    for loaded in (table("dav2008t.csv"), table(full, male="H", female="R")):
        assert (loaded.male, loaded.female) == (dav_table["male"], dav_table["female"])
    assert "dav2008t.csv: First-order death rates of men and women" in caplog.text
    assert table("user-files/soa_t33003_DAV1994T_male.xml").male[:2] == [0.011687, 0.001008]
    assert table("user-files/lifelib_solvency2_input.xlsx", male="F", female="G").female[0] == 0.0021


def test_the_policy_template_has_the_columns_of_every_product(cli, tmp_path):
    rows = ["10,35,male,30,5,,1500,,,,,annuity,1800,10,,", "20,40,female,25,5,,1200,,,,,unit-linked,,,6500,"]
    (tmp_path / "book.csv").write_text(cli("template", "portfolio")[1].strip() + "\n" + "\n".join(rows))
    points = load_model("muster-leben-2025", {"portfolio.file": str(tmp_path / "book.csv")}).portfolio.points
    assert (len(points), points[5].annuity, points[5].guarantee_years, points[6].fund) == (7, 1800, 10, 6500)
