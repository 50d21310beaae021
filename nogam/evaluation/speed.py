"""Time and memory of both methods, side by side with the plain scikit-learn version."""

import math
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import median
from typing import NamedTuple

import pandas as pd
from joblib import cpu_count
from threadpoolctl import threadpool_limits

from nogam.discovery import discover
from nogam.evaluation.plain import plain_order
from nogam.methods import Problem
from nogam.methods.pruning.cam import significant_edges
from nogam.model.constraints import Constraints
from nogam.progress import Progress, ProgressCallback
from nogam.simulation import simulate


class Case(NamedTuple):
    """What is timed. `part` is "leaves" for leaf selection alone, or "whole"."""

    method: str
    part: str
    columns: int
    edges: int
    rows: int = 1000
    mechanism: str = "gp"


_PLAIN_LEAVES = Case("plain", "leaves", 10, 10)
_PLAIN_10, _PLAIN_20 = Case("plain", "whole", 10, 10), Case("plain", "whole", 20, 20)
_ROBUST_20, _ROBUST_TALL = Case("robust", "whole", 20, 20), Case("robust", "whole", 20, 20, 10_000)
# Each case, and the one that it is set beside.
_CASES: dict[Case, Case | None] = {
    _PLAIN_LEAVES: None,
    Case("paper", "leaves", 10, 10): _PLAIN_LEAVES,
    Case("robust", "leaves", 10, 10): _PLAIN_LEAVES,
    _PLAIN_10: None,
    Case("paper", "whole", 10, 10): _PLAIN_10,
    Case("robust", "whole", 10, 10): _PLAIN_10,
    Case("robust", "whole", 10, 20, mechanism="neural"): _PLAIN_10,
    Case("robust", "whole", 10, 40): _PLAIN_10,
    _PLAIN_20: None,
    _ROBUST_20: _PLAIN_20,
    Case("robust", "whole", 20, 40, mechanism="neural"): _PLAIN_20,
    Case("robust", "whole", 50, 50): _PLAIN_20,
    Case("robust", "whole", 100, 100): _PLAIN_20,
    _ROBUST_TALL: _ROBUST_20,
    Case("robust", "whole", 20, 20, 100_000): _ROBUST_TALL,
    Case("paper", "leaves", 5, 5, 3000): None,
}


def speed_table(
    progress: ProgressCallback, cases: dict[Case, Case | None] | None = None
) -> pd.DataFrame:
    """A row a case: its seconds at the best thread setting, and its process's peak memory.

    Small cases are timed on one thread and on all. A large one takes the setting that last won
    for its method. Each measurement has a fresh process to itself.
    """
    cases = cases or _CASES
    settings = sorted({1, cpu_count()})
    best_threads: dict[str, int] = {}
    seconds: dict[Case, float] = {}
    rows = []
    for done, (case, beside) in enumerate(cases.items()):
        progress(Progress(done / len(cases), f"Timing {_label(case)}"))
        small = case.columns * case.rows <= 10_000 or case.method not in best_threads
        tried = settings if small else [best_threads[case.method]]
        measured = {threads: _in_fresh_process(case, threads) for threads in tried}
        threads = best_threads[case.method] = min(measured, key=measured.__getitem__)
        seconds[case], megabytes = measured[threads]
        rows.append(
            {
                "case": _label(case),
                "threads": threads,
                "seconds": seconds[case],
                "seconds on one thread": measured[1][0] if 1 in measured else None,
                "peak MB": megabytes,
                "beside": _label(beside) if beside else None,
                "times faster": seconds[beside] / seconds[case] if beside else None,
            }
        )
    return pd.DataFrame(rows)


def _label(case: Case) -> str:
    what = " leaf selection" if case.part == "leaves" else ""
    return (
        f"{case.method}{what}, {case.rows:,} x {case.columns}, {case.edges} {case.mechanism} edges"
    )


def _in_fresh_process(case: Case, threads: int) -> tuple[float, float]:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_measure, case, threads).result()


def _measure(case: Case, threads: int) -> tuple[float, float]:
    """Seconds, as the median over three tables where that is quick, and peak megabytes."""
    run = _plain if case.method == "plain" else _ours

    def table(seed: int) -> pd.DataFrame:
        shape = (case.columns, case.edges, case.rows)
        return simulate(*shape, mechanism=case.mechanism, noise="mixed", seed=seed).data

    run(case, simulate(3, rows=100).data, threads)  # so that no import is timed
    times = [run(case, table(100), threads)]
    if times[0] < 5:
        times += [run(case, table(seed), threads) for seed in (101, 102)]
    return median(times), _peak_megabytes()


def _ours(case: Case, table: pd.DataFrame, threads: int) -> float:
    start, last_leaf = time.perf_counter(), [0.0]

    def watch(update: Progress) -> None:
        if update.step:
            last_leaf[0] = time.perf_counter()

    discover(table, case.method, progress=watch, prune=case.part == "whole", workers=threads)
    return (time.perf_counter() if case.part == "whole" else last_leaf[0]) - start


def _plain(case: Case, table: pd.DataFrame, threads: int) -> float:
    values, names = table.to_numpy(), list(table.columns)
    free = Constraints.free(len(names))
    problem = Problem(values, names, free, True, 0, lambda _: None, map)
    with threadpool_limits(threads):
        start = time.perf_counter()
        order, _ = plain_order(values)
        if case.part == "whole":
            significant_edges(problem, order, cutoff=0.001)
        return time.perf_counter() - start


def _peak_megabytes() -> float:
    if sys.platform == "win32":
        return math.nan
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6)
