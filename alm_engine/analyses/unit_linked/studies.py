"""Four studies of the unit-linked book (Kochanski 2010, sections 5 to 8)."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from alm_engine.analyses.result import Figure, Result, sampled
from alm_engine.analyses.unit_linked.book import fraction, model_notes, source_row
from alm_engine.errors import InputError, refuse
from alm_engine.estimates import estimate, positive_part
from alm_engine.execution.compiled import Array
from alm_engine.execution.runtime import stage
from alm_engine.execution.tasks import spread
from alm_engine.inputs.editing import with_values
from alm_engine.inputs.model import Model
from alm_engine.unit_linked.capital import BASES, Capital, aggregate, capital, quotient, reduction_factors
from alm_engine.unit_linked.schedule import Schedule, Sizes, Valuation
from alm_engine.unit_linked.valuation import value

SIZES = np.arange(1, 11) / 10  # shares of the full shock
MULTIPLES = (0.5, 0.75, 1.0, 1.25, 1.5)  # of the term, and of the lapse rates


def _deviation(amount: Array | None, base: Array | None) -> Array | None:
    ratio = None if amount is None or base is None else quotient(amount, base)
    return None if ratio is None else ratio - 1


def _equivalent_sizes(found: Capital, scale: float = 1.0) -> Sizes:
    return {found.gross.worst[risk]: scale * factor for risk, factor in reduction_factors(found.gross).items()}


def equivalent_scenario(model: Model) -> Result:
    """All shocks at once, each reduced by its factor from the charges without profit sharing."""
    with stage(0, 0.7, "Valuing every stress"):
        found = capital(model)
    with stage(0.7, 1, "Valuing the combined shock"):
        combined = value(model, [Valuation(_equivalent_sizes(found), sharing) for sharing in BASES.values()])
    figures, rows = {}, []
    for (basis, side), sources in zip(found.sides.items(), combined.sources, strict=True):
        name, label = ("nscr", "Net basic SCR") if basis == "net" else ("bscr", "Basic SCR")
        loss = side.pvfp() - sources.sum(axis=0)
        figures[name] = sampled(label, side.total())
        figures[f"{name}_scenario"] = sampled(f"{label} by the scenario", loss)
        figures[f"{name}_deviation"] = fraction(f"{label}: scenario against formula", _deviation(loss, side.total()))
        cases = {"base": side.sources["base"], "combined": sources}
        rows += [{"basis": basis, "stress": stress, **source_row(each)} for stress, each in cases.items()]
    factors = pd.DataFrame(
        {"risk": risk, "stress": found.gross.worst[risk], "charge": found.gross.charges[risk].mean(), "factor": factor}
        for risk, factor in reduction_factors(found.gross).items()
    )
    factors["allocated"] = factors["charge"] * factors["factor"]
    notes = model_notes(model)
    if any(figure.value is None for figure in figures.values()):
        notes.append("A deviation is not defined where the formula gives no capital requirement.")
    return Result(figures, {"factors": factors, "stresses": pd.DataFrame(rows)}, notes=notes)


def linearity(model: Model) -> Result:
    """Losses with profit sharing as the shocks grow: of each risk alone, and of all at once against the formula."""
    with stage(0, 0.25, "Valuing every stress"):
        found = capital(model)
    net, worst = found.net, found.gross.worst
    runs = [
        Valuation(sizes)
        for size in SIZES
        for sizes in (*({stress: size} for stress in worst.values()), _equivalent_sizes(found, size))
    ]
    with stage(0.25, 1, "Valuing partial shocks"):
        losses = (net.pvfp() - value(model, runs).pvfp).reshape(len(SIZES), len(worst) + 1, -1)
    within, between = [], []
    for size, (*alone, together) in zip(SIZES, losses, strict=True):
        charges = {}
        for (risk, stress), loss in zip(worst.items(), alone, strict=True):
            charges[risk], (mean, error) = positive_part(loss), estimate(loss)
            within.append(
                {"stress": stress, "size": size, "loss": mean, "se": error, "linear": size * net.loss(stress).mean()}
            )
        formula = aggregate(charges, net.regime, found.gross.rates_fall)
        between.append(
            {"size": size, "together": together.mean(), "se": estimate(together).se, "formula": formula.mean()}
        )
    figures = {
        "together": sampled("Loss from all shocks at once", together),
        "formula": sampled("Aggregated loss", formula),
    }
    return Result(figures, {"within": pd.DataFrame(within), "between": pd.DataFrame(between)}, notes=model_notes(model))


def _key_figures(found: Capital) -> dict[str, Array | None]:
    """The charges are those with profit sharing."""
    totals = {"scr": found.scr, "pvfp": found.net.pvfp(), "ratio": found.ratio, "market": found.net.total("market")}
    return totals | found.net.charges


def _mean(batches: Array | None) -> float:
    return np.nan if batches is None else float(batches.mean())


def _yearly(monthly_rates: Array) -> Array:
    return 1 - (1 - monthly_rates).reshape(-1, 12).prod(axis=1)


def dynamic_lapses(model: Model) -> Result:
    """Run 1 has lapses that follow the fund. Run 2 has fixed ones, at the mean rates of run 1."""
    with stage(0, 0.5, "Run 1: lapses follow the fund"):
        dynamic = capital(with_values(model, {"unit_linked.lapse.dynamic": True}), traced=True)
    rates = np.clip(_yearly(dynamic.values.lapse_rates.mean(axis=-1)), 0, 1)
    changes = {"dynamic": False, "level": 1.0, "rates": rates.tolist()}
    with stage(0.5, 1, "Run 2: fixed lapses at the same mean"):
        fixed = capital(with_values(model, {f"unit_linked.lapse.{key}": each for key, each in changes.items()}))
    first, second, rows = _key_figures(dynamic), _key_figures(fixed), []
    for name in first:
        change = fraction("", _deviation(second[name], first[name]))
        rows.append(
            {
                "figure": name,
                "dynamic": _mean(first[name]),
                "fixed": _mean(second[name]),
                "change": change.value,
                "se": change.se,
            }
        )
    figures = {}
    for name, label, found in (("dynamic", "dynamic lapses", dynamic), ("fixed", "fixed lapses", fixed)):
        figures[f"pvfp_{name}"] = sampled(f"PVFP with {label}", found.net.pvfp())
        figures[f"scr_{name}"] = sampled(f"SCR with {label}", found.scr)
        figures[f"ratio_{name}"] = fraction(f"Solvency ratio with {label}", found.ratio)
    usual = _yearly(Schedule(model).months({})["lapse_rate"])
    years = pd.DataFrame({"year": np.arange(1, len(rates) + 1), "usual": usual, "mean": rates})
    return Result(figures, {"comparison": pd.DataFrame(rows), "lapse_rates": years}, notes=model_notes(model))


def _sweep_point(model: Model) -> dict[str, float]:
    found = capital(model)
    means = {name: _mean(each) for name, each in _key_figures(found).items()}
    return means | {"scr_se": estimate(found.scr).se or 0.0, "pvfp_se": estimate(found.net.pvfp()).se or 0.0}


def sweeps(model: Model) -> Result:
    """The SCR for multiples of the term, rounded to whole years, and of the lapse rates. The premium stays."""
    policy, notes = model.unit_linked, model_notes(model)
    points = [("term", each, "term", max(round(each * policy.term), 1)) for each in MULTIPLES]
    cases: list[tuple[str, float, Model]] = []
    for sweep, multiple, key, setting in [
        *points,
        *(("lapse", each, "lapse.level", each * policy.lapse.level) for each in MULTIPLES),
    ]:
        try:
            changed = with_values(model, {f"unit_linked.{key}": setting})
            Schedule(changed)
        except InputError as error:
            if multiple == 1:
                raise
            notes.append(f"The {sweep} sweep leaves out the multiple {multiple:g}. {error}.")
        else:
            cases.append((sweep, multiple, changed))
    distinct = [model, *(changed for _, multiple, changed in cases if multiple != 1)]
    labels = [f"Sweep point {number} of {len(distinct)}" for number in range(1, len(distinct) + 1)]
    found = dict(spread(_sweep_point, distinct, labels, [each.unit_linked.term for each in distinct]))
    table = pd.DataFrame(
        {"sweep": sweep, "multiple": multiple, "term": changed.unit_linked.term} | found[distinct.index(changed)]
        for sweep, multiple, changed in cases
    )
    ranked = table.sort_values("scr")
    ends = {"lowest": ranked.iloc[0], "highest": ranked.iloc[-1]}
    figures = {f"scr_{end}": Figure(f"{end.capitalize()} SCR", row["scr"], row["scr_se"]) for end, row in ends.items()}
    return Result(figures, {"sweeps": table}, notes=notes)


STUDIES: dict[str, Callable[[Model], Result]] = {
    "equivalent-scenario": equivalent_scenario,
    "linearity": linearity,
    "dynamic-lapses": dynamic_lapses,
    "sweeps": sweeps,
}


def study(model: Model, name: str) -> Result:
    if name not in STUDIES:
        raise refuse(name, "is not a study; choose one of " + ", ".join(STUDIES))
    return STUDIES[name](model)
