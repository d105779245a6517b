"""What each stress of the market and default modules takes from a company's holdings."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from alm_engine.execution.compiled import TINY, Array
from alm_engine.inputs.exposures import Counterparty
from alm_engine.participating.bonds import Bonds
from alm_engine.participating.company import Company
from alm_engine.regulation.credit import concentration_loss, single_name, type1_loss, type2_loss


class Holding(NamedTuple):
    kind: str  # bond, stock, property or cash
    value: float
    issuer: str = ""
    credit_class: str = ""
    currency: str = ""
    position: int = -1  # among the company's bonds


def _with_cash_loss(company: Company, amount: float) -> Company:
    """The claim stays in the books as a bond that pays nothing, so that the coming year's return bears the loss."""
    nothing, fund = np.zeros(1), company.fund.copy()
    fund["cash"] -= amount
    fund["bond_book"] += amount
    claim = Bonds(nothing, nothing, np.ones(1, int), np.array([amount]), np.array(["government"], dtype=object))
    return replace(company, fund=fund, bonds=company.bonds.joined(claim))


def after_loss(company: Company, holdings: Sequence[Holding], fraction: float) -> Company:
    """After these holdings lose that fraction of their value at once."""
    lost: dict[str, float] = defaultdict(float)
    for each in holdings:
        lost[each.kind] += fraction * each.value
    if lost["bond"]:
        hit = [each.position for each in holdings if each.kind == "bond"]
        company = company.with_bond_losses(fraction * np.isin(np.arange(len(company.bonds.term)), hit))
    apart = min(lost["property"] / max(real_assets(company)["property"], TINY), 1.0)
    stocks = lost["stock"] + apart * company.balance("stocks") * company.property_share
    company = company.with_property_loss(apart)
    if stocks:
        company = company.with_stock_loss(stocks / company.balance("stocks"))
    return _with_cash_loss(company, lost["cash"]) if lost["cash"] else company


def real_assets(company: Company) -> dict[str, float]:
    """The market values of the equities and of the property."""
    stocks, share = company.balance("stocks"), company.property_share
    return {"stock": stocks * (1 - share), "property": stocks * share + company.balance("property")}


def _size(company: Company) -> float:
    """The book value of the investments and the net cash over today's. Counterparties keep that proportion."""
    model, assets = company.model, company.model.assets
    today = model.scaling.bonds * sum(bond.book_value or bond.nominal for bond in assets.bonds)
    today += model.scaling.stocks * (assets.stock_book_value + assets.property_book_value)
    today += assets.cash + assets.other_assets - assets.other_liabilities
    today -= sum(debt.value for debt in model.own_funds.subordinated)
    now = max(sum(map(company.balance, ("bond_book", "stock_book", "property_book", "cash"))), 0.0)
    return now / today if company.date and today > 0 else 1.0


def _counterparties(company: Company) -> list[Counterparty]:
    assets = company.model.assets
    if assets.basis != "actual":
        return []
    rests = {"bank": assets.unnamed("cash"), "receivable": assets.unnamed("other_assets")}
    unnamed = [Counterparty.model_validate({"kind": kind, "amount": rest}) for kind, rest in rests.items() if rest > 0]
    return assets.counterparties + unnamed


def named_holdings(company: Company) -> list[Holding]:
    """Those that name an issuer or a currency. Bonds bought later are diversified, and in the company's currency."""
    assets, bonds, totals, size = company.model.assets, company.bonds, real_assets(company), _size(company)
    held = [
        Holding("bond", value, given.issuer, bonds.credit_class[k], given.currency, k)
        for k, (row, value) in enumerate(zip(bonds.row, bonds.values(company.curves.valuation), strict=True))
        if row >= 0 and ((given := assets.bonds[row]).issuer or given.currency)
    ]
    held += [Holding(e.kind, e.share * totals[e.kind], e.issuer, e.credit_class, e.currency) for e in assets.named]
    held += [Holding("cash", each.amount * size, currency=each.currency) for each in _counterparties(company)]
    return [each for each in held if each.value > 0]


def currency_shocks(company: Company, holdings: Sequence[Holding]) -> list[Company]:
    """Article 188, for each foreign currency. No liability is in one, so only its fall can cost."""
    foreign = sorted({each.currency for each in holdings} - {"", company.model.market.currency})
    fall = company.regime.currency
    return [after_loss(company, [each for each in holdings if each.currency == code], fall) for code in foreign]


def concentration_shocks(company: Company, holdings: Sequence[Holding]) -> list[Company]:
    """For each name above its threshold. An issuer's covered bonds are a name of their own."""
    names: dict[tuple[str, str], list[Holding]] = defaultdict(list)
    for each in holdings:
        if (name := single_name(each.issuer)) and each.credit_class != "government":
            kind = "building" if each.kind == "property" else "covered" * each.credit_class.startswith("covered")
            names[name, kind].append(each)
    assets, shocks = company.bond_value + sum(real_assets(company).values()), []
    for (_, kind), held in names.items():
        values, classes = np.array([each.value for each in held]), [each.credit_class for each in held]
        if loss := concentration_loss(company.regime, kind, values, classes, assets):
            shocks.append(after_loss(company, held, loss / max(values.sum(), TINY)))
    return shocks


def default_losses(company: Company) -> dict[str, float]:
    regime, exposures, size = company.regime, _counterparties(company), _size(company)
    return {
        "default_type1": size * type1_loss(regime, exposures),
        "default_type2": size * type2_loss(regime, exposures),
    }


def spread_losses(company: Company) -> Array:
    """Article 176, for each bond: min(1, a + b x (modified duration - the bracket's start)), duration at least 1."""
    durations = np.maximum(company.bonds.modified_durations(company.curves.valuation), 1.0)
    losses = np.zeros(len(durations))
    for credit_class, brackets in company.regime.spread.items():
        for start, fixed, slope in brackets:
            inside = (company.bonds.credit_class == credit_class) & (durations > start)
            losses[inside] = np.minimum(fixed + slope * (durations[inside] - start), 1.0)
    return losses


def price_shocks(company: Company) -> dict[str, Company]:
    """Equities, property and spreads. The equities in unit-linked funds are of type 1, and not held long-term."""
    regime, assets, totals = company.regime, company.model.assets, real_assets(company)
    limit = regime.symmetric_adjustment_limit
    adjustment = min(max(company.model.stresses.symmetric_adjustment, -limit), limit)

    def equities(share: float, shock: float, long_term: float) -> Company:
        fall = (1 - long_term) * (shock + adjustment) + long_term * regime.equity_long_term
        return after_loss(company, [Holding("stock", share * totals["stock"])], fall)

    listed = equities(1 - assets.type2_share, regime.equity_type1, assets.long_term_type1)
    return {
        "equity_type1": listed.with_linked_loss(regime.equity_type1 + adjustment),
        "equity_type2": equities(assets.type2_share, regime.equity_type2, assets.long_term_type2),
        "property": after_loss(company, [Holding("property", totals["property"])], regime.property),
        "spread": company.with_bond_losses(spread_losses(company)),
    }
