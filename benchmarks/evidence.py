"""What the checks and the resamples are worth: `python -m benchmarks.evidence --help`."""

from __future__ import annotations

import json
import time
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import click
import networkx as nx
import numpy as np
import pandas as pd

import nogam
from benchmarks.broken import broken_simulation
from nogam.evaluation.grid import FIRST_SEED
from nogam.evaluation.summary import markdown_table
from nogam.evidence.parallel import run_tasks
from nogam.evidence.resampling import RESAMPLES

Task = tuple[str, int]
Record = dict[str, Any]

_BARS = (0.0, 0.3, 0.5, 0.7, 0.9, 1.01)


def _model(
    mechanism: str, edges: int, seed: int, noise: str = "mixed", rows: int = 1000
) -> tuple[pd.DataFrame, nx.DiGraph]:
    drawn = nogam.simulate(
        10, edges, rows, mechanism=mechanism, noise=noise, units="random", seed=seed
    )
    return drawn.data, drawn.graph


HOLDS = {
    "Gaussian process, 10 edges": partial(_model, "gp", 10),
    "Gaussian process, 40 edges": partial(_model, "gp", 40),
    "Neural network, 20 edges": partial(_model, "neural", 20),
    "Additive, 20 edges": partial(_model, "additive", 20),
    "Linear, 20 edges": partial(_model, "linear", 20),
    "Gaussian process, 10 edges, 200 rows": partial(_model, "gp", 10, rows=200),
}
OTHERS = {
    "Linear with Gaussian noise, 10 edges": partial(_model, "linear", 10, noise="normal"),
    "Multiplicative noise in every effect": partial(broken_simulation, multiplied=10),
    "Multiplicative noise in one variable": partial(broken_simulation, multiplied=1),
    "Hidden cause of three, nonlinear": partial(broken_simulation, confounded=3),
    "Hidden cause of two, nonlinear": partial(broken_simulation, confounded=2),
    "Hidden cause of three, linear and Gaussian": partial(
        broken_simulation, confounded=3, linear=True
    ),
}
CASES = HOLDS | OTHERS
REAL = {
    "Light tunnel": "light-tunnel/",
    "Sachs": "sachs/",
    **{f"SynTReN {number:02}": f"syntren/{number:02}-" for number in (1, 2, 3)},
}


def _checked(task: Task) -> Record:
    data, truth = CASES[task[0]](task[1])
    result = nogam.discover(data, workers=1)
    start = time.process_time()
    checks = nogam.check(result)
    seconds = time.process_time() - start
    return {
        "warning": checks.warning,
        "seconds": seconds,
        "right": [e.undecided for e in checks.edges if truth.has_edge(e.source, e.target)],
        "reversed": [e.undecided for e in checks.edges if truth.has_edge(e.target, e.source)],
    }


def _resampled(resamples: int, task: Task) -> Record:
    data, truth = CASES[task[0]](task[1])
    result = nogam.discover(data, seed=task[1], workers=1)
    shares = nogam.stability(result, resamples, workers=1).frequency.stack()
    decided = {(e.source, e.target) for e in nogam.check(result).edges if e.verdict == "decided"}
    found = shares[shares > 0].items()
    return {"edges": [(share, truth.has_edge(*edge), edge in decided) for edge, share in found]}


def _real(folder: Path, task: Task) -> Record:
    name, resamples = task
    data, truth = (pd.read_csv(folder / f"{REAL[name]}{part}.csv") for part in ("data", "edges"))
    result = nogam.discover(data, workers=1)
    found = nogam.stability(result, resamples, workers=1)
    graphs = {"Single run": result.graph}
    graphs |= {f"Consensus at {bar:.0%}": found.consensus(bar) for bar in (0.5, 0.9)}
    record: Record = {"Empty graph": str(len(truth))}
    for title, graph in graphs.items():
        score = nogam.compare(graph, truth)
        record[title] = f"{score.shd} ({len(score.right)} of {len(graph.edges)})"
    return record | {"Warning": "yes" if nogam.check(result).warning else "no"}


def _measure(work: Callable[[Task], Record], tasks: list[Task], log: Path | None) -> pd.DataFrame:
    """A row a task. Those already in `log` are not run again."""
    lines = log.read_text().splitlines() if log and log.exists() else []
    done = {tuple(task): record for task, record in map(json.loads, lines)}
    waiting = [task for task in tasks if task not in done]

    def keep(position: int, record: Record) -> None:
        done[waiting[position]] = record
        if log:
            with log.open("a") as file:
                print(json.dumps([waiting[position], record]), file=file)

    run_tasks(work, waiting, workers=click.get_current_context().obj, finished=keep)
    return pd.DataFrame([{"Data": task[0], **done[task]} for task in tasks])


def _tasks(seeds: int) -> list[Task]:
    return [(case, FIRST_SEED + seed) for seed in range(seeds) for case in CASES]


def _by_case(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    groups = dict(iter(runs.groupby("Data")))
    holds = {"**All six, where the model holds**": runs[runs["Data"].isin(HOLDS)]}
    return {case: groups[case] for case in HOLDS} | holds | {case: groups[case] for case in OTHERS}


def _share(flags: Any) -> str:
    return f"{np.mean(flags):.0%} of {len(flags):,}" if len(flags) else "none"


_log = click.option(
    "--log",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Keep each run here, and go on from it. Use one file for one command and one version.",
)


@click.group()
@click.option("--workers", type=int, help="Processes. Default: one a core.")
@click.pass_context
def main(context: click.Context, workers: int | None) -> None:
    """Each command prints a Markdown table. The graph is always the one that `robust` finds."""
    context.obj = workers


@main.command()
@click.option("--seeds", default=30, show_default=True)
@_log
def warnings(seeds: int, log: Path | None) -> None:
    """How often the checks warn, and which arrows they leave undecided."""
    rows = [
        {
            "Data": case,
            "Data sets warned of": _share(runs["warning"]),
            "Right arrows undecided": _share(runs["right"].sum()),
            "Reversed arrows undecided": _share(runs["reversed"].sum()),
            "CPU seconds a check": f"{runs['seconds'].median():.1f}",
        }
        for case, runs in _by_case(_measure(_checked, _tasks(seeds), log)).items()
    ]
    click.echo(markdown_table(pd.DataFrame(rows)))


@main.command()
@click.option("--seeds", default=5, show_default=True)
@click.option("--resamples", default=20, show_default=True)
@_log
def calibration(seeds: int, resamples: int, log: Path | None) -> None:
    """The share of edges that are true, direction included, by how often they were found."""
    rows = []
    for case, runs in _by_case(
        _measure(partial(_resampled, resamples), _tasks(seeds), log)
    ).items():
        shares, true, decided = np.array(runs["edges"].sum()).T
        row = {"Data": case}
        for low, high in pairwise(_BARS):
            title = f"{low:.0%} or more" if high > 1 else f"{low:.0%} to under {high:.0%}"
            row[title] = _share(true[(low <= shares) & (shares < high)])
        row["90% or more, and `decided`"] = _share(true[(shares >= 0.9) & (decided == 1)])
        rows.append(row)
    click.echo(markdown_table(pd.DataFrame(rows)))


@main.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--resamples", default=RESAMPLES, show_default=True)
@_log
def real(folder: Path, resamples: int, log: Path | None) -> None:
    """SHD (and right arrows of those drawn) of the consensus and the single run, on FOLDER."""
    tasks = [(name, resamples) for name in REAL]
    click.echo(markdown_table(_measure(partial(_real, folder), tasks, log)))


if __name__ == "__main__":
    main()
