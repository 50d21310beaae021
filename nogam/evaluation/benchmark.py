"""Run a benchmark, score each run against its true graph, and resume where it stopped."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from nogam.errors import InputError
from nogam.evaluation import records
from nogam.evaluation.contenders import NOGAM, OUTSIDE, coded, run_contender
from nogam.evaluation.grid import PLAIN, Known, Run, trait_settings
from nogam.evaluation.metrics import compare, order_divergence
from nogam.evaluation.outside.environment import check_installed
from nogam.evaluation.real import REAL_SETS, real_set
from nogam.evaluation.records import Record
from nogam.parallel import run_tasks
from nogam.progress import Progress, ProgressCallback
from nogam.simulation import simulate
from nogam.tables import Choices, Prepared, prepare


def run_benchmark(
    runs: Sequence[Run],
    output: Path | None = None,
    *,
    retry_failed: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: ProgressCallback | None = None,
    finished: Callable[[Record], None] | None = None,
) -> pd.DataFrame:
    """The results of `runs`, a row each.

    Each is added to `output` as it finishes. Runs that the file holds already are not repeated,
    except failed ones with `retry_failed`. Whatever else it holds stays there.
    """
    wanted = {records.key_of(records.describe(run)): run for run in runs}
    done: dict[tuple[str, ...], Record] = {}
    if output is not None:
        done = _resume(output, set(wanted) if retry_failed else set())
    waiting = [run for key, run in wanted.items() if key not in done]
    earlier = len(wanted) - len(waiting)
    check_runnable(waiting)

    def keep(_: int, record: Record) -> None:
        done[records.key_of(record)] = record
        if output is not None:
            records.append_record(output, record)
        if finished is not None:
            finished(record)

    def report(update: Progress) -> None:
        if progress is not None:
            resumed = f", besides {earlier} already in the file" if earlier else ""
            progress(replace(update, message=update.message + resumed))

    run_tasks(
        score_run, waiting, workers=workers, scheduler=scheduler, progress=report, finished=keep
    )
    return records.as_frame(done[key] for key in wanted)


def check_runnable(runs: Sequence[Run]) -> None:
    """Say once, before any run, that a peer's package or a real table is absent."""
    if any(run.method in OUTSIDE for run in runs):
        check_installed()
    for name in sorted({run.data for run in runs} & set(REAL_SETS)):
        real_set(name)


def score_run(run: Run) -> Record:
    """One line of results. A run that raises is recorded as failed, with no figures.

    The peers get every column, coded. NoGAM's methods get the table as `discover` gives it to
    them, and a true edge at a column that they leave out counts as missed.
    """
    record = {**records.describe(run), "release": version("nogam"), "format": records.FORMAT}
    try:
        known = run.known or _known(replace(run, method="", prune=True))
        table = known.table if run.method in NOGAM else coded(known.table)
        outcome = run_contender(run.method, table, run.seed, prune=run.prune)
        figures: dict[str, float] = {"seconds": round(outcome.seconds, 3)}
        if outcome.order is not None:
            figures["d_top"] = order_divergence(outcome.order, known.truth)
        if run.prune:
            scores = compare(outcome.graph, known.truth)
            figures |= {"shd": scores.shd, "sid": scores.sid, "f1": round(scores.f1, 4)}
            figures["edges_found"] = outcome.graph.number_of_edges()
    except Exception as error:
        return {**record, "status": "failed", "error": f"{type(error).__name__}: {error}"}
    return {**record, "status": "ok", **{name: str(value) for name, value in figures.items()}}


@lru_cache(maxsize=1)  # the methods of one data set follow each other
def _known(case: Run) -> Known:
    if case.trait is None:
        return real_set(case.data)
    simulation = simulate(
        case.nodes,
        case.edges,
        case.rows,
        graph=case.graph,
        mechanism=case.mechanism,
        noise=case.noise,
        units=case.units,
        seed=case.seed,
        **trait_settings(case.trait),
    )
    if case.trait == PLAIN:
        return Known(Prepared(simulation.data), simulation.graph)
    return Known(prepare(simulation.data, Choices(**simulation.design)), simulation.graph)


def _resume(output: Path, retry: set[tuple[str, ...]]) -> dict[tuple[str, ...], Record]:
    if not output.parent.is_dir() or (output.exists() and not output.is_file()):
        raise InputError(f"Cannot keep results in '{output}'. Name a file in a folder that exists.")
    earlier = records.read_records(output) if output.exists() else []
    kept = {
        records.key_of(record): record
        for record in earlier
        if record["status"] == "ok" or records.key_of(record) not in retry
    }
    records.write_records(output, kept.values())
    return kept
