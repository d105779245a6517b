"""Fifty users on a new server on loopback, beside a costly job. Each calls as a browser does, on six connections."""

import json
import statistics
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from typing import Any

import psutil

from alm_engine import load_model
from benchmarks.timing import Row
from tests.serving import Server

USERS, CONNECTIONS, MOST_SECONDS = 50, 6, 150
ARRIVAL_SECONDS = 0.2  # between two users
CALLBACK = "/_dash-update-component"


class User:
    def __init__(self, port: int, name: str) -> None:
        self.name, self.turn = name, 0
        self.connections = [HTTPConnection("127.0.0.1", port, timeout=MOST_SECONDS) for _ in range(CONNECTIONS)]

    def ask(self, path: str, body: Any = None, connection: int = 0) -> bytes:
        line = self.connections[connection]
        line.request("POST" if body else "GET", path, body and json.dumps(body), {"Content-Type": "application/json"})
        if (answer := line.getresponse()).status != 200:
            raise OSError(f"{path}: {answer.status}")
        return answer.read()

    def connect(self) -> float:
        """Seconds for the slowest answer on a new connection."""
        slowest = 0.0
        for connection in range(CONNECTIONS):
            started = time.perf_counter()
            self.ask("/assets/style.css", connection=connection)
            slowest = max(slowest, time.perf_counter() - started)
        return slowest

    def calculate(self, callback: dict[str, Any], seed: int, paths: int = 256, wait: bool = True) -> float:
        """Seconds from a panel's request to its result."""
        panel, self.turn = callback["inputs"][0]["id"].removesuffix("-turn"), self.turn + 1
        model = load_model("sample-2025", {"simulation.seed": seed, "simulation.paths": paths}).model_dump()
        values = {f"{panel}-turn": [self.name, self.turn], "session": self.name, "model": model}
        outputs = [{"id": f"{panel}-outcome", "property": "data"}, {"id": f"{panel}-label", "property": "children"}]

        def body(values: dict[str, Any]) -> dict[str, Any]:
            given = {
                key: [each | {"value": values.get(each["id"])} for each in callback[key]] for key in ("inputs", "state")
            }
            return given | {
                "output": callback["output"],
                "outputs": outputs,
                "changedPropIds": [f"{panel}-start.n_clicks"],
            }

        started = time.perf_counter()
        ticket = json.loads(self.ask(CALLBACK, body(values)))
        while wait and time.perf_counter() - started < MOST_SECONDS:
            answer = json.loads(self.ask(f"{CALLBACK}?cacheKey={ticket['cacheKey']}&job={ticket['job']}", body({})))
            if "response" in answer:
                if (news := answer["response"][f"{panel}-outcome"]["data"])["look"] != "done":
                    raise OSError(str(news))
                return time.perf_counter() - started
            time.sleep(callback["background"]["interval"] / 1000)
        if wait:
            raise TimeoutError(self.name)
        return 0.0


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as home, Server(home) as server:
        first = User(server.port, "first")
        callbacks = json.loads(first.ask("/_dash-dependencies"))
        quick, costly = (
            next(each for each in callbacks if each["output"].startswith(f"..{panel}-outcome"))
            for panel in ("balance", "lapse")
        )
        first.calculate(quick, seed=1)
        alone = statistics.median(first.calculate(quick, seed) for seed in (2, 3, 4))
        yield "A balance sheet on 256 paths, alone", f"{alone:.2f} s"
        first.calculate(costly, seed=1, paths=1_048_576, wait=False)
        time.sleep(2)
        beside = statistics.median(first.calculate(quick, seed) for seed in (5, 6, 7))
        yield "Beside a job on a million paths", f"{beside:.2f} s, {beside / alone:.1f} times as long"
        users = [User(server.port, f"user {number}") for number in range(USERS)]

        def visit(number: int) -> tuple[float, float]:
            time.sleep(number * ARRIVAL_SECONDS)
            return users[number].connect(), users[number].calculate(quick, seed=100 + number)

        with ThreadPoolExecutor(USERS) as pool:
            visits = [pool.submit(visit, number) for number in range(USERS)]
        served = [each.result() for each in visits if not each.exception()]
        yield f"Users served, of {USERS} who come within {USERS * ARRIVAL_SECONDS:.0f} s", f"{len(served)}"
        for what, times in zip(
            ("Their slowest file", "Their own balance sheet"), zip(*served, strict=True), strict=True
        ):
            yield what, f"median {statistics.median(times):.2f} s, at most {max(times):.2f} s"
        yield "Memory of the web server", f"{psutil.Process(server.process.pid).memory_info().rss / 1e6:.0f} MB"
