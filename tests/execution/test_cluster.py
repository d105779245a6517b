"""A real Dask scheduler and two worker processes on loopback."""

import json
import subprocess
import sys

import pytest

from alm_engine import InputError, load_model, run
from alm_engine.execution import runtime
from alm_engine.execution.cluster import on_cluster
from tests.analyses.test_plan import PLANNED
from tests.analyses.test_stress_tests import SMALL
from tests.serving import free_port

distributed = pytest.importorskip("distributed", reason="the extra 'dask' is not installed")
MODEL = load_model("surrender-2018", {"simulation.paths": 1024})


@pytest.fixture(scope="module")
def cluster():
    run("balance-sheet", MODEL)  # compile once, not in each worker
    address = f"tcp://127.0.0.1:{free_port()}"
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    dask = [sys.executable, "-m", "dask"]
    processes = [subprocess.Popen([*dask, "scheduler", *local, "--port", address.rpartition(":")[2]], **quiet)]
    processes += [
        subprocess.Popen([*dask, "worker", address, *local, "--no-nanny", "--nthreads", "1"], **quiet) for _ in range(2)
    ]
    try:
        with distributed.Client(address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_projection_equals_the_local_one_although_a_worker_dies(cluster):
    address, workers = cluster
    killed_at = []

    def kill_one(done, _label):
        if 0 < done < 0.9 and not killed_at:
            workers[0].kill()
            killed_at.append(done)

    result = run("projection", MODEL, scheduler=address, progress=kill_one)
    assert killed_at
    assert result.to_json() == run("projection", MODEL).to_json()


def test_the_command_line_uses_the_cluster(cluster, cli):
    command = ("run", "solvency", "going-concern-2014", "--paths", 256, "--json")
    there, here = (json.loads(cli(*command, *extra)[1]) for extra in (("--scheduler", cluster[0]), ()))
    assert (there["figures"], there["tables"]) == (here["figures"], here["tables"])


def test_a_sweep_equals_the_local_one(cluster, cli, tmp_path, monkeypatch):
    def sweep(place, *extra):
        monkeypatch.setenv("SOLVENCY_LAB_HOME", str(tmp_path / place))  # so that no point is reused
        command = ("sweep", "going-concern-2014", "--vary", "market.r0=0:0.04:5", "--paths", 256, "--json")
        return json.loads(cli(*command, *extra)[1])["tables"]

    assert sweep("there", "--scheduler", cluster[0]) == sweep("here")


def test_the_stress_tests_equal_the_local_ones(cluster):
    there, here = (run("stress-tests", SMALL, scheduler=address) for address in (cluster[0], None))
    assert there.to_json() == here.to_json()


@pytest.mark.slow
@pytest.mark.parametrize("analysis", ["plan", "value-at-risk"])
def test_looking_ahead_equals_the_local_result(cluster, analysis):
    there, here = (run(analysis, PLANNED, scheduler=address) for address in (cluster[0], None))
    assert there.to_json() == here.to_json()


def test_a_bad_address_is_named():
    with pytest.raises(InputError, match="scheduler: cannot connect to nonsense://"):
        run("projection", MODEL, scheduler="nonsense://")


def test_without_an_address_nothing_imports_dask():
    script = "import sys, alm_dashboard.server, alm_engine as e; "
    script += "e.run('projection', e.load_model('going-concern-2014', {'simulation.paths': 256}))"
    subprocess.run(
        [sys.executable, "-c", f"{script}; assert not {{'dask', 'distributed'}} & set(sys.modules)"], check=True
    )


def test_a_lost_scheduler_is_named():
    address = f"tcp://127.0.0.1:{(port := free_port())}"
    local = ["--host", "127.0.0.1", "--port", str(port), "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    scheduler = subprocess.Popen([sys.executable, "-m", "dask", "scheduler", *local], stderr=subprocess.DEVNULL)
    try:
        distributed.Client(address, timeout=120, set_as_default=False).close()
        lose = runtime.using(runtime.Runtime(listener=lambda *_: scheduler.kill()))
        with lose, pytest.raises(InputError, match=f"scheduler: the connection to {address} was lost"):
            list(on_cluster(address, abs, [1, 2]))
    finally:
        scheduler.kill()
        scheduler.wait()
