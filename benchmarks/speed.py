"""The default method's speed, as ratios side by side: `python -m benchmarks.speed --help`.

Run it on an idle Linux machine. Times are wall seconds.
"""

from __future__ import annotations

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import click
import numpy as np

import nogam
from nogam.evaluation.contenders import TITLES, run_contender
from nogam.tables import prepare

T = TypeVar("T")

SEEDS = (100, 101, 102)
TABLES: dict[str, dict[str, Any]] = {
    "20 Gaussian process edges": {"edges": 20, "mechanism": "gp"},
    "30 monotone edges, uneven noise": {"edges": 30, "mechanism": "monotone", "traits": ["uneven"]},
}
REAL = {
    "business/churn.csv": "Churn",
    "business/attrition.csv": "Attrition",
    "effects/401k.csv": "net_tfa",
}
# Model-labelled. Churn's other columns, its services and terms, lie between the first two.
_CHURN_TIERS = (
    ["gender", "SeniorCitizen", "Partner", "Dependents"],
    ["tenure", "MonthlyCharges"],
    ["TotalCharges"],
    ["Churn"],
)
_REPEATS = 3  # of a timing in a fresh process, in turn with the other tree's
# A process's first table waits for the worker to start and for libraries to load. A later one
# does not, as in the app or a notebook.
_RUNS = ("first run", "second run")
# Prints for each run the seconds to the graph, and with an outcome to the checks and drivers too.
_STAGES = f"""
import sys, time, nogam
nogam.check(nogam.discover(nogam.simulate(3, rows=100).data))
table, outcome = nogam.read_table(sys.argv[1]), (sys.argv[2:] or [None])[0]
for _ in range({len(_RUNS)}):
    start = time.perf_counter()
    result = nogam.discover(table, outcome=outcome)
    print(time.perf_counter() - start)
    if outcome:
        checks = nogam.check(result)
        print(time.perf_counter() - start)
        nogam.effects(result, checks).drivers(outcome)
        print(time.perf_counter() - start)
    time.sleep(1)
"""


def _timed(work: Callable[..., T], *arguments: Any, **options: Any) -> tuple[float, T]:
    start = time.perf_counter()
    answer = work(*arguments, **options)
    return time.perf_counter() - start, answer


def _python(tree: Path, *arguments: object) -> tuple[str, float]:
    """What it prints with the nogam of that tree, and its largest process's peak megabytes."""
    command, place = [sys.executable, *map(str, arguments)], {"PYTHONPATH": str(tree.resolve())}
    pipes: dict[str, Any] = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen(command, cwd=tree, env=os.environ | place, text=True, **pipes)
    output = process.stdout.read() if process.stdout else ""
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise click.ClickException(f"{command} failed.")
    return output, usage.ru_maxrss / 1000


@click.group()
def main() -> None:
    """Each command prints its own ratios."""


_TREE = click.Path(exists=True, file_okay=False, path_type=Path)


def _stages(tree: Path, *arguments: object) -> np.ndarray:
    """The seconds until each stage's end, (runs, stages)."""
    printed, _ = _python(tree, "-c", _STAGES, *arguments)
    return np.array(printed.split(), dtype=float).reshape(len(_RUNS), -1)


@main.command()
@click.argument("tree", type=_TREE)
def release(tree: Path) -> None:
    """The graph of 20 simulated columns in a fresh process, against the nogam in another TREE."""
    trees = (Path(__file__).parents[1], tree)
    with TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for title, settings in TABLES.items():
            seconds = np.zeros((len(trees), len(_RUNS)))
            for seed in SEEDS * _REPEATS:
                world = nogam.simulate(20, noise="mixed", seed=seed, **settings)
                world.data.to_csv(path, index=False)
                seconds += [_stages(each, path)[:, 0] for each in trees]
            for run, (now, then) in zip(_RUNS, seconds.T / (len(SEEDS) * _REPEATS), strict=True):
                click.echo(
                    f"{title}, {run}: {now:.2f} s against {then:.2f} s, "
                    f"{then / now:.2f} times as fast"
                )


@main.command()
@click.argument("data", type=_TREE)
@click.option("--against", type=_TREE, help="Another checkout, to time beside this one.")
@click.option(
    "--peers", is_flag=True, help="Also BOSS and PC, in CPU seconds on labels as numbers."
)
def real(data: Path, against: Path | None, peers: bool) -> None:
    """From each real table under DATA to its graph, checks and drivers, in a fresh process."""
    trees = [tree for tree in (Path(__file__).parents[1], against) if tree]
    for name, outcome in REAL.items():
        path = (data / name).resolve()
        repeats = [[_stages(tree, path, outcome) for tree in trees] for _ in range(_REPEATS)]
        for run, ends in zip(_RUNS, np.median(repeats, axis=0).swapaxes(0, 1), strict=True):
            for tree, (graph, checks, drivers) in zip(trees, np.diff(ends, prepend=0), strict=True):
                click.echo(
                    f"{name} in {tree}, {run}: graph {graph:.1f} s, checks {checks:.1f} s, "
                    f"drivers {drivers:.1f} s, in all {graph + checks + drivers:.1f} s"
                )
            if against:
                click.echo(f"{name}, {run}: {ends[1, -1] / ends[0, -1]:.2f} times as fast")
        for peer in ("boss", "pc") if peers else ():
            seconds = run_contender(peer, prepare(nogam.read_table(path)), seed=100).seconds
            click.echo(f"{name} by {TITLES[peer]}: graph {seconds:.1f} s")


@main.command()
@click.argument("data", type=_TREE)
def order(data: Path) -> None:
    """Churn's graph and checks on one core, with its order stated and without."""
    nogam.check(nogam.discover(nogam.simulate(3, rows=100).data))
    table, (first, *later) = nogam.read_table(data / "business/churn.csv"), _CHURN_TIERS
    placed = {name for tier in _CHURN_TIERS for name in tier}
    services = [name for name in prepare(table).data if name not in placed]
    for title, tiers in (("No order", []), ("Five tiers", [first, services, *later])):
        stated: dict[str, Any] = {"knowledge": nogam.Knowledge(tiers), "outcome": "Churn"}
        graph, result = _timed(nogam.discover, table, workers=1, **stated)
        after, alone = (
            _timed(nogam.check, each, workers=1)[0] for each in (result, replace(result, memory={}))
        )
        click.echo(
            f"{title}: graph {graph:.1f} s, checks {after:.1f} s, "
            f"or {alone:.1f} s without the search's fits"
        )


@main.command()
def cores() -> None:
    """Two cores against one, and a rerun after each kind of correction against the first run."""
    nogam.discover(nogam.simulate(3, rows=100).data)
    small = {"5 edges": {"nodes": 5, "rows": 300}}
    for title, settings in (small | TABLES).items():
        seconds = np.zeros(5)
        for seed in range(100, 106):
            table = nogam.simulate(**{"nodes": 20} | settings, noise="mixed", seed=seed).data
            (one, _), (two, result) = (_timed(nogam.discover, table, workers=n) for n in (1, 2))
            edge = next(iter(result.graph.edges))
            rules = ({"required": [edge]}, {"unlinked": [edge]}, {"required": [edge[::-1]]})
            again = (_timed(nogam.discover, result, knowledge=nogam.Knowledge(**r)) for r in rules)
            seconds += one, two, *(each for each, _ in again)
        one, two, *reruns = seconds / 6
        shares = ", ".join(f"{each / two:.0%}" for each in reruns)
        click.echo(
            f"{title}: {one:.2f} s on one core, {two:.2f} s on two ({one / two:.2f} times). "
            f"Confirming, removing and reversing an arrow take {shares} of that"
        )


@main.command()
def size() -> None:
    """`nogam discover` on CSV files, checks included: a million rows, and 300 columns."""
    with TemporaryDirectory() as folder:
        path, truth = Path(folder, "table.csv"), Path(folder, "edges.csv")
        for rows, nodes in ((100_000, 20), (1_000_000, 20), (1000, 100), (1000, 300)):
            flags = [
                "--rows",
                rows,
                "--nodes",
                nodes,
                "--noise",
                "mixed",
                "--mechanism",
                "additive",
            ]
            _python(
                Path.cwd(),
                "-m",
                "nogam",
                "simulate",
                *flags,
                "--seed",
                100,
                "-o",
                path,
                "--truth",
                truth,
                "--force",
            )
            command = ["-m", "nogam", "discover", path, "--truth", truth, "--show", "score"]
            seconds, (score, peak) = _timed(_python, Path.cwd(), *command)
            click.echo(f"{rows:,} x {nodes}: {seconds:.1f} s, {peak:,.0f} MB, {score.split()}")


if __name__ == "__main__":
    main()
