"""A company under other assumptions about the future. Its opening state stays as it is."""

from dataclasses import replace
from typing import Any

import numpy as np

from alm_engine.market.curves import TERMS
from alm_engine.participating.company import Company


def changed(company: Company, section: str, **values: Any) -> Company:
    """With other values in one section of the model. Only what a valuation reads from the model follows them."""
    part = getattr(company.model, section).model_copy(update=values)
    return replace(company, model=company.model.model_copy(update={section: part}))


def with_lower_rates(company: Company, fall: float) -> Company:
    """Continuously compounded rates fall in parallel. Under Vasicek that lowers r0 and theta alike."""
    return company.with_curve(company.curves.basic * np.exp(fall * TERMS))
