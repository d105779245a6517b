import json
import subprocess
import sys

import pytest

from alm_engine import load_model, run


def test_json_is_one_object_with_the_figures_of_the_python_call():
    command = [
        "run",
        "balance-sheet",
        "surrender-2018",
        "--set",
        "market.r0=1%",
        "--paths",
        "768",
        "--seed",
        "7",
        "--json",
    ]
    printed = json.loads(
        subprocess.run([sys.executable, "-m", "alm_dashboard", *command], capture_output=True, check=True).stdout
    )
    expected = run(
        "balance-sheet",
        load_model("surrender-2018", {"market.r0": 0.01, "simulation.paths": 768, "simulation.seed": 7}),
    )
    assert printed["figures"]["bof"]["value"] == expected["bof"]
    assert printed["figures"]["bof"]["se"] > 0
    assert printed["figures"]["assets"]["se"] is None
    assert (printed["run"]["paths"], printed["run"]["seed"]) == (768, 7)


def test_init_writes_a_file_that_runs_and_never_overwrites(cli, tmp_path):
    file = tmp_path / "mine.toml"
    assert cli("init", "surrender-2018", file)[0] == 0
    status, out, _ = cli("run", "lapse", file, "--paths", 256)
    assert status == 0
    assert "Mass lapse SCR, ordered run" in out
    file.write_text("name = 'edited'")
    assert cli("init", "surrender-2018", file)[0] == 2
    assert file.read_text() == "name = 'edited'"


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (("run", "balance-sheet", "surrender-2018", "--set", "market.sigma_r=-1"), "market.sigma_r"),
        (("run", "balance-sheet", "surrender-2018", "--set", "market.r0"), "KEY=VALUE"),
        (("run", "balance-sheet", "surrender-2018", "--set", "market=1"), "market"),
        (("run", "balance-sheet", "surrender-2018", "--paths", "100"), "simulation.paths"),
        (("run", "balance-sheet", "surrender-2018", "--threads", "0"), "--threads"),
        (("run", "balance-sheet", "nothing.toml"), "nothing.toml"),
        (("run", "nonsense", "surrender-2018"), "nonsense"),
        (("init", "nonsense", "x.toml"), "nonsense"),
    ],
)
def test_bad_input_exits_with_2_and_names_its_place(cli, arguments, named):
    status, out, err = cli(*arguments)
    assert (status, out) == (2, "")
    assert named in err


@pytest.mark.parametrize("preset", ["unit-linked-2010", "sample-2025"])
def test_the_usual_keys_reach_the_unit_linked_book(cli, preset):
    def scr(*settings):
        return json.loads(cli("run", "unit-linked", preset, "--paths", 256, "--json", *settings)[1])["figures"]["scr"]

    assert scr("--set", "regime=2027") == scr("--set", "unit_linked.regime=2027") != scr()
    assert scr("--set", "market.r0=0.02") == scr("--set", "unit_linked.market.r0=0.02") != scr()


def test_a_setting_that_the_analysis_does_not_read_is_pointed_out(cli):
    status, _, warning = cli("run", "run-risk", "policyholder-run-2015", "--set", "management.stock_ratio=0.2")
    assert (status, warning) == (0, "Warning: management.stock_ratio has no effect on run-risk.\n")
