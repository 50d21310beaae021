"""Do the drivers' intervals cover the true effects? `python -m benchmarks.drivers --help`."""

from __future__ import annotations

import itertools
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import click
import networkx as nx
import numpy as np
import pandas as pd
from scipy import signal, special

import nogam
from nogam.evaluation.grid import FIRST_SEED
from nogam.evaluation.summary import markdown_table

_ROWS, _TRUE_ROWS = 1000, 40_000


@dataclass
class Question:
    """A table, and the outcome's true mean once one column is set. `only` names the one driver."""

    table: pd.DataFrame
    outcome: str
    mean_at: Callable[[str, Any], float]
    only: str | None = None
    design: dict[str, Any] = field(default_factory=dict)


def _asked(drawn: Any, outcome: str, only: str | None = None) -> Question:
    def mean_at(name: str, value: Any) -> float:
        values = drawn.intervene({name: value}, rows=_TRUE_ROWS)[outcome]
        return float((values if values.dtype.kind in "fi" else values == "yes").mean())

    table = drawn.data.drop(columns=list(nx.descendants(drawn.graph, outcome)))
    return Question(table, outcome, mean_at, only, drawn.design)


def treated(seed: int, rows: int = _ROWS) -> Question:
    """The first simulated model in which one yes/no column drives another, under confounding."""
    for attempt in itertools.count():
        drawn = nogam.simulate(
            10, 15, rows, mechanism="monotone", noise="mixed", traits=["kinds"],
            seed=1000 * seed + attempt,
        )  # fmt: skip
        graph = drawn.graph
        binary = [name for name, kind in graph.nodes(data="kind") if kind == "binary"]
        for cause, effect in graph.subgraph(binary).edges:
            rest = nx.restricted_view(graph, [cause], [])
            if nx.ancestors(graph, cause) & nx.ancestors(rest, effect):
                return _asked(drawn, effect, cause)
    raise AssertionError


def logistic(seed: int, weight: float = 0.6, count: int = 3) -> Question:
    """Gaussian confounders that push treatment and outcome the same way, on straight log odds."""
    rng = np.random.default_rng(seed)
    causes = rng.normal(size=(count, _ROWS))
    push = weight * causes.sum(axis=0)
    treatment = rng.random(_ROWS) < special.expit(push)
    outcome = rng.random(_ROWS) < special.expit(push + 0.8 * treatment - 0.7)
    table = pd.DataFrame(causes.T).add_prefix("z")
    table = table.assign(t=np.where(treatment, "yes", "no"), y=np.where(outcome, "yes", "no"))
    everyone = weight * count**0.5 * special.ndtri((np.arange(2000) + 0.5) / 2000)
    return Question(
        table, "y", lambda _, t: special.expit(everyone + 0.8 * (t == "yes") - 0.7).mean(), "t"
    )


def numeric(seed: int, mechanism: str = "monotone", **settings: Any) -> Question:
    """Every driver of the number that has most causes."""
    drawn = nogam.simulate(8, 12, _ROWS, mechanism=mechanism, noise="mixed", seed=seed, **settings)
    numbers = [name for name, kind in drawn.graph.nodes(data="kind") if kind == "number"]
    return _asked(drawn, max(numbers, key=lambda name: len(nx.ancestors(drawn.graph, name))))


def series(seed: int) -> Question:
    """A persistent cause that acts one step later, with a strength that drifts."""
    rng = np.random.default_rng(seed)
    x, drift = (signal.lfilter([1], [1, -each], rng.laplace(size=_ROWS)) for each in (0.7, 0.9))
    y = (1 + drift / 10) * np.roll(x, 1) + rng.laplace(size=_ROWS)
    return Question(pd.DataFrame({"x": x, "y": y}), "y", lambda _, x: x, "x (t-1)", {"lags": 1})


def subjects(seed: int) -> Question:
    """Twenty-five subjects, each with a level and a slope of its own."""
    rng = np.random.default_rng(seed)
    who = np.arange(_ROWS) % 25
    level, slope = rng.normal(size=(2, 25))[:, who]
    x = level + rng.uniform(-2, 2, _ROWS)
    y = 2 * level + (1 + slope / 2) * (x - level) + rng.laplace(size=_ROWS)
    table = pd.DataFrame({"who": [f"s{each}" for each in who], "x": x, "y": y})
    return Question(table, "y", lambda _, x: x, "x", {"group": "who"})


CASES: dict[str, Callable[[int], Question]] = {
    "treated": treated,
    "logistic": logistic,
    "weak": partial(logistic, weight=0.25, count=8),
    "monotone": numeric,
    "gp": partial(numeric, mechanism="gp"),
    "kinds": partial(numeric, traits=["kinds"]),
    "uneven": partial(numeric, traits=["uneven"]),
    "distorted": partial(numeric, traits=["distorted"]),
    "gaps": partial(numeric, traits=["gaps"]),
    "subjects": subjects,
    "series": series,
}


def _intervals(question: Question) -> Iterator[dict[str, float]]:
    result = nogam.discover(question.table, outcome=question.outcome, workers=1, **question.design)
    checks = nogam.check(result)
    start = time.process_time()
    found = nogam.effects(result, checks).explain(question.outcome)
    seconds = time.process_time() - start
    unit = 1.0 if found.label else question.table[question.outcome].std()
    for each in found.drivers:
        if question.only in (None, each.name):
            before, after = (question.mean_at(each.name, at) for at in (each.before, each.after))
            true = after - before
            yield {
                "covered": each.low <= true <= each.high,
                "error": abs(each.effect - true) / unit,
                "bias": (each.effect - true) / unit,
                "width": (each.high - each.low) / unit,
                "CPU s": seconds,
            }


@click.command()
@click.argument("cases", nargs=-1, type=click.Choice(list(CASES)))
@click.option("--seeds", default=50, help="How many tables of each case.")
@click.option("--first-seed", default=FIRST_SEED, help="Tune below 100, and report from 100 up.")
def main(cases: tuple[str, ...], seeds: int, first_seed: int) -> None:
    """Find each table's graph with only its outcome given, and hold each interval to the truth.

    Error, bias and width are medians: in shares for a yes/no outcome, else in its deviations.
    """
    rows = []
    for case in cases or CASES:
        tables = [list(_intervals(CASES[case](first_seed + at))) for at in range(seeds)]
        found = pd.DataFrame([interval for table in tables for interval in table])
        counts = {"tables with a driver": sum(map(bool, tables)), "intervals": len(found)}
        covered = f"{found.pop('covered').mean():.1%}"
        rows.append({"case": case, **counts, "covered": covered, **found.median().round(3)})
    click.echo(markdown_table(pd.DataFrame(rows).astype(str)))


if __name__ == "__main__":
    main()
