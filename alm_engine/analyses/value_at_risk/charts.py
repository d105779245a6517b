"""What the scenarios look like: the distribution of the loss, the loss by market move, and the typical bad year."""

import numpy as np
import pandas as pd

from alm_engine.analyses.value_at_risk.tail import LEVEL, Tail
from alm_engine.execution.compiled import Array

BINS, CELLS = 40, 13
UNSHOWN = 5e-4  # of the scenarios at either end, which join the outermost bin or cell
TYPICAL_OF, ALIKE = 32, 0.5  # scenarios at the quantile; the least cosine between two of one kind


def typical_year(normals: Array, moves: dict[str, Array], found: Tail) -> dict[str, float]:
    """The mean of the commonest kind of scenario at the quantile: falling and rising rates must not cancel."""
    near = found.around_quantile(TYPICAL_OF)
    directions = normals[:, near] / np.linalg.norm(normals[:, near], axis=0)
    alike = directions.T @ directions > ALIKE
    return {name: float(values[near[alike[alike.sum(axis=1).argmax()]]].mean()) for name, values in moves.items()}


def _rounded(values: Array, parts: float, least: float) -> tuple[float, float, float]:
    """A round step that cuts the values' range into at most about so many parts, and that range."""
    low, high = np.quantile(values, [UNSHOWN, 1 - UNSHOWN])
    rough = max((high - low) / parts, least)
    steps = 10 ** np.floor(np.log10(rough)) * np.array([1, 2, 2.5, 5, 10])
    return float(steps[steps >= rough][0]), low, high


def _distribution(losses: Array) -> pd.DataFrame:
    step, low, high = _rounded(losses, 1.5 * BINS, 1e-6 * np.abs(losses).max() + 1e-9)
    in_tail = np.zeros(len(losses))
    in_tail[np.argsort(losses)[-round(LEVEL * len(losses)) :]] = 1
    rows = pd.DataFrame({"loss": np.round(np.clip(losses, low, high) / step), "share": 1.0, "tail_share": in_tail})
    shares = rows.groupby("loss").sum().reindex(np.arange(rows["loss"].min(), rows["loss"].max() + 1), fill_value=0)
    return (shares / len(losses)).set_axis(shares.index * step).reset_index(names="loss")


def _cells(values: Array, least: float) -> Array:
    step, low, high = _rounded(values, CELLS + 4, least)
    return np.round(np.round(np.clip(values, low, high) / step) * step, 6) + 0.0


def tables(moves: dict[str, Array], losses: Array, found: Tail, revalued: Array) -> dict[str, pd.DataFrame]:
    """`losses` are the regression's, and `revalued` those of the tail's scenarios."""
    beyond = np.zeros(len(losses), int)
    beyond[found.positions[found.values < found.quantile]] = 1
    rows = pd.DataFrame({"rate": _cells(moves["rate"], 1e-4), "equity": _cells(moves["equity"], 1e-3)})
    cells = rows.assign(loss=losses, share=1 / len(losses), beyond=beyond).groupby(["rate", "equity"], as_index=False)
    worst = {name: values[found.positions] for name, values in moves.items()}
    return {
        "distribution": _distribution(losses),
        "moves": cells.agg({"loss": "mean", "share": "sum", "beyond": "sum"}),
        "tail": pd.DataFrame(worst | {"loss": revalued, "regression": losses[found.positions]}),
    }
