"""Asset lists as they come: kinds, codes, prices, currencies, funds and long lists."""

import re

import numpy as np
import pytest

from alm_engine import InputError, load_model
from alm_engine.readers.assets.vocabulary import kind_of, kind_of_cic
from alm_engine.readers.model_files import model_to_toml
from alm_engine.readers.tables.columns import plain
from tests.uploads import workbook

TEMPLATE = [
    "1_Portfolio identifying data,4_Portfolio currency ( B ),12_CIC code of the instrument,14_Identification code,"
    "19_Nominal amount,21_Quotation currency (A),22_Market valuation in quotation currency (A),"
    "24_Market valuation in portfolio currency (B),33_Coupon rate,39_Maturity date,52_Issuer country,"
    "59_Credit quality step,90_Modified duration",
    "F1,EUR,XL11,B1,400,EUR,400,400,2.5,2031-12-15,IT,3,5",
    "F1,EUR,US21,B2,250,USD,250,200,0.1,2030-12-15,US,2,4",
    "F1,EUR,XT72,C,110,EUR,110,110,,,DE,1,",
    "F1,EUR,XT79,L,-10,EUR,-10,-10,,,,,",
    "F1,EUR,XL44,F2,,EUR,300,300,,,LU,,",
    "F2,EUR,DE31,S,,EUR,9000,9000,,,DE,,",
]


@pytest.fixture
def assets(load):
    return lambda content, **options: load("assets", content, **options).assets


@pytest.mark.parametrize(
    ("kind", "texts"),
    {
        "covered bond": "Namenspfandbrief, Hypothekenpfandbriefe, Öffentlicher Pfandbrief, Covered Bonds",
        "bond": "Schuldscheindarlehen, Nachranganleihe, Inhaberschuldverschreibungen, Corporate Bond, Aktienanleihe",
        "member state bond": "Bundesobligation, Länderanleihe, Landesschatzanweisung",
        "loan": "Hypothekendarlehen, Mortgage loans, Policendarlehen",
        "deposit": "Festgeld, Einlagen bei Kreditinstituten, Termingeld",
        "property": "Grundstücke, Immobilienfonds, Real Estate",
        "stock": "Aktien, Aktienfonds, Equity type 1",
        "stock type 2": "Private Equity, Aktien Typ 2, Beteiligungen, Hedgefonds",
        "fund": "Spezialfonds, Rentenfonds, Investmentanteile, Bond fund",
        "": "Swaption, Wandelanleihe, Sonstiges, Aktiengesellschaft",
    }.items(),
)
def test_kinds_are_told_by_their_stems(kind, texts):
    assert {text: kind_of(plain(text)) for text in texts.split(", ")} == dict.fromkeys(texts.split(", "), kind)


def test_cic_codes():
    codes = {"de11": "government bond", "de26": "covered bond", "fr21": "bond", "de31": "stock", "xl31": "stock type 2"}
    codes |= {"lu42": "fund", "xt72": "cash", "xt84": "loan", "xt91": "property", "xle2": "derivative", "abc": ""}
    assert {code: kind_of_cic(code) for code in codes} == codes


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("Bundesanleihe;;;AAA", "government"),
        ("Länderanleihe;;;-", "government"),
        ("Staatsanleihe;IT0000000001;;BBB+", "government"),
        ("Staatsanleihe;XS0000000001;Spanien;A- (neg)", "government"),
        ("Staatsanleihe;XS0000000001;MX;Baa2", "BBB"),
        ("Staatsanleihe;XS0000000001;PL;A", "A"),
        ("Staatsanleihe;;;AA", "government"),
        ("Namenspfandbrief;;;Aaa", "covered-AAA"),
        ("SSD;;;n/a", "unrated"),
    ],
)
def test_credit_classes(assets, row, expected):
    (bond,) = assets(f"Art;ISIN;Land;Rating;Nominal;Kupon;Laufzeit\n{row};100;2%;5").bonds
    assert bond.credit_class == expected


def test_a_rated_bond_of_an_unknown_state_gets_a_question(assets):
    content = "Art;Rating;Nominal;Kupon;Laufzeit\nStaatsanleihe;BBB;100;2%;5"
    with pytest.raises(InputError, match=r"Set assets\.file\.values\.type\.staatsanleihe to member state bond"):
        assets(content)
    answers = ("member state bond", "bond")
    found = [assets(content, **{"values.type.staatsanleihe": each}).bonds[0].credit_class for each in answers]
    assert found == ["government", "BBB"]


def test_prices_and_units(assets):
    found = assets(
        "Art;Nominal;Stück;Kupon;Laufzeit;Kurs in %;Buchkurs\nAnleihe;2000;;2%;5;98,5 %;101\nAktien;;30;;;12,5;10"
    )
    assert (found.bonds[0].market_value, found.bonds[0].book_value) == (1970, 2020)
    assert (found.stock_market_value, found.stock_book_value) == (375, 300)


def test_other_currencies_are_converted_at_the_users_rates(assets):
    content = "Art;Whg;Nominal;Kupon;Laufzeit;Buchwert;Zeitwert\nAnleihe;USD;1250;2%;5;1000;990\nAktien;CHF;;;;50;80"
    with pytest.raises(InputError, match=r"(?s)fx\.USD.*file\.foreign to euro"):
        assets(content)
    found = assets(content, foreign="euro", **{"fx.USD": "1,25"})
    assert (found.bonds[0].nominal, found.bonds[0].market_value, found.bonds[0].currency) == (1000, 990, "USD")
    assert (found.stock_market_value, found.named[0].currency, found.named[0].share) == (80, "CHF", 1)
    found = assets(content, foreign="own", **{"fx.USD": 1.25, "fx.CHF": 0.8})
    assert (found.bonds[0].market_value, found.stock_market_value) == (792, 100)
    by_header = assets(
        content.replace("Buchwert;Zeitwert", "Buchwert EUR;Zeitwert in FW"), **{"fx.usd": 1.25, "fx.CHF": 0.8}
    )
    assert (by_header.bonds[0].book_value, by_header.bonds[0].market_value) == (1000, 792)


def test_issuers_cash_and_a_total(assets, caplog):
    found = assets(
        "Art;Emittent;Nominal;Kupon;Laufzeit;Buchwert;Zeitwert;Rating\nAnleihe;A AG;100;2%;5;100;99;A\n"
        "Aktien;A AG;;;;20;30;A\nAktien;;;;;10;90;\nTagesgeld;B Bank;;;;40;;AA\nSumme;;100;;;170;219;"
    )
    assert (found.bonds[0].issuer, found.named[0].issuer, found.named[0].share) == ("A AG", "A AG", 0.25)
    assert (found.cash, found.counterparties[0].name, found.counterparties[0].credit_class) == (40, "B Bank", "AA")
    assert "Row 6: left out as a total, which agrees" in caplog.text


def test_property_is_held_apart_in_a_model_that_does_so(load, tmp_path):
    (tmp_path / "m.toml").write_text(
        model_to_toml(load_model("sample-2025")).replace("property_market_value = 0.0", "property_market_value = 5.0"),
        encoding="utf-8",
    )
    found = load("assets", "Art;Buchwert;Zeitwert\nAktien;1;2\nGrundstücke;3;4", tmp_path / "m.toml").assets
    assert (found.stock_market_value, found.property_book_value, found.property_share) == (2, 3, 0)


def test_a_template_on_its_own_with_a_fund_inside(assets):
    found = assets("\n".join(TEMPLATE))
    assert [(b.nominal, b.coupon, b.credit_class) for b in found.bonds] == [
        (400, 0.025, "government"),
        (200, 0.001, "A"),
    ]
    assert (found.cash, found.other_liabilities, found.stock_market_value, found.type2_share) == (110, 10, 300, 0)


def test_a_fund_in_the_list_is_looked_through(assets):
    rows = [["Art", "ISIN", "Buchwert", "Zeitwert"], ["Spezialfonds", "F1", 82, 100], ["Rentenfonds", "F9", 5, 10]]
    found = assets(workbook(Bestand=rows, Fonds=[line.split(",") for line in TEMPLATE]))
    assert [(b.nominal, b.book_value) for b in found.bonds] == [(40, pytest.approx(32)), (20, pytest.approx(16))]
    assert (found.cash, found.stock_market_value, found.stock_book_value) == pytest.approx((11, 40, 29))
    assert found.type2_share == pytest.approx(0.25)


def test_more_than_10_000_bonds_keep_their_cash_flows(assets):
    random = np.random.default_rng(1)
    nominal, coupon, term = (
        random.integers(1, 900, 12_000) * 1000,
        random.integers(0, 50, 12_000),
        random.integers(1, 30, 12_000),
    )
    rows = [f"I{k % 4000},{nominal[k]},{coupon[k] / 10}%,{term[k]},{nominal[k] * 0.9:.0f}" for k in range(12_000)]
    bonds = assets("issuer,nominal,coupon,term,market value\n" + "\n".join(rows)).bonds
    assert 1_000 < len({bond.issuer for bond in bonds}) < len(bonds) <= 10_000
    for name, amounts in (("nominal", nominal), ("market_value", 0.9 * nominal)):
        assert np.bincount([b.term for b in bonds], [getattr(b, name) for b in bonds]) == pytest.approx(
            np.bincount(term, amounts)
        )
    coupons = np.bincount([b.term for b in bonds], [b.coupon * b.nominal for b in bonds])
    assert coupons == pytest.approx(np.bincount(term, nominal * coupon / 1000))


@pytest.mark.parametrize(
    ("extra", "cell", "message"),
    [
        ("Devise", "USD", "Set assets.file.headers.devise to currency"),
        ("Ansatz", "950000", "Set assets.file.headers.ansatz to"),
        ("Einstufung", "BBB", "Set assets.file.headers.einstufung to credit_class"),
        ("Börsenkurs", "79,5", "price (read it as: Price)"),
        ("Status", "verkauft", "Set assets.file.headers.status to still_held"),
        ("Gruppe", "Pfandbrief", "Set assets.file.headers.gruppe to type"),
        ("Zeitwert 31.12.2024;Zeitwert 31.12.2025", "950000;960000", "2 columns could hold the market value"),
        ("Zeitwert USD", "950000", "Set assets.file.fx.USD"),
    ],
)
def test_a_column_that_could_count_gets_a_question(assets, extra, cell, message):
    with pytest.raises(InputError, match=re.escape(message)):
        assets(f"Nominal;Kupon;Laufzeit;{extra}\n1000000;2%;5;{cell}")


def test_columns_that_cannot_count_get_none(assets):
    header = "Nominal;Kupon;Laufzeit;WKN;Bezeichnung;Stückzinsen;Duration;Rendite;Kaufdatum;Depot;Währung;Branche"
    (bond,) = assets(f"{header}\n1000000;0,02;5;113548;Aktien AG 2030;1234,56;4,7;2,1;03.04.2020;4711;EUR;Banken").bonds
    assert (bond.nominal, bond.coupon, bond.market_value) == (1e6, 0.02, None)


def test_a_price_beside_complete_values_is_not_read(assets):
    assert assets("Nominal;Kupon;Laufzeit;Zeitwert;Kurs\n100;2%;5;99;n/a").bonds[0].market_value == 99


@pytest.mark.parametrize(("header", "cell"), [("Marktwert inkl. Stückzinsen", 800), ("Kurswert in %", 80)])
def test_other_headers_of_the_market_value(assets, header, cell):
    assert assets(f"Nominal;Kupon;Laufzeit;{header}\n1000;2%;5;{cell}").bonds[0].market_value == 800


def test_a_title_names_the_currency_and_sold_holdings_are_left_out(assets):
    content = "Bestand in USD\nNominal;Kupon;Laufzeit;Zeitwert;Status\n1000;2%;5;900;aktiv\n500;2%;5;500;verkauft"
    (bond,) = assets(content, **{"fx.USD": 1.25, "headers.status": "still_held"}).bonds
    assert (bond.nominal, bond.market_value, bond.currency) == (800, 720, "USD")


def test_the_cases(shared, assets):
    def read(name, **options):
        return assets((shared / "cases" / f"{name}.csv").read_bytes(), **options)

    for name, option in (("bond_currency", "fx.JPY"), ("small_coupons", "rates")):
        with pytest.raises(InputError, match=f"Set assets.file.{option} "):
            read(name)
    assert read("bond_currency", **{"fx.JPY": 160}).bonds[0].nominal == 6_250_000
    assert [bond.coupon for bond in read("small_coupons", rates="percent").bonds] == [0.001, 0.0001]
    (bond,) = read("bond_headers").bonds
    assert (bond.book_value, bond.market_value, bond.credit_class) == (9e6, 5e6, "BBB")
    assert read("rated_bund").bonds[0].credit_class == "government"
    kinds = read("asset_kinds")
    assert (len(kinds.bonds), sum(b.book_value for b in kinds.bonds) + kinds.stock_book_value) == (5, 7_500_000)
    assert [(b.nominal, b.market_value, b.coupon) for b in read("tpt").bonds] == [
        (1e6, 990e3, 0.025),
        (5e5, 505e3, 0.035),
    ]


def test_a_published_template_has_its_net_assets(shared, assets):
    found = assets((shared / "data/user-files/tpt_v5_sovereign_fund.xlsx").read_bytes())
    worth = found.stock_market_value + found.cash + found.other_assets - found.other_liabilities
    assert (worth, found.type2_share) == (pytest.approx(141_341_877, abs=1), 1)
