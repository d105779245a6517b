"""Sweeps, the tornado, the reverse stress and what-if, against plain runs of the analyses."""

import json
import math
import pickle

import pytest

from alm_dashboard.figures import figure
from alm_dashboard.jobs.reproduce import differences, recompute
from alm_dashboard.jobs.request import Request
from alm_dashboard.views.catalogue import view_of
from alm_dashboard.views.cells import table_text
from alm_dashboard.views.sensitivity import reverse as reverse_stress
from alm_dashboard.views.sensitivity import sweep as sensitivity
from alm_dashboard.views.sensitivity import tornado as tornado_view
from alm_dashboard.views.sensitivity import what_if as what_if_view
from alm_engine import InputError, Result, load_model, run, with_values
from alm_engine.analyses.memo import memo_key
from alm_engine.analyses.registry import ANALYSES
from alm_engine.analyses.result import Check, exact
from alm_engine.analyses.sensitivity import points as sensitivity_points
from alm_engine.analyses.sensitivity.figures import Target, headline_figures, target_of
from alm_engine.analyses.sensitivity.inputs import ROW, lever_of, numeric_keys
from alm_engine.analyses.sensitivity.points import Valuer
from alm_engine.analyses.sensitivity.reverse import JUMPS, SEVERAL, reverse
from alm_engine.analyses.sensitivity.sweep import grids, sweep
from alm_engine.analyses.sensitivity.tornado import PARTICIPATING, WITHOUT_COMPANY, tornado
from alm_engine.analyses.sensitivity.what_if import what_if
from alm_engine.analyses.solvency.change import FIRST_ANSWER
from alm_engine.analyses.solvency.runs import ratio, rough
from alm_engine.execution import runtime, tasks
from alm_engine.inputs.editing import spec_of
from alm_engine.readers.model_files import preset_names

MODEL = load_model("surrender-2018", {"simulation.paths": 256, "segmentation.groups": "tariff"})
SMALL = ("surrender-2018", "--paths", 256)


class Memo(dict):
    set = dict.__setitem__


SHARED = Memo()


@pytest.fixture(scope="module")
def base():
    with runtime.using(runtime.Runtime(memo=SHARED)):
        return run("solvency", MODEL)


@pytest.fixture
def shared_points():
    with runtime.using(runtime.Runtime(memo=SHARED)):
        yield


def axis(key, low, high, points):
    return {"key": key, "low": low, "high": high, "points": points}


def drawn(module, result):
    """The view of a result that has been stored, with its chart and table built."""
    view = module.view(Result.from_dict(json.loads(result.to_json())))
    assert figure(view.blocks[0])["data"]
    assert len(table_text(view.blocks[1])[1]) == (result.tables["points"]["state"] != "pending").sum()
    return view


@pytest.mark.parametrize("preset", preset_names())
def test_every_number_of_a_preset_has_a_range_around_it(preset):
    model = load_model(preset)
    data = model.model_dump()
    keys = [key.replace(ROW, "0") for key in numeric_keys(data)]
    assert {"market.shift", "simulation.paths"} <= set(keys)
    for key in keys:
        (lever,), (values,) = grids(model, [{"key": key}])
        assert len(values) > 1, key
        assert lever.base is None or values[0] <= lever.snapped(lever.base) <= values[-1], key


@pytest.mark.parametrize(
    ("name", "analysis", "key", "value"),
    [
        ("bof", "balance-sheet", "tariffs.1.pricing_rate", 0.02),
        ("tvfog", "balance-sheet", "lapse.rates.2", 0.2),
        ("bof", "balance-sheet", "management.bond_term", 8),
        ("scr", "solvency", "market.shift", 0.01),
        ("scr_mass_ordered", "lapse", "market.r0", 0.02),
        ("unit-linked:pvfp", "unit-linked", "unit_linked.term", 5),
        ("buffer", "run-risk", "market.r0", 0.01),
    ],
)
def test_a_point_equals_a_plain_run(name, analysis, key, value):
    model = with_values(MODEL, {"unit_linked.term": 10})
    result = sweep(model, [axis(key, value, value * 1.2, 2)], name)
    point, plain = result.tables["points"].iloc[0], run(analysis, with_values(model, {key: value}))
    expected = plain.figures[name.rpartition(":")[2]]
    assert point["value"] == pytest.approx(expected.value, rel=1e-12)
    assert point["se"] == pytest.approx(expected.se or math.nan, rel=1e-6, nan_ok=True)
    assert point["value"] != result["base"]


@pytest.mark.parametrize("analysis", [name for name, each in ANALYSES.items() if each.headlines])
def test_the_menu_offers_only_figures_that_exist(analysis):
    figures = run(analysis, with_values(MODEL, {"unit_linked.term": 5})).figures
    for name in headline_figures(MODEL)[analysis]:
        assert figures[name].unit == Target(analysis, name).unit


@pytest.mark.parametrize(("key", "value"), [("market.shift", 0.015), ("management.target_return", 0.0)])
def test_a_slider_a_point_and_a_full_run_agree(key, value):
    plain, slider = run("solvency", with_values(MODEL, {key: value})), what_if(MODEL, {key: value})
    with runtime.using(runtime.Runtime(memo=Memo())):
        for name in ("ratio", "own_funds", "risk_margin"):
            point = sweep(MODEL, [axis(key, value, value + 0.001, 2)], name).tables["points"].iloc[0]
            assert point["value"] == slider[name] == plain[name]
            assert point["se"] == slider.figures[name].se == plain.figures[name].se


@pytest.mark.parametrize(
    ("analysis", "options"),
    [
        ("what-if-exact", {"values": {"market.shift": 0.005}}),
        ("sweep", {"axes": [axis("market.shift", 0, 0.005, 2)], "exact": True}),
        ("tornado", {"figure": "bof", "exact": False}),
    ],
)
def test_stored_runs_that_asked_for_an_exact_margin_are_reproduced(shared_points, analysis, options):
    stored = Request.of(analysis, MODEL, **options).execute()
    assert view_of(stored).finding
    assert not differences(stored.result, recompute(stored).result)


def test_an_invalid_cell_of_a_heatmap_has_no_number():
    result = sweep(MODEL, [axis("management.rfb_minimum", 0.01, 0.05, 2), axis("lapse.level", 0.5, 1.5, 3)], "bof")
    points = result.tables["points"].set_index(["x", "y"])
    assert points.loc[0.05, "value"].isna().all()
    assert points.loc[0.05, "remark"].str.startswith("management.rfb_minimum: must not exceed").all()
    changed = with_values(MODEL, {"management.rfb_minimum": 0.01, "lapse.level": 1.5})
    view = drawn(sensitivity, result)
    assert view.blocks[0].series[0].name == "150%"
    assert view.blocks[0].series[0].values == [
        pytest.approx(run("balance-sheet", changed)["bof"] - result["base"]),
        None,
    ]
    assert view.blocks[0].marks[0][1] == "invalid"
    assert "3 of 6 points" in view.finding


def test_a_percentage_changes_by_points():
    axes = [axis("run_risk.sheet.duration", 5, 9, 3), axis("run_risk.sheet.rate", 0.01, 0.02, 2)]
    view = drawn(sensitivity, sweep(load_model("policyholder-run-2015"), axes, "critical_shock"))
    assert "points against the base" in view.headlines[1].detail
    assert "\n+" in view.headlines[2].detail


def test_a_sweep_with_no_valid_point_says_so():
    view = drawn(sensitivity, sweep(MODEL, [axis("management.rfb_minimum", 0.1, 0.2, 2)], "bof"))
    assert view.finding.startswith("No point in this range has a number")
    assert len(view.headlines) == 1


def test_points_appear_one_by_one_and_survive_a_cancelled_sweep(monkeypatch):
    valued, partials, value = [], [], sensitivity_points._value
    monkeypatch.setattr(sensitivity_points, "_value", lambda *task: valued.append(task[2]) or value(*task))

    def cancel_after_two(partial):
        partials.append(partial)
        if len(valued) == 2:
            raise KeyboardInterrupt

    memo, line = Memo(), [axis("lapse.level", 1.1, 1.4, 4)]
    with runtime.using(runtime.Runtime(on_partial=cancel_after_two, memo=memo)), pytest.raises(KeyboardInterrupt):
        sweep(MODEL, line, "bof")
    assert [drawn(sensitivity, each).finding for each in partials] == [f"{n} of 4 points so far." for n in range(3)]
    with runtime.using(runtime.Runtime(memo=memo)):
        resumed = sweep(MODEL, line, "bof")
        assert valued == [{"lapse.level": level} for level in (1.1, 1.2, 1.3, 1.4)]
        sweep(with_values(MODEL, {"simulation.seed": 9}), line, "bof")
        assert len(valued) == 8
    assert resumed.to_json() == sweep(MODEL, line, "bof").to_json()


def test_points_can_travel_to_a_cluster_and_come_back_in_any_order(monkeypatch):
    line = [axis("market.shift", -0.01, 0.01, 3)]
    local, spread = sweep(MODEL, line), tasks.spread

    def remote(function, items, *labels):
        return reversed(list(spread(*pickle.loads(pickle.dumps((function, items))), *labels)))

    monkeypatch.setattr("alm_engine.analyses.sensitivity.points.spread", remote)
    assert sweep(MODEL, line).to_json() == local.to_json()


def test_the_tornado_ranks_the_inputs_that_apply():
    assert all(spec_of(key).kind == "number" for moves in (PARTICIPATING, WITHOUT_COMPANY) for key in moves)
    model = with_values(MODEL, {"management.surplus": "direct", "management.stock_ratio": 0.02})
    result = tornado(model, "bof")
    points = result.tables["points"].set_index(["key", "side"])
    assert "management.target_return" not in points.index
    assert points.loc["management.stock_ratio", "x"].tolist() == [0, 0.07]
    down, up = drawn(tornado_view, result).blocks[0].series
    swings = [max(a, b, 0) - min(a, b, 0) for a, b in zip(down.values, up.values, strict=True)]
    assert swings == sorted(swings, reverse=True)
    plain = run("balance-sheet", with_values(model, {"lapse.level": 1.25}))["bof"]
    assert points.loc[("lapse.level", "up"), "value"] == pytest.approx(plain)


@pytest.mark.parametrize(
    ("preset", "name"), [("policyholder-run-2015", "critical_shock"), ("unit-linked-2010", "pvfp")]
)
def test_a_model_without_participating_policies_has_its_own_tornado(preset, name):
    model = load_model(preset, {"simulation.paths": 256})
    assert name in next(iter(headline_figures(model).values()))
    result = tornado(model, name)
    assert (result.tables["points"]["state"] == "valued").all()
    assert "moves the" in drawn(tornado_view, result).finding


def test_the_reverse_stress_reaches_the_level(shared_points):
    result = reverse(MODEL, "market.shift", 0.5, "ratio", -0.01, 0.02)
    there = run("solvency", with_values(MODEL, {"market.shift": result["critical"]}))
    assert there["ratio"] == pytest.approx(0.5, abs=1e-3)
    assert result.figures["critical"].se > 0
    assert "50.0% is reached at rate level" in drawn(reverse_stress, result).finding


def shaped(monkeypatch, key, shape):
    """Puts a known function of one input in place of the valuation."""

    def function(model):
        return Result({"y": exact("Y", shape(lever_of(model.model_dump(), key).base))})

    valuer = Valuer(MODEL, "y", function(MODEL), "shape", function)
    monkeypatch.setattr("alm_engine.analyses.sensitivity.reverse.valuer_for", lambda *_, **__: valuer)


@pytest.mark.parametrize(
    ("key", "shape", "critical", "remarks"),
    [
        ("market.shift", lambda x: (x + 0.031) * (x - 0.017), 0.017, [SEVERAL]),
        ("market.shift", lambda x: x - 0.025, 0.025, []),
        ("market.shift", lambda x: x, 0, []),
        ("market.shift", lambda x: 1 if x < 0.02 else -1, 0.02, [JUMPS]),
        ("management.bond_term", lambda x: 20.5 - x, 21, []),
        ("management.bond_term", lambda x: x - 6.5, 6, []),
    ],
)
def test_the_reverse_stress_finds_the_nearest_crossing(monkeypatch, key, shape, critical, remarks):
    shaped(monkeypatch, key, shape)
    result = reverse(MODEL, key, 0.0)
    assert result["critical"] == pytest.approx(critical, abs=2e-5)
    assert result.notes == remarks


@pytest.mark.parametrize(
    ("shape", "words"),
    [(lambda x: 1 + x, "is not reached"), (lambda x: None if 0.014 < x < 0.024 else x - 0.02, "cannot be valued")],
)
def test_a_reverse_stress_without_a_crossing_says_so(monkeypatch, shape, words):
    shaped(monkeypatch, "market.shift", shape)
    result = reverse(MODEL, "market.shift", 0.0)
    assert result.figures["critical"].value is None
    assert words in drawn(reverse_stress, result).finding


def test_a_failed_self_check_at_a_point_is_named():
    failed = Result({"y": exact("Y", 1)}, checks=[Check("It balances", False, "")])
    assert Valuer(MODEL, "y", failed, "", run).point(failed).remark == "Self-check failed: It balances"


def test_what_if_gives_a_first_answer_on_few_paths():
    values, partials, base = {"market.shift": 0.005, "lapse.level": 1.5}, [], ratio(rough(MODEL))
    with runtime.using(runtime.Runtime(on_partial=partials.append, memo=SHARED)):
        final = what_if(with_values(MODEL, {"simulation.paths": 512}), values)
    (first,) = partials
    assert first["base_ratio"] == base["ratio"] != final["base_ratio"]
    assert first["change_ratio"] == pytest.approx(first["ratio"] - base["ratio"])
    assert [what_if_view.view(each).notes for each in (first, final)] == [[FIRST_ANSWER], []]


def test_a_bare_name_goes_to_the_analysis_that_the_model_can_run():
    assert target_of(MODEL, "scr").analysis == "solvency"
    assert target_of(load_model("unit-linked-2010"), "scr").analysis == "unit-linked"
    with pytest.raises(InputError, match="not a headline figure"):
        target_of(load_model("unit-linked-2010"), "ratio")


def test_the_command_line_sweeps_and_reuses_its_points(cli, monkeypatch):
    command = ("sweep", *SMALL, "--exact", "--figure", "bof", "--vary", "market.shift=-1%:0.01:3")
    status, out, _ = cli(*command, "--json")
    assert (status, json.loads(out)["tables"]["points"]["x"]) == (0, [-0.01, 0, 0.01])
    monkeypatch.setattr(sensitivity_points, "_value", lambda *_: pytest.fail("valued again"))
    assert "at rate level −1% to" in cli(*command)[1]


def test_the_command_line_has_the_tornado_and_the_reverse_stress(cli):
    assert "Stock ratio" in cli("tornado", *SMALL, "--figure", "bof")[1]
    out = cli("reverse-stress", *SMALL, "--figure", "bof", "--vary", "market.shift", "--level", "0,5m", "--json")[1]
    assert json.loads(out)["figures"]["reached"]["value"] == pytest.approx(5e5, rel=5e-3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--vary market.shiftt", "market.shiftt"),
        ("--vary market.model", "is not a number"),
        ("--vary market.model=a:b", "market.model"),
        ("--vary tariffs.pricing_rate", "needs the number of a row"),
        ("--vary tariffs.99.pricing_rate", "does not have"),
        ("--vary costs.per_policy", "has no effect"),
        ("--vary market.shift=1%", "KEY=FROM:TO"),
        ("--vary market.shift=x:1%", "'x' is not a number"),
        ("--vary market.shift=-1:1", "within -5% to 5%"),
        ("--vary market.shift=1%:0", "end above its start"),
        ("--vary market.shift=0:1%:1", "at least 2"),
        ("--vary market.shift=0:1%:1001", "at most 1,000"),
        ("--vary market.shift=0:1%:40 --vary lapse.level=0:1:40", "has 1,600"),
        ("--vary market.shift --vary market.shift", "two different"),
        ("--vary market.shift --figure nonsense", "not a headline figure"),
        ("--vary market.shift --figure balance-sheet:ratio", "has no 'ratio'"),
    ],
)
def test_bad_input_is_refused_by_name(cli, arguments, words):
    status, out, error = cli("sweep", *SMALL, *arguments.split())
    assert (status, out) == (2, "")
    assert words in error


def test_the_target_ratio_starts_no_new_calculation():
    aiming = with_values(MODEL, {"target_ratio": "150%"})
    assert memo_key("ratio", aiming) == memo_key("ratio", MODEL)
    assert Request.of("solvency", aiming).key == Request.of("solvency", MODEL).key
    assert Request.of("solvency", with_values(MODEL, {"market.shift": 0.01})).key != Request.of("solvency", MODEL).key
