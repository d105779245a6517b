"""Endowments, which pay the sum insured on death or at maturity, and savings contracts, which pay their account."""

from alm_engine.participating.products.basis import Basis, Terms
from alm_engine.participating.products.saving import Cover, saving


def _cover(basis: Basis) -> Cover:
    insured = basis.of_contract("sum_insured").astype(float)
    return Cover(insured, *basis.death_rates(), on_death=insured, priced_capital=insured, capital=insured)


def endowment(basis: Basis) -> Terms:
    return saving(basis, _cover(basis))


def savings(basis: Basis) -> Terms:
    return saving(basis, _cover(basis)._replace(pays_account=True, zillmerised=False))
