import numpy as np
import pytest

from alm_engine import InputError, Model, load_model, run
from alm_engine.inputs.editing import spec_of
from alm_engine.inputs.fields import specs
from alm_engine.inputs.mortality import Mortality
from alm_engine.inputs.typed import from_text, to_text
from alm_engine.readers.model_files import model_from_toml, model_to_toml, preset_names


@pytest.mark.parametrize(
    ("key", "value", "place", "words"),
    [
        ("market.sigma_r", -0.01, "market.sigma_r", "from 0% to 5%"),
        ("market.r0", "abc", "market.r0", "must be a number"),
        ("market.r0", float("nan"), "market.r0", "must be a number"),
        ("market.r0", True, "market.r0", "must be a number"),
        ("market.sigma", 0.1, "market.sigma", "did you mean 'sigma_"),
        ("tariffs.2.beta", "", "tariffs.2.beta", "is empty"),
        ("tariffs.2.first_year", 2000, "tariffs.2.first_year", "must not overlap: 'T1' is sold until 2000"),
        ("tariffs.2.first_year", 2002, "cohorts.14.year", "no tariff generation is sold in 2001"),
        ("tariffs.2.name", "T1", "tariffs.2.name", "must be unique"),
        ("tariffs.9.beta", 0.01, "tariffs.9.beta", "from 0 to 7"),
        ("lapse.rates.0.1", 0.01, "lapse.rates.0.1", "is not a setting"),
        ("tariffs.2.guaranteed_rate", 0.04, "tariffs.2.guaranteed_rate", "promise more than the sum insured"),
        ("tariffs.2.reserving_rate", 0.01, "tariffs.2.reserving_rate", "larger reserve than its premium"),
        ("management.rfb_minimum", 0.05, "management.rfb_minimum", "maximum of 4%"),
        ("lapse.rates", "0.1, 2", "lapse.rates", "from 0% to 100%"),
        ("simulation.paths", 1000, "simulation.paths", "multiple of 256"),
        ("cohorts.0.sum_insured", "20,000", "cohorts.0.sum_insured", "must be a number"),
        ("market.model", "hull-white", "market.model", "needs a curve"),
        ("costs.per_policy", 30, "costs.per_policy", "has no effect"),
        ("format", 99, "format", "newer Solvency Lab"),
    ],
)
def test_bad_input_is_refused_at_its_place(key, value, place, words):
    with pytest.raises(InputError) as raised:
        load_model("surrender-2018", {key: value})
    (problem,) = raised.value.problems
    assert problem.place == place
    assert words in problem.message


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("market.r0", "1,75", 0.0175),
        ("market.r0", " 1.750 % ", 0.0175),
        ("market.r0", "−0,5", -0.005),
        ("cohorts.0.sum_insured", "20.000,50 €", 20000.5),
        ("cohorts.0.sum_insured", "1,250,000", 1_250_000),
        ("cohorts.0.sum_insured", "20 000", 20000),
        ("cohorts.0.sum_insured", "20.000", "20.000"),
        ("cohorts.0.term", "25.0", 25),
        ("cohorts.0.sex", "Female", "female"),
        ("lapse.rates", "8,3; 7,3", [0.083, 0.073]),
        ("lapse.rates", "8.3,7.3", [0.083, 0.073]),
        ("lapse.rates", "8, 7", [0.08, 0.07]),
        ("segmentation.grid_points", "0,4,12", [0, 4, 12]),
    ],
)
def test_typed_text(key, text, value):
    assert from_text(text, spec_of(key), in_percent=True) == value


def test_what_a_form_shows_reads_back():
    spec = spec_of("portfolio.points.0.premium")
    assert from_text(to_text(964.188, spec), spec, in_percent=True) == 964.188


@pytest.mark.parametrize("preset", preset_names())
def test_a_model_survives_its_file(preset):
    model = load_model(preset)
    assert model_from_toml(model_to_toml(model).encode("utf-8-sig"), "x.toml") == model


@pytest.mark.parametrize("content", [b"", b"\xff\x00\x80", b"name = ", b"[market]\ncurve = '/some/file.csv'"])
def test_a_bad_model_file_is_named(content):
    with pytest.raises(InputError, match=r"^mine\.toml"):
        model_from_toml(content, "mine.toml")


def test_every_field_explains_itself():
    def walk(section):
        for spec in specs(section).values():
            yield spec
            yield from walk(spec.section) if spec.section else ()

    for spec in walk(Model):
        assert spec.help.endswith("."), spec.name
        assert spec.kind not in ("number", "integer") or spec.low <= spec.high, spec.name


@pytest.mark.parametrize("sex", ["male", "female"])
def test_the_approximation_is_close_to_the_real_table(dav_table, sex):
    ours = Mortality().rates(sex)
    assert np.abs(ours[18:101] / dav_table[sex][18:101] - 1).max() < 0.033
    assert (np.diff(ours[40:]) > 0).all()
    assert ours[-1] == 1


def test_a_table_without_a_needed_age_is_refused():
    model = load_model("surrender-2018", {"mortality.table": {"first_age": 20, "male": [0.001] * 30}})
    with pytest.raises(InputError, match=r"mortality\.table: has no male rate for age 50"):
        run("balance-sheet", model)
