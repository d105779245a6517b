"""The vector kernel against the plain projection of the tests, compiled with numba. Both include their scenarios."""

from collections.abc import Iterator, Sequence
from functools import partial

import numba
import numpy as np

from alm_engine import load_model
from alm_engine.capital.segmentation import Segmenter
from alm_engine.participating.company import Company
from alm_engine.participating.opening import opening_company
from alm_engine.participating.stresses import BASE, Stress
from alm_engine.participating.valuation import value
from benchmarks.timing import Row, seconds
from tests.reference.plain_projection import plain_inputs, plain_value, project_paths

AGREEMENT = 1e-10  # of the assets
_compiled = numba.njit(error_model="numpy")(project_paths)


def _compared(title: str, company: Company, stresses: Sequence[Stress]) -> Iterator[Row]:
    """The plain projection's tables are made beforehand, and the kernel's in the time measured."""
    plainly = partial(plain_value, company, plain_inputs(company, stresses), _compiled)
    own_funds = value(company, stresses)["shareholders"]
    np.testing.assert_allclose(own_funds, plainly()[0], rtol=0, atol=AGREEMENT * company.assets)
    steps = len(stresses) * company.model.simulation.paths * (company.policy_years["step"] > 0).sum()
    plain = seconds(plainly)
    yield f"{title}, plain", f"{plain / steps * 1e9:.1f} ns a model point, year and path"
    for threads in (1, 2):
        vector = seconds(partial(value, company, stresses), repeats=9, threads=threads)
        yield f"{title}, {threads} thread(s)", f"{vector / steps * 1e9:.1f} ns, {plain / vector:.1f} times as fast"


def measure() -> Iterator[Row]:
    endowments = opening_company(load_model("surrender-2018"))
    segmenter = Segmenter(endowments)
    runs = [segmenter.stress("mass", selection) for selection in segmenter.runs(segmenter.order("mass"))]
    yield from _compared("Endowments, one valuation", endowments, [BASE])
    yield from _compared(f"Endowments, a segmentation ({len(runs)} valuations)", endowments, runs)
    yield from _compared("Mixed book, one valuation", opening_company(load_model("muster-leben-2025")), [BASE])
