"""The coming year under real-world probabilities, and the company as any of its scenarios leaves it."""

import numpy as np

from alm_engine.execution.compiled import Array
from alm_engine.market.curves import CURVE_YEARS, Curves, continued
from alm_engine.participating.company import Company
from alm_engine.participating.run_off import holdings, restart
from alm_engine.participating.steps.interest_reserve import SWAP_TERM
from alm_engine.participating.steps.layout import DECLARED
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import RUN_OFF, Projection


class FirstYear:
    """A scenario is three standard normal numbers, as in `market.scenarios`. Nothing is sold.

    Stocks and property grow at the rate that the scenarios' discount curve implies, and no bond is priced on that
    curve. So lowering it adds the stock premium; property's difference from it goes on the opening value.
    """

    def __init__(self, company: Company) -> None:
        real, market = company.model.real_world, company.model.market
        self.company, premium = company, real.stock_premium
        self.property_factor = float(np.exp(real.premium_on_property(market) - premium))
        opening = company.with_property_loss(1 - self.property_factor)
        self.projection = Projection(opening, [BASE], RUN_OFF, certain=False, years=1)
        neutral = self.projection.market
        curve = neutral.curve * np.exp(-premium * np.arange(len(neutral.curve)))
        self.projection.market = neutral._replace(curve=curve, sigma_s=float(real.stock_volatility(market)))

    def books(self, normals: Array) -> Array:
        """[item, scenario]: the items at the year's end on which the management rules turn."""
        field = self.projection.fields(normals, self.projection.workspace())
        undeclared, gains = field("free_rfb") + field("terminal_bonuses"), field("stocks") - field("stock_book")
        others = [field(name) for name in ("shareholder_flow", "bonus_reserves", "zzr", "equity")]
        return np.vstack([undeclared, gains, *others, np.sum([field(name) for name in DECLARED], axis=0)])

    def moves(self, normals: Array) -> dict[str, Array]:
        """The change of the ten-year rate and the total returns, as `market.scenarios` makes them."""
        model, (increment, stock, within) = self.projection.market, normals
        innovation = model.loading[1] * increment + model.own_part * within
        integral = model.sigma_r * (increment - innovation) / model.kappa
        interest = np.exp(integral + model.convexity[1]) / model.curve[1]
        stock = model.rho * increment + np.sqrt(1 - model.rho**2) * stock
        estate = model.rho_p * stock + np.sqrt(1 - model.rho_p**2) * within
        basic = self.company.curves.basic
        price = basic[1 + SWAP_TERM] / basic[1] * self._shift(SWAP_TERM, model.sigma_r * innovation)
        return {
            "rate": price ** (-1 / SWAP_TERM) - basic[SWAP_TERM] ** (-1 / SWAP_TERM),
            "equity": interest * np.exp(model.sigma_s * (stock - model.sigma_s / 2)) - 1,
            "property": self.property_factor * interest * np.exp(model.sigma_p * (estate - model.sigma_p / 2)) - 1,
        }

    def _shift(self, term: int | Array, deviation: Array) -> Array:
        """A zero bond's price after the year, over its forward price."""
        convexity, loading = self.projection.market.convexity, self.projection.market.loading
        return np.asarray(np.exp(convexity[term] - convexity[term + 1] + convexity[1] - loading[term] * deviation))

    def after(self, normals: Array) -> tuple[Company, float]:
        """The company and the year's shareholder flow. A Gaussian short rate fitted to its curve continues exactly."""
        company, trace = self.company, self.projection.trace(normals)
        shift = self._shift(np.arange(CURVE_YEARS), trace.markets["deviation"][1])
        forward = company.curves.forward(1)
        basic, valuation = (continued(each[:CURVE_YEARS] * shift) for each in (forward.basic, forward.valuation))
        later = restart(company, trace, 1, next(holdings(company, trace)), Curves(basic, valuation, basic))
        return later, float(trace.fund["shareholder_flow"][0])
