"""The monthly kernel against the plain projection and closed forms, and the analyses built on it."""

import json
import tracemalloc

import numpy as np
import pytest

from alm_dashboard.figures import figure
from alm_dashboard.views.blocks import Chart
from alm_dashboard.views.cells import table_text
from alm_dashboard.views.unit_linked import book as views
from alm_dashboard.views.unit_linked.studies import STUDY_VIEWS
from alm_engine import InputError, Result, load_model, run, with_values
from alm_engine.analyses.unit_linked.studies import STUDIES, study
from alm_engine.estimates import BATCHES, estimate
from alm_engine.execution import runtime
from alm_engine.execution.compiled import aligned_zeros
from alm_engine.inputs.unit_linked import UnitLinked
from alm_engine.unit_linked import layout, valuation
from alm_engine.unit_linked.capital import capital, valuations_for
from alm_engine.unit_linked.curve import zero_prices
from alm_engine.unit_linked.scenarios import dynamics, generate_block, normal_blocks
from alm_engine.unit_linked.schedule import Schedule, Valuation, shocks_of
from alm_engine.unit_linked.valuation import BASE, value
from tests.reference.plain_unit_linked import plain_value

REGULAR = {"premium_type": "regular", "variable_charge": 0.0015}
NOTHING_EARNED = {
    "fixed_charge": 0, "fixed_expense": 0, "market.kickback": 0, "lapse.fees": [0.0],
    "death_benefit_fund": 1, "death_benefit_premiums": 0,
}  # fmt: skip
CASES = {
    "single": {},
    "regular": REGULAR | {"acquisition_months": 24, "acquisition_expense": 0.07, "variable_expense": 0.0004},
    "dynamic, 2016": {"lapse.dynamic": True, "lapse.window": 5, "lapse.good_performance": 1.1, "regime": "2016"},
    "immediate mass lapse, rules of 2027": REGULAR | {
        "stresses.mass_lapse_timing": "immediate", "regime": "2027", "acquisition_expense": 0.02, "market.rho": -0.6,
    },
    "funds run out": {"age": 85, "death_benefit_premiums": 3, "market.sigma_s": 0.5},
    "rates at zero, heavy lapses": {
        "market.r0": 0, "market.sigma_r": 0.3, "lapse.rates": [0.7, 0.5, 1.0], "regime": "2016", "lapse.level": 1.2,
    },
}  # fmt: skip


def book(values=None, paths=256, **simulation):
    settings = {f"unit_linked.{key}": each for key, each in (values or {}).items()}
    settings |= {f"simulation.{key}": each for key, each in (simulation | {"paths": paths}).items()}
    return with_values(load_model("unit-linked-2010"), settings)


@pytest.mark.parametrize("case", CASES)
def test_kernel_equals_the_plain_projection(case):
    model = book({"term": 3} | CASES[case])
    runs = valuations_for(shocks_of(model))
    mixed = Valuation({name: 0.4 for each in runs for name in each.sizes})
    runs = [*(each for each in runs if each.sharing), mixed, mixed._replace(sharing=False)]
    np.testing.assert_allclose(value(model, runs).sources, plain_value(model, runs), rtol=1e-9, atol=1e-4)


@pytest.mark.parametrize(("term", "paths"), [(30, 256), (1, 256 * 9), (1, 256 * 65)])
def test_kernel_equals_the_plain_projection_over_the_full_term_and_in_partial_blocks(term, paths):
    model = book({"term": term, "lapse.dynamic": True}, paths)
    np.testing.assert_allclose(value(model, [BASE]).sources, plain_value(model, [BASE]), rtol=1e-9)


def test_threads_change_no_bit():
    results = [run("unit-linked", book(paths=2304), threads=threads).to_json() for threads in (1, 2, 5)]
    assert len(set(results)) == 1


def test_memory_does_not_grow_with_the_paths():
    def peak(paths):
        tracemalloc.start()
        with runtime.using(runtime.Runtime(threads=1)):
            value(book({"term": 5}, paths), [BASE], traced=True)
        highest = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return highest

    peak(256)
    assert peak(8 * 32768) < 1.2 * peak(32768)


@pytest.mark.parametrize("sampling", ["sobol", "antithetic", "plain"])
def test_increments_are_independent_standard_normals(sampling):
    simulation = book(paths=32768, sampling=sampling).simulation
    blocks = [block for batch in range(BATCHES) for block in normal_blocks(simulation, 3, batch)]
    normals = np.concatenate(blocks, axis=-1).reshape(72, -1)
    np.testing.assert_allclose(normals.mean(axis=1), 0, atol=0.025)
    np.testing.assert_allclose(np.cov(normals), np.eye(72), atol=0.05)


@pytest.mark.parametrize("sigma_r", [0.0, 0.025, 0.12])
def test_scenarios_price_the_zero_bonds_and_the_fund(sigma_r):
    """The allowance of 0.1% is for monthly Euler steps."""
    model = book({"market.sigma_r": sigma_r, "market.rho": 0.5, "term": 10}, 16384)
    markets, totals = aligned_zeros(121, layout.MARKET), np.zeros((2, BATCHES))
    for batch in range(BATCHES):
        for normals in normal_blocks(model.simulation, 10, batch):
            generate_block(markets, dynamics(model.unit_linked), normals)
            last = markets[-1]
            totals[:, batch] += last["discount"].sum(), last["discount"] @ last["price"]
    expected = zero_prices(model.unit_linked.market, np.array([10.0]))[0], 0.985**10
    for batches, price in zip(totals / 1024, expected, strict=True):
        mean, error = estimate(batches)
        assert mean == pytest.approx(price, abs=4 * error + 0.001 * price)


def test_kickbacks_of_a_calm_fund_are_a_geometric_series():
    calm = NOTHING_EARNED | {"market.kickback": 0.005, "market.sigma_s": 0, "mortality_factor": 0, "lapse.rates": [0.0]}
    expected = 10_000 * 94_000 * (1 - 0.995 ** (1 / 12)) * (0.985 ** (np.arange(1, 361) / 12)).sum()
    assert value(book(calm), [Valuation({}, sharing=False)]).pvfp.mean() == pytest.approx(expected, rel=1e-10)


def test_an_immediate_mass_lapse_swaps_profits_for_fees_and_costs_more_than_the_papers():
    mild, immediate = (
        capital(book({"stresses.mass_lapse_timing": each})).gross for each in ("first-year", "immediate")
    )
    np.testing.assert_allclose(immediate.loss("mass_lapse"), 0.3 * (immediate.pvfp() - 0.05 * 94_000 * 10_000))
    assert immediate.loss("mass_lapse").mean() > mild.loss("mass_lapse").mean() > 0


@pytest.mark.parametrize(("regime", "rise"), [("qis4", 0.56), ("2016", 0.55)])
def test_the_interest_shock_moves_the_five_year_rate_as_the_table_says(regime, rise):
    model = book({"regime": regime})
    price = zero_prices(model.unit_linked.market, np.array([5.0]))[0]
    shocked, rate = price * Schedule(model).months({"interest_up": 1})["discount"][59], price**-0.2 - 1
    assert shocked**-0.2 - 1 == pytest.approx(rate * (1 + rise))


def test_todays_rules_have_their_own_shocks_and_two_more_risks():
    old, new = (run("unit-linked", book({"regime": regime})) for regime in ("qis4", "2016"))
    charges = [each.tables["modules"].set_index("module")["gross"] for each in (old, new)]
    assert set(charges[1].index) - set(charges[0].index) == {"longevity", "catastrophe"}
    assert charges[1]["equity"] / charges[0]["equity"] == pytest.approx(39 / 32, rel=0.01)
    assert charges[1]["mortality"] / charges[0]["mortality"] == pytest.approx(1.5, rel=0.01)
    assert charges[1]["catastrophe"] > 0 == charges[1]["longevity"]
    assert ["unverified" in " ".join(each.notes) for each in (old, new)] == [True, False]


@pytest.mark.parametrize(("regime", "fall"), [("qis4", 0.32), ("2016", 0.49), ("2027", 0.52)])
def test_the_symmetric_adjustment_stays_within_the_limit_of_the_rules(regime, fall):
    model = with_values(book({"regime": regime}), {"stresses.symmetric_adjustment": 0.2})
    assert shocks_of(model).equity_type1 == pytest.approx(fall)
    assert shocks_of(with_values(model, {"unit_linked.stresses.equity": 0.1})).equity_type1 == 0.1


@pytest.mark.parametrize(("regime", "timing"), [("qis4", "first-year"), ("2016", "immediate"), ("2027", "immediate")])
def test_the_mass_lapse_follows_the_rules_unless_chosen(regime, timing):
    chosen = book({"regime": regime, "stresses.mass_lapse_timing": timing})
    stress = [Valuation({"mass_lapse": 1.0})]
    np.testing.assert_array_equal(value(book({"regime": regime}), stress).sources, value(chosen, stress).sources)


def test_the_adjustment_is_capped_at_future_bonuses():
    """Two stresses each take nearly all profits, so that together they seem to absorb more bonuses than exist."""
    found = capital(book({"stresses.equity": 0.99, "stresses.mass_lapse": 1, "lapse.fees": [0.0]}))
    assert (found.gross.total() - found.net.total()).mean() > found.fdb.mean() > 0
    assert found.scr.mean() == pytest.approx(found.gross.total().mean() - found.fdb.mean() + 120_000)


def test_solvency_1_and_operational_risk_are_the_factor_formulas():
    result = run("unit-linked", book())
    assert result["solvency_1"] == pytest.approx(10_000 * (0.01 * 94_000 + 0.003 * 9_400))
    assert result["operational"] == 0.25 * 12 * 4 * 10_000


@pytest.mark.parametrize("case", CASES)
def test_self_checks_pass(case):
    assert [check.passed for check in run("unit-linked", book(CASES[case], 2048)).checks] == [True, True]


def test_self_checks_notice_a_kickback_that_nobody_pays(monkeypatch):
    terms = valuation._terms
    monkeypatch.setattr(valuation, "_terms", lambda policy: terms(policy)._replace(fund_fee=0.0))
    assert [check.passed for check in run("unit-linked", book(paths=2048)).checks] == [False, False]


def test_exhausted_funds_are_said_in_words():
    assert any("cannot pay the charges" in note for note in run("unit-linked", book(CASES["funds run out"])).notes)


@pytest.mark.parametrize("regime", ["qis4", "2027"])
def test_reduced_charges_add_up_to_the_basic_scr(regime):
    result = study(book(REGULAR | {"regime": regime}), "equivalent-scenario")
    assert result.tables["factors"]["allocated"].sum() == pytest.approx(result["bscr"])


def test_linearity_ends_at_the_full_charges_and_at_the_equivalent_scenario():
    model = book()
    curves, scenario = study(model, "linearity"), study(model, "equivalent-scenario")
    within = curves.tables["within"].set_index(["stress", "size"])
    assert within.at[("equity", 1.0), "loss"] == pytest.approx(capital(model).net.loss("equity").mean())
    assert within.at[("lapse_up", 0.5), "loss"] > 1.02 * within.at[("lapse_up", 0.5), "linear"]
    assert "less than the aggregated €" in STUDY_VIEWS["linearity"][1](curves).finding
    assert curves["together"] == pytest.approx(scenario["nscr_scenario"])


def test_without_a_response_to_the_fund_the_two_runs_are_equal():
    result = study(book({"lapse.good_multiplier": 1, "lapse.bad_multiplier": 1, "lapse.level": 0.8}), "dynamic-lapses")
    np.testing.assert_allclose(result.tables["comparison"]["change"].dropna().astype(float), 0, atol=1e-9)


def test_a_sweep_names_the_points_that_it_cannot_value():
    result = study(book({"term": 60}), "sweeps")
    assert result.tables["sweeps"].query("sweep == 'term'")["term"].tolist() == [30, 45, 60, 75]
    assert any("leaves out the multiple 1.5" in note for note in result.notes)


@pytest.mark.parametrize(
    "values", [{"term": 5}, {"term": 1} | NOTHING_EARNED, {"term": 5, "fixed_expense": 500, "regime": "2027"}]
)
def test_every_view_draws_also_without_profit_or_risk(values):
    model = book(values)
    assert set(STUDY_VIEWS) == set(STUDIES)
    pairs = [
        (views.view, run("unit-linked", model)),
        *((draw, study(model, name)) for name, (_, draw) in STUDY_VIEWS.items()),
    ]
    for draw, result in pairs:
        view = draw(Result.from_dict(json.loads(result.to_json())))
        assert "€" in view.finding and "nan" not in view.finding and "–" not in view.finding
        for block in view.blocks:
            assert figure(block) if isinstance(block, Chart) else table_text(block)[1]


def test_a_book_without_risk_has_no_ratio():
    result = run("unit-linked", book(NOTHING_EARNED))
    assert result.figures["ratio"].value is None
    assert any("not defined" in note for note in result.notes)


@pytest.mark.parametrize(
    ("values", "place"),
    [
        ({"market.kickback": 0.02}, "unit_linked.market.kickback"),
        ({"market.r0": -0.01}, "unit_linked.market.r0"),
        ({"lapse.rates": []}, "unit_linked.lapse.rates"),
        ({"lapse.bad_performance": 2}, "unit_linked.lapse.bad_performance"),
        ({"age": 100}, "unit_linked.term"),
        (REGULAR | {"acquisition_months": 12}, "unit_linked.acquisition_charge"),
    ],
)
def test_bad_input_names_its_field(values, place):
    with pytest.raises(InputError) as refused:
        run("unit-linked", book(values))
    assert refused.value.problems[0].place == place


def test_a_short_mortality_table_is_refused():
    with pytest.raises(InputError, match="no male rate for age 50"):
        run("unit-linked", with_values(book(), {"mortality.table": {"male": [0.01] * 50}}))


def test_the_defaults_are_the_single_premium_preset():
    assert load_model("unit-linked-2010").unit_linked == UnitLinked()


def test_the_command_line_runs_the_analysis_and_a_study(cli):
    common = ("unit-linked-2010-regular", "--paths", 256, "--set", "unit_linked.term=10", "--json")
    analysis, scenario = cli("run", "unit-linked", *common), cli("study", "unit-linked-equivalent-scenario", *common)
    assert json.loads(analysis[1])["figures"]["bscr"] == json.loads(scenario[1])["figures"]["bscr"]
    status, _, error = cli("study", "unit-linked-killer", *common)
    assert status == 2 and "unit-linked-equivalent-scenario" in error
