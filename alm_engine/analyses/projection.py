"""The lapse SCR at every future date, and the risk margin from it and from approximations (Burkhart 2018, 4.3)."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from alm_engine.analyses.checks import self_checks
from alm_engine.analyses.remarks import with_remarks
from alm_engine.analyses.result import Result, sampled
from alm_engine.capital.future import at_each_date, on_future_paths
from alm_engine.capital.segmentation import Segmenter
from alm_engine.capital.stresses import LAPSE_STRESSES, for_life_module
from alm_engine.estimates import positive_part, standard_error
from alm_engine.execution.compiled import Array
from alm_engine.execution.runtime import stage
from alm_engine.inputs.model import Model
from alm_engine.participating.company import Company
from alm_engine.participating.opening import opening_company
from alm_engine.participating.run_off import run_off
from alm_engine.participating.valuation import trace_paths
from alm_engine.regulation.aggregation import risk_margin_weights

STRESSES = LAPSE_STRESSES | {"lapse": "Largest of the three"}
APPROXIMATIONS = {
    "driver_a": "Driver A: guaranteed benefits",
    "driver_b": "Driver B: best estimate",
    "driver_c": "Driver C: premiums",
    "grid_points": "Grid points",
}
DRIVER_PATHS = 4096


class _Date(NamedTuple):
    scr: Array  # [stress, batch]
    driver_a: Array  # [stress]
    segments: list[dict[str, Any]]


def _revalue(company: Company) -> _Date:
    segmenter = Segmenter(for_life_module(company))
    selected, changes = segmenter.select(company.model.segmentation.method), segmenter.guaranteed_changes
    segments = [
        {"stress": name, "year": company.model.valuation_year + company.date, "group": label}
        | {"stressed": group in selected[name], "guaranteed": bool(changes[name][group] > 0)}
        for name in LAPSE_STRESSES
        for group, label in enumerate(segmenter.groups.names)
    ]
    scr = positive_part(np.array([segmenter.loss(name, selected[name]) for name in LAPSE_STRESSES]))
    return _Date(scr, np.array([np.maximum(changes[name], 0.0).sum() for name in LAPSE_STRESSES]), segments)


def _future_values(company: Company, dates: int) -> dict[str, Array]:
    """Drivers B and C: today's value of the flows after each date, carried forward to it."""
    names = {"driver_b": "best_estimate", "driver_c": "premium_value"}
    traced = trace_paths(company, lambda field: {key: field(name) for key, name in names.items()}, most=DRIVER_PATHS)
    so_far = {key: np.concatenate([[0.0], values.mean(axis=(1, 2))]) for key, values in traced.items()}
    return {
        key: ((total[-1] - total) / company.curves.valuation[: len(total)])[:dates] for key, total in so_far.items()
    }


def _scaled(first: float, driver: Array) -> Array:
    """Today's SCR in proportion to the driver; not defined where the driver starts at or below 0."""
    if driver[0] <= 0:
        return np.full(len(driver), np.nan if first > 0 else 0.0)
    return first * np.maximum(driver, 0.0) / driver[0]


def with_grid_points(scr: pd.DataFrame, grid_points: Sequence[int]) -> dict[str, pd.DataFrame]:
    """The `scr` table with the interpolation between these years, and the `risk_margin` table that follows.

    Today is always a grid point, and after the last one the SCR falls to 0 at the end of the run-off.
    """
    curves = {name: scr[scr["stress"] == name].copy() for name in STRESSES}
    dates = len(curves["mass"])
    knots = sorted({0, dates} | {point for point in grid_points if point < dates})
    for name in LAPSE_STRESSES:
        explicit = np.append(curves[name]["explicit"].to_numpy(), 0.0)
        curves[name]["grid_points"] = np.interp(np.arange(dates), knots, explicit[knots])
    for key in APPROXIMATIONS:
        curves["lapse"][key] = np.max([curves[name][key].to_numpy(float) for name in LAPSE_STRESSES], axis=0)
    rows = []
    for name, curve in curves.items():
        margins = {
            key: float(curve["weight"].to_numpy() @ curve[key].to_numpy(float)) for key in ("explicit", *APPROXIMATIONS)
        }
        for key, margin in margins.items():
            error = margin / margins["explicit"] - 1 if margins["explicit"] > 0 else np.nan
            rows.append({"stress": name, "method": key, "risk_margin": margin, "error": error})
    return {"scr": pd.concat(curves.values(), ignore_index=True), "risk_margin": pd.DataFrame(rows)}


def projection(model: Model) -> Result:
    company = opening_company(model)
    with stage(0, 0.97, "Revaluing at each date"):
        dates: list[_Date] = at_each_date(_revalue, [company, *run_off(on_future_paths(company))[1:]])
    by_stress = np.array([date.scr for date in dates])
    binding = by_stress[np.arange(len(dates)), by_stress.mean(axis=-1).argmax(axis=1)]
    explicit = dict(zip(STRESSES, [*by_stress.transpose(1, 0, 2), binding], strict=True))
    weights = risk_margin_weights(company.regime, company.curves.basic, len(dates))
    with stage(0.97, 1, "Risk drivers and self-checks"):
        drivers, checks = _future_values(company, len(dates)), self_checks(company)
    frames = []
    for column, (name, batches) in enumerate(explicit.items()):
        scr = batches.mean(axis=-1)
        frame = {"stress": name, "year": model.valuation_year + np.arange(len(dates)), "weight": weights}
        frame |= {"explicit": scr, "se": standard_error(batches)}
        if name in LAPSE_STRESSES:
            own = {"driver_a": np.array([date.driver_a[column] for date in dates])}
            frame |= {key: _scaled(scr[0], driver) for key, driver in (own | drivers).items()}
        frames.append(pd.DataFrame(frame))
    tables = with_grid_points(pd.concat(frames, ignore_index=True), model.segmentation.grid_points)
    tables["segments"] = pd.DataFrame([row for date in dates for row in date.segments])
    figures = {
        f"risk_margin_{name}": sampled(
            f"Risk margin, {LAPSE_STRESSES.get(name, 'lapse risk').lower()}", weights @ batches
        )
        for name, batches in explicit.items()
    }
    return with_remarks(company, Result(figures, tables, checks))
