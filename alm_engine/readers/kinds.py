"""The kinds of file that a model can take in, and reading one into a model."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from alm_engine.errors import InputError, Problem
from alm_engine.inputs.editing import Data, put_value
from alm_engine.inputs.model import Model, parse_model
from alm_engine.readers.assets.columns import locate_holdings
from alm_engine.readers.assets.holdings import read_holdings
from alm_engine.readers.cash_flows.classes import locate_classes, read_classes
from alm_engine.readers.curves.layout import locate_curve
from alm_engine.readers.curves.rates import read_curve
from alm_engine.readers.curves.swaptions import locate_swaptions, read_swaptions
from alm_engine.readers.mortality import annuity_tables
from alm_engine.readers.mortality.death_rates import locate_table, read_death_rates
from alm_engine.readers.policies.book import read_policies
from alm_engine.readers.policies.locating import locate_policies
from alm_engine.readers.policies.tariffs import locate_tariffs, read_tariffs
from alm_engine.readers.reading import Reading
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.options import Options


@dataclass(frozen=True)
class Kind:
    title: str
    locate: Callable[[Document, Options], Layout]
    interpret: Callable[[Document, Layout, Options, Data], Reading]

    def read(self, document: Document, options: Options, data: Data) -> Reading:
        """What the file means for a model, given as complete plain data. The model is not changed."""
        parse_model({"valuation_year": data["valuation_year"]})
        reading = self.interpret(document, self.locate(document, options), options, data)
        own = {key: value for key, value in reading.values.items() if key != "portfolio.points"}
        try:
            parse_model(updated(Model().model_dump(), own))
        except InputError as error:
            raise InputError(*(Problem(document.source, str(problem)) for problem in error.problems[:3])) from None
        return reading.remembered(self.title, document.source, data)


KINDS = {
    "curve": Kind("Risk-free curve", locate_curve, read_curve),
    "swaptions": Kind("Swaption volatilities", locate_swaptions, read_swaptions),
    "mortality": Kind("Mortality table", locate_table, read_death_rates),
    "annuity-table": Kind("Annuity table", annuity_tables.locate_annuity_table, annuity_tables.read_annuity_table),
    "annuity-trend": Kind("Annuity trend", annuity_tables.locate_annuity_trend, annuity_tables.read_annuity_trend),
    "tariffs": Kind("Tariff generations", locate_tariffs, read_tariffs),
    "assets": Kind("Bonds and stocks", locate_holdings, read_holdings),
    "portfolio": Kind("Policies", locate_policies, read_policies),
    "cash-flows": Kind("Cash-flow classes", locate_classes, read_classes),
}


def updated(data: Data, values: Mapping[str, Any]) -> Data:
    """A copy with the values at their dotted keys, not yet validated."""
    data = copy.deepcopy(data)
    for key, value in values.items():
        put_value(data, key, value)
    return data
