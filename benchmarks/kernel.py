"""The vector kernel against the plain projection of the tests, compiled with numba. Both include their scenarios."""

from collections.abc import Iterator
from functools import partial

import numba
import numpy as np

from alm_engine import load_model
from alm_engine.capital.segmentation import Segmenter
from alm_engine.participating.opening import opening_company
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import value
from benchmarks.timing import Row, seconds
from tests.reference import plain_projection


def measure() -> Iterator[Row]:
    for name in ("simulate_market", "find_level", "project_path", "project_paths"):
        setattr(plain_projection, name, numba.njit(error_model="numpy")(getattr(plain_projection, name)))
    company = opening_company(load_model("surrender-2018"))
    segmenter = Segmenter(company)
    runs = [segmenter.stress("mass", selection) for selection in segmenter.runs(segmenter.order("mass"))]
    for title, stresses in (("One valuation", [BASE]), (f"A segmentation ({len(runs)} valuations)", runs)):
        own_funds, _ = plain_projection.plain_value(company, stresses)
        np.testing.assert_allclose(value(company, stresses)["shareholders"], own_funds, rtol=0, atol=1e-4)
        steps = len(stresses) * company.model.simulation.paths * (company.policy_years["step"] > 0).sum()
        plain = seconds(partial(plain_projection.plain_value, company, stresses))
        yield f"{title}, plain", f"{plain / steps * 1e9:.1f} ns a cohort, year and path"
        for threads in (1, 2):
            vector = seconds(partial(value, company, stresses), repeats=9, threads=threads)
            yield f"{title}, {threads} thread(s)", f"{vector / steps * 1e9:.1f} ns, {plain / vector:.1f} times as fast"
