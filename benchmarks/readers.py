"""Reading and grouping a million single policies, each file in a process of its own so that its memory shows."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from alm_engine.readers.model_files import load_for_policies, read_reference
from alm_engine.readers.references import Reference
from benchmarks.timing import Row
from tests.exports import german_csv, policy_export, tariff_export
from tests.uploads import policy_list


def _write(path: Path, count: int, german: bool) -> None:
    if path.stem == "mixed":
        path.write_text(german_csv(policy_export(count)), encoding="utf-8")
        path.with_name("tariffs.csv").write_text(tariff_export(), encoding="utf-8")
        return
    frame = policy_list(count)
    if path.suffix == ".xlsx":
        frame.to_excel(path, index=False, engine="xlsxwriter")
    else:
        frame.to_csv(path, index=False, **({"sep": ";", "decimal": ",", "encoding": "utf-16"} if german else {}))


def _read(path: Path) -> str:
    tariffs = {"tariffs.file": path.with_name("tariffs.csv")} if path.stem == "mixed" else {}
    data = load_for_policies("sample-2025", tariffs).model_dump()
    started, cpu = time.perf_counter(), time.process_time()
    reading = read_reference("portfolio", Reference(path), data)
    seconds, cpu = time.perf_counter() - started, time.process_time() - cpu
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    totals = reading.totals().set_index("item")
    difference = totals["after"]["reserves"] / totals["before"]["reserves"] - 1
    grouped = f"{totals['after']['rows']:.0f} model points, reserves {difference:+.3%}"
    return f"{seconds:.1f} s ({cpu:.1f} s CPU), peak {peak / 1e9:.2f} GB, {grouped}"


def measure() -> Iterator[Row]:
    cases = (
        ("100,000 policies, CSV", "small.csv", 100_000, False),
        ("1,000,000 policies, CSV", "plain.csv", 1_000_000, False),
        ("1,000,000 policies, CSV in UTF-16 with decimal commas", "german.csv", 1_000_000, True),
        ("1,000,000 mixed policies with dates, CSV", "mixed.csv", 1_000_000, True),
        ("100,000 policies, workbook", "book.xlsx", 100_000, False),
    )
    spawn = multiprocessing.get_context("spawn")
    with TemporaryDirectory() as folder, ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool:
        for title, name, count, german in cases:
            path = Path(folder) / name
            pool.submit(_write, path, count, german).result()
            yield f"{title} ({path.stat().st_size / 1e6:.0f} MB)", pool.submit(_read, path).result()
