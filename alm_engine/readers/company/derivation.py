"""The model's ratios and its new business, from the figures of the annual report."""

import copy
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np

from alm_engine.errors import refuse
from alm_engine.inputs.annual_report import AnnualReport
from alm_engine.inputs.business import Contract, ModelPoint, NewBusiness
from alm_engine.inputs.capital import SubordinatedDebt
from alm_engine.inputs.editing import Data, put_value, spec_of, with_values
from alm_engine.inputs.model import Model, parse_model
from alm_engine.participating.costs import planned_sales
from alm_engine.participating.opening import opening_company
from alm_engine.readers.company.origins import Origins, Source, digest, record

RECENT_YEARS = 3  # of sales, which give new business its tariff, age and term


class Derived(NamedTuple):
    key: str
    value: Any
    formula: str


def _ratio(key: str, figure: str, amount: float, base: float, of: str) -> Derived:
    spec, title, ratio = spec_of(key), spec_of(f"annual_report.{figure}").title, amount / base
    if not (spec.low or 0.0) <= ratio <= (spec.high or 1.0):
        problem = f"is {ratio:,.2%} of {of}, and the model allows {spec.range}. Are both in EUR, and not in thousands?"
        raise refuse(f"annual_report.{figure}", problem)
    return Derived(key, float(f"{ratio:.6g}"), f"{title} over {of}")


def _on_reserves(model: Model, report: AnnualReport) -> Iterator[Derived]:
    """On the reported reserves, or else on the model's, once it has policies."""
    if report.equity is None and report.rfb_allocation is None:
        return
    reserves, bonuses = 0.0, report.bonus_reserves or 0.0
    if report.reserves:
        reserves = report.reserves - (report.zzr or 0.0) - (report.zillmer_receivable or 0.0)
    elif model.is_participating:
        company = opening_company(model.model_copy(update={"shock": type(model.shock)()}))
        reserves, bonuses = company.total("reserve_start"), bonuses or company.total("bonus_reserve")
    if reserves > 0 and report.equity is not None:
        of = "the reserves without the additional interest reserve"
        yield _ratio("management.equity_ratio", "equity", report.equity, reserves, of)
    if reserves > 0 and (allocated := report.rfb_allocation) is not None:
        yield _ratio("portfolio.past_share", "rfb_allocation", allocated, reserves + bonuses, "reserves and bonuses")


def _on_accounts(model: Model, report: AnnualReport) -> Iterator[Derived]:
    if report.zzr is not None:
        yield Derived("zzr.enabled", report.zzr > 0, "Whether the balance sheet has one")
    if report.subordinated is not None:
        debts = [SubordinatedDebt(value=report.subordinated).model_dump()] * bool(report.subordinated)
        yield Derived("own_funds.subordinated", debts, "As tier 2, at its book value")
    if report.rfb_allocation and report.raw_surplus:
        key = "portfolio.past_participation"
        yield _ratio(key, "rfb_allocation", report.rfb_allocation, report.raw_surplus, "the raw surplus")
    if (costs := report.administration_costs) is not None and (premiums := report.regular_premiums):
        yield Derived("costs.basis", "premium-rate", "As costs and premiums are given")
        yield _ratio("costs.administration_rate", "administration_costs", costs, premiums, "regular premiums")
    if (paid := report.acquisition_costs) is not None and (sold := report.new_premium_sum):
        yield (rate := _ratio("costs.acquisition_rate", "acquisition_costs", paid, sold, "the new premium sum"))
        if report.commission is not None:
            yield _ratio("costs.commission", "commission", report.commission, sold, "the new premium sum")
        elif model.costs.commission > rate.value:
            yield Derived("costs.commission", rate.value, "At most the acquisition costs")


def _recent_sales(model: Model) -> tuple[str, list[ModelPoint]] | None:
    """The tariff with the most policies among the latest sales against regular premiums, and those policies."""
    by_tariff: dict[str, list[ModelPoint]] = {}
    points = [p for p in model.portfolio.points if p.term and p.policies and (p.sum_insured or p.annuity)]
    points = [p for p in points if p.premium != 0 and p.premium_term not in (0, 1) and p.elapsed < p.term]
    for point in points if model.portfolio.basis == "in-force" else ():
        if tariff := model.tariff_of(point, model.valuation_year + 1 - point.elapsed):
            by_tariff.setdefault(tariff.name, []).append(point)
    latest = min((p.elapsed for own in by_tariff.values() for p in own), default=0) + RECENT_YEARS
    recent = {name: [p for p in own if p.elapsed < latest] for name, own in by_tariff.items()}
    return max(recent.items(), key=lambda each: sum(p.policies for p in each[1]), default=None)


def _new_business(model: Model, report: AnnualReport) -> Iterator[Derived]:
    if report.new_policies == 0:
        yield Derived("new_business", None, "No policies were sold")
        if model.own_funds.going_concern_reserve:
            yield Derived("own_funds.going_concern_reserve", False, "No policies were sold")
    if not report.new_policies or not (found := _recent_sales(model)):
        return
    tariff, points = found
    typical = max(points, key=lambda point: point.policies)
    size = "annuity" if typical.annuity else "sum_insured"

    def mean(name: str) -> float:
        return float(np.average([getattr(p, name) for p in points], weights=[p.policies for p in points]))

    plan = typical.model_dump(include=set(Contract.model_fields))
    plan.update(tariff=tariff, premium_term=None)
    plan |= {"policies": report.new_policies, "age": int(mean("age")), "term": round(mean("term")), size: mean(size)}
    for _ in range(3 if report.new_premium_sum else 0):  # the premium is linear in the size, but for unit costs
        sales = planned_sales(with_values(model, {"new_business": plan}))
        assert sales is not None and report.new_premium_sum
        plan[size] *= report.new_premium_sum / report.new_policies / float(sales.schedule.premium_sum[0])
        if not 1 <= plan[size] <= (spec_of(f"new_business.{size}").high or 0):
            each = report.new_premium_sum / report.new_policies
            raise refuse("annual_report.new_premium_sum", f"gives {each:,.2f} EUR a new policy. Is it in EUR?")
    formula = f"Like the latest sales of {tariff}" + ", sized to the premium sum" * bool(report.new_premium_sum)
    yield Derived("new_business", NewBusiness(**plan | {size: round(plan[size], 2)}).model_dump(), formula)


def derivations(model: Model) -> list[Derived]:
    """All that the given figures allow. Raises InputError at a figure that gives a ratio outside its range."""
    report = model.annual_report
    return [*_on_reserves(model, report), *_on_accounts(model, report), *_new_business(model, report)]


def with_derived(data: Data, keep: Collection[str] = ()) -> Data:
    """A copy of a valid model with each derived value that is new. What was typed over one stays until it moves."""
    data, origins, model = copy.deepcopy(data), Origins(data), parse_model(data)
    for key, value, formula in derivations(model):
        last = origins.records.get(key, {})
        is_new = (last.get("kind"), last.get("digest")) != ("derived", digest(key, value))
        if is_new and not any(f"{each}.".startswith(f"{key}.") for each in keep):
            put_value(data, key, value)
            record(data, [key], Source("derived", formula))
    return data
