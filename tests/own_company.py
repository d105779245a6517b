"""An invented company as its user would have it: four files and an annual report."""

from functools import cache

from alm_engine.readers.templates import template
from tests.uploads import policy_list

TARIFFS = template("tariffs")
BASES = {1999: (0.035, 0.035), 2012: (0.0275, 0.04), 2021: (0.0125, 0.025), 2025: (0.0025, 0.025)}  # rate and alpha
HOLDINGS = """\
type,nominal,coupon,term,book_value,market_value,credit_class
bond,2600000,2.50%,6,2600000,2560000,government
bond,1900000,3.00%,15,1900000,1850000,covered-AAA
bond,900000,3.75%,8,900000,920000,A
stock,,,,500000,620000,
"""
BALANCE_SHEET = {
    "annual_report.bonds": 5_400_000,
    "annual_report.stocks": 500_000,
    "annual_report.equity": 150_000,
    "annual_report.zzr": 0,
    "portfolio.free_rfb": 120_000,
}
ACCOUNTS = {
    "annual_report.premiums": 480_000,
    "annual_report.single_premiums": 50_000,
    "annual_report.administration_costs": 12_900,
    "annual_report.acquisition_costs": 24_000,
    "annual_report.new_policies": 15,
    "annual_report.new_premium_sum": 600_000,
    "portfolio.last_yield": 0.0235,
}


def _reserve(policy):
    """Zillmerised, but without deaths and running charges: near the tariff's, and not equal to it."""
    rate, alpha = next(bases for last, bases in BASES.items() if 2026 - policy.elapsed <= last)
    done, whole = ((1 + rate) ** years - 1 for years in (policy.elapsed, policy.term))
    premium_sum = 1.04 * policy.term * rate / (1 + rate) / whole
    return round(policy.sum_insured * (done / whole - alpha * premium_sum * (1 - done / whole)), 2)


@cache
def policies(count=300):
    book = policy_list(count).assign(premium_term=lambda book: book["term"]).drop(columns="annual_premium")
    return book.assign(reserve=list(map(_reserve, book.itertuples())))


def write_files(folder):
    texts = {"curve": template("curve"), "tariffs": TARIFFS, "holdings": HOLDINGS}
    for name, text in (texts | {"bestand": policies().to_csv(index=False)}).items():
        (folder / f"{name}.csv").write_text(text)
    keys = {"market.curve": "curve", "tariffs.file": "tariffs", "assets.file": "holdings", "portfolio.file": "bestand"}
    return {key: str(folder / f"{name}.csv") for key, name in keys.items()}
