import pytest

from alm_engine import InputError
from alm_engine.readers.templates import template

QUOTES = [(5, 5, 0.00741), (5, 10, 0.0071), (10, 5, 0.0071), (10, 10, 0.00685)]


@pytest.mark.parametrize(
    "content",
    [
        "expiry,tenor,volatility\n5,5,0.00741\n5,10,0.0071\n10,5,0.0071\n10,10,0.00685\n",
        "Option expiry;Swap tenor;Normal vol (bp)\n10Y;10Y;68,5\n5Y;5Y;74,1\n60M;10Y;71\n10Y;5Y;71\n",
        "EUR ATM normal,,,\nExpiry \\ Tenor,6M,5Y,10Y\n3M,80,79,75\n5Y,,74.1,71.0\n10Y,77,71.0,68.5\n",
        ";5;10\n5;0,741%;0,71%\n10;0,71%;0,685%\n",
    ],
)
def test_lists_and_matrices_in_any_unit(load, content):
    swaptions = load("swaptions", content).market.swaptions
    assert [(each.expiry, each.tenor, each.volatility) for each in swaptions] == QUOTES


def test_the_template_can_be_fitted(load):
    assert load("swaptions", template("swaptions"), values={"market.fit_swaptions": True}).market.fit_swaptions


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Black volatilities,,\n,5Y,10Y\n5Y,28,27\n", "row 1.*says 'Black'"),
        (",5Y,10Y\n5Y,28%,27%\n", "row 2.*is no normal volatility"),
        (",5Y,10Y\n5Y,0.28,0.27\n", "how are the file's rates written"),
        (",5Y,10Y\n5Y,70,0.7\n", "row 2.*is no normal volatility"),
        (",5Y,10Y\n5Y,70,71\n5Y,70,71\n", "row 3.*repeats"),
        ("Tenor/Expiry,5Y,10Y\n5Y,70,71\n", "tenors down"),
        (",5Y,10Y\n6M,70,71\n", "has no swaption"),
        ("expiry,volatility\n5,70\n", "lacks a column for tenor"),
    ],
)
def test_what_cannot_be_normal_volatilities_is_refused(load, content, message):
    with pytest.raises(InputError, match=message):
        load("swaptions", content)
