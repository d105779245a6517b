"""The company as it would be had it sold another design, and variations of it."""

from dataclasses import replace
from typing import Any

from alm_engine.analyses.remarks import company_warnings
from alm_engine.analyses.result import Result
from alm_engine.inputs.business import Contract, ModelPoint
from alm_engine.inputs.designs import Design
from alm_engine.inputs.model import Model
from alm_engine.inputs.tariffs import Tariff
from alm_engine.participating.company import Company
from alm_engine.participating.mass_lapse import HOLDINGS
from alm_engine.participating.opening import opening_company

_RATES = {"pricing_rate", "reserving_rate", "guaranteed_rate"}
KEPT = (
    "Designs apply to endowments, savings contracts and deferred annuities. Annuities in payment, term life, "
    "unit-linked policies and cash-flow classes keep their terms, and their profits are in every figure."
)
NO_SAVERS = "No policy of this book saves under an interest guarantee, so no design changes it."


def takes_design(contract: Contract, tariff: Tariff, elapsed: int) -> bool:
    """Whether the policy still saves under an interest guarantee."""
    return tariff.product in ("endowment", "savings") or (tariff.product == "annuity" and elapsed < contract.term)


def redesigned(tariff: Tariff, design: Design) -> Tariff:
    named = {"name": f"{tariff.name} as {design.name}", "first_year": None, "last_year": None}
    return tariff.model_copy(update=design.model_dump(include=_RATES) | named)


def _model_with(model: Model, design: Design, sales_years: int | None) -> Model:
    """The policies of the last years of sale keep their sums insured, and pay the design's premium unless paid-up."""
    next_year = model.valuation_year + 1

    def converted(contract: Contract, year_of_sale: int) -> Contract:
        tariff = model.tariff_of(contract, year_of_sale)
        if tariff is None or not takes_design(contract, tariff, next_year - year_of_sale):
            return contract
        if sales_years is not None and next_year - year_of_sale > sales_years:
            return contract
        repriced = {"premium": None} if isinstance(contract, ModelPoint) and contract.premium else {}
        return contract.model_copy(update={"tariff": redesigned(tariff, design).name, **repriced})

    update: dict[str, Any] = {"tariffs": model.tariffs + [redesigned(tariff, design) for tariff in model.tariffs]}
    if model.portfolio.basis == "past-sales":
        update["cohorts"] = [converted(cohort, cohort.year) for cohort in model.cohorts]
    else:
        points = [converted(point, next_year - point.elapsed) for point in model.portfolio.points]
        update["portfolio"] = model.portfolio.model_copy(update={"points": points})
    return model.model_copy(update=update)


def _with_more_assets(company: Company, book_value: float) -> Company:
    """All holdings grow in proportion, by this book value in total."""
    fund, held = company.fund.copy(), sum(map(company.balance, ("bond_book", *HOLDINGS.values())))
    factor = max(1 + book_value / held, 0.0) if held > 0 else 1.0
    for name in ("bond_book", "written_down", *HOLDINGS, *HOLDINGS.values()):
        fund[name] *= factor
    fund["equity"] += (factor - 1) * held
    return replace(company, fund=fund, bonds=company.bonds.times(factor))


def book_with(company: Company, design: Design, sales_years: int | None) -> Company:
    """Past sales go through the history again. Costs stay; actual holdings are scaled so that equity stays too."""
    book = replace(
        opening_company(_model_with(company.model, design, sales_years), company.regime),
        administration=company.administration,
    )
    if company.model.assets.basis == "actual":
        return _with_more_assets(book, company.balance("equity") - book.balance("equity"))
    return book


def design_books(company: Company) -> dict[str, Company]:
    settings = company.model.product_design
    return {design.name: book_with(company, design, settings.sales_years) for design in settings.designs}


def with_doubled_buffer(company: Company) -> Company:
    """Twice the bonus reserves, and assets to cover them."""
    extra, points, fund = company.total("bonus_reserve"), company.points.copy(), company.fund.copy()
    points["bonus_reserve"] *= 2
    fund["equity"] -= extra
    return _with_more_assets(replace(company, points=points, fund=fund), extra)


def with_scope(company: Company, result: Result) -> Result:
    """Says which part of the book no design changes."""
    owners = [company.policies[k] for k in sorted(set(company.owners))]
    today = company.model.valuation_year + 1
    taking = [
        each.role != "class" and takes_design(each.contract, each.tariff, today - each.year_of_sale) for each in owners
    ]
    warnings = result.warnings + company_warnings(company) + [NO_SAVERS] * (not any(taking))
    return replace(result, notes=result.notes + [KEPT] * (not all(taking)), warnings=list(dict.fromkeys(warnings)))


def book_notes(model: Model) -> list[str]:
    years = model.product_design.sales_years
    sold = "every policy" if years is None else f"the policies sold since {model.valuation_year + 1 - years}"
    past = (
        "The past is run again with it."
        if model.portfolio.basis == "past-sales"
        else "Premiums and reserves are recalculated; sums insured and bonus accounts stay as given."
    )
    return [f"A design takes the place of the three rates of {sold}. {past} Holdings follow the liabilities."]
