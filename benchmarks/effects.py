"""Are the effects and their intervals right? `python -m benchmarks.effects --help`."""

from __future__ import annotations

import itertools
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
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
    """A table, and the outcome's true mean once one column is set. `only` names the one cause.

    `order` is the true one, if it is not that of the table's columns.
    """

    table: pd.DataFrame
    outcome: str
    mean_at: Callable[[str, Any], float]
    only: str | None = None
    design: dict[str, Any] = field(default_factory=dict)
    order: list[str] | None = None


def _asked(drawn: Any, outcome: str, only: str | None = None) -> Question:
    def mean_at(name: str, value: Any) -> float:
        values = drawn.intervene({name: value}, rows=_TRUE_ROWS)[outcome]
        return float((values if values.dtype.kind in "fi" else values == "yes").mean())

    table = drawn.data.drop(columns=list(nx.descendants(drawn.graph, outcome)))
    order = [name for name in nx.topological_sort(drawn.graph) if name in table and name != outcome]
    return Question(table, outcome, mean_at, only, drawn.design, [*order, outcome])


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


def rough(seed: int, confounding: float = 1.0) -> Question:
    """Treatment and outcome share steps, kinks and products, which no basis here holds exactly."""
    rng = np.random.default_rng(seed)
    z = rng.normal(size=(8, _ROWS))
    parts = [z[0], z[1] > 0.3, z[2] * z[3], np.abs(z[4]), (z[5] > 0) & (z[6] > 0), np.exp(z[7] / 2)]
    shared, own = (rng.normal(size=len(parts)) @ np.array(parts) for _ in range(2))
    shared = (shared - shared.mean()) / shared.std()
    treatment = rng.random(_ROWS) < special.expit(confounding * shared - 0.7)
    y = shared + own + treatment * (1 + z[0] / 2) + rng.normal(size=_ROWS)
    table = pd.DataFrame(z.T).add_prefix("z").assign(t=np.where(treatment, "yes", "no"), y=y)
    return Question(table, "y", lambda _, t: float(t == "yes"), "t")


def numeric(seed: int, mechanism: str = "monotone", **settings: Any) -> Question:
    """Every other column's effect on the number that has most causes."""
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
    "rough": rough,
    "thin": partial(rough, confounding=3.0),
    "monotone": numeric,
    "gp": partial(numeric, mechanism="gp"),
    "neural": partial(numeric, mechanism="neural"),
    "kinds": partial(numeric, traits=["kinds"]),
    "uneven": partial(numeric, traits=["uneven"]),
    "distorted": partial(numeric, traits=["distorted"]),
    "gaps": partial(numeric, traits=["gaps"]),
    "subjects": subjects,
    "series": series,
}


def _intervals(question: Question, ordered: bool) -> Iterator[dict[str, float]]:
    table, outcome = question.table, question.outcome
    names = question.order or [name for name in table if name != question.design.get("group")]
    knowledge = nogam.Knowledge([[name] for name in names] if ordered else ())
    result = nogam.discover(
        table, "robust", knowledge, outcome=outcome, workers=1, **question.design
    )
    model = nogam.effects(result, nogam.check(result, workers=1))
    for cause in [question.only] if question.only else [n for n in result.order if n != outcome]:
        found = model.effect(cause)
        before, after = (question.mean_at(cause, at) for at in (found.before, found.after))
        unit = 1.0 if found.label else table[outcome].std()
        yield {
            "covered": found.low <= after - before <= found.high,
            "error": abs(found.effect - (after - before)) / unit,
            "width": (found.high - found.low) / unit,
        }


@click.group()
def main() -> None:
    """Tune on seeds below 100, and report from 100 up."""


@main.command()
@click.argument("cases", nargs=-1, type=click.Choice(list(CASES)))
@click.option("--seeds", default=20, help="How many tables of each case.")
@click.option("--first-seed", default=FIRST_SEED)
@click.option(
    "--order/--no-order", default=True, help="State the true order, or the outcome alone."
)
def coverage(cases: tuple[str, ...], seeds: int, first_seed: int, order: bool) -> None:
    """Hold each 95% interval to the true effect.

    Error and width are medians: in shares for a yes/no outcome, else in its deviations.
    """
    rows = []
    for case in cases or CASES:
        questions = (CASES[case](first_seed + at) for at in range(seeds))
        found = pd.DataFrame([each for asked in questions for each in _intervals(asked, order)])
        covered = f"{found.pop('covered').mean():.0%}"
        rows.append({"case": case, "intervals": len(found), "covered": covered})
        rows[-1] |= found.median().round(3).to_dict()
    click.echo(markdown_table(pd.DataFrame(rows).astype(str)))


@main.command()
@click.option("--seeds", default=40, help="How many tables.")
@click.option("--first-seed", default=FIRST_SEED)
def chance(seeds: int, first_seed: int) -> None:
    """Count the tables that show a driver where there is none, or a segment where all are alike."""
    drivers = segments = 0
    for seed in range(first_seed, first_seed + seeds):
        table = nogam.simulate(20, 15, 500, mechanism="monotone", traits=["kinds"], seed=seed).data
        rng = np.random.default_rng([seed, 1])
        y = np.where(rng.random(500) < 0.3, "yes", "no") if seed % 2 else rng.gumbel(size=500)
        result = nogam.discover(table.assign(y=y), outcome="y", workers=1)
        drivers += not nogam.effects(result, nogam.check(result, workers=1)).drivers().empty

        z = rng.normal(size=(10, _ROWS))
        dose = z[0] + rng.logistic(size=_ROWS)
        t = dose > 0 if seed % 2 else dose
        table = pd.DataFrame(z.T).add_prefix("z")
        order = nogam.Knowledge([list(table), ["t"]])
        table = table.assign(t=t, y=t + z[0] + np.sin(2 * z[1]) + rng.normal(size=_ROWS))
        result = nogam.discover(table, "robust", order, outcome="y", workers=1)
        model = nogam.effects(result, nogam.check(result, workers=1))
        segments += not model.effect("t").segments().empty
    click.echo(f"Of {seeds} tables each, {drivers} show a driver, and {segments} a segment.")


@dataclass
class Trial:
    """A table with a trusted effect. All columns but the `later` tiers come before the cause."""

    file: str
    outcome: str
    later: list[list[str]]
    trusted: float
    randomised: bool = False
    among: str = "all"
    settings: tuple[Any, Any] = (0, 1)


TRIALS = [
    Trial("nsw", "re78", [["treat"], ["re78"]], 1794, randomised=True),
    Trial("nsw-psid", "re78", [["treat"], ["re78"]], 1794, among="treated"),
    Trial("nsw-psid", "re78", [["treat"], ["re78"]], np.nan),
    Trial(
        "e-mail",
        "visit",
        [["segment"], ["visit"], ["conversion", "spend"]],
        0.0766,
        randomised=True,
        settings=("No E-Mail", "Mens E-Mail"),
    ),
    Trial("401k", "net_tfa", [["e401"], ["p401"], ["net_tfa"]], 8700),
    Trial("acic-1", "y", [["z"], ["y"]], 2.128),
]


def _double_ml(table: pd.DataFrame, earlier: list[str], trial: Trial) -> tuple[float, float]:
    """DoubleML's interactive regression model, with boosted trees as they come."""
    import doubleml
    from sklearn.ensemble import HistGradientBoostingClassifier, HistGradientBoostingRegressor

    cause = table[trial.later[0][0]]
    rows = cause.isin(trial.settings)
    data = doubleml.DoubleMLData.from_arrays(
        pd.get_dummies(table.loc[rows, earlier]).to_numpy(float),
        table.loc[rows, trial.outcome].to_numpy(float),
        (cause[rows] == trial.settings[1]).to_numpy(int),
    )
    trees = {"max_depth": 3, "early_stopping": True, "random_state": 0}
    learners = HistGradientBoostingRegressor(**trees), HistGradientBoostingClassifier(**trees)
    np.random.seed(0)  # noqa: NPY002  (it draws its folds from the global generator)
    score = "ATTE" if trial.among == "treated" else "ATE"
    fit = doubleml.DoubleMLIRM(data, *learners, score=score).fit()
    return float(fit.coef[0]), 1.96 * float(fit.se[0])


@main.command()
@click.argument("data", type=Path)
@click.option("--peer", is_flag=True, help="Run DoubleML too, which must be installed.")
def trusted(data: Path, peer: bool) -> None:
    """The tables of DATA/effects, told what was randomised and what came first."""
    import sklearn.ensemble  # noqa: F401  (so that neither side's time includes loading it)

    rows = []
    for trial in TRIALS:
        table, cause = nogam.read_table(data / "effects" / f"{trial.file}.csv"), trial.later[0][0]
        earlier = [name for name in table if not any(name in tier for tier in trial.later)]
        known = nogam.Knowledge([earlier, *trial.later])
        chosen = {"outcome": trial.outcome, "randomised": [cause] if trial.randomised else []}
        result = nogam.discover(table, "robust", known, workers=1, **chosen)
        model = nogam.effects(result, nogam.check(result, workers=1))
        start = time.process_time()
        found = model.effect(cause, None, *trial.settings, among=trial.among)
        row = {"table": trial.file, "among": trial.among, "trusted": f"{trial.trusted:g}"}
        row["nogam"] = f"{found.effect:.5g} ± {(found.high - found.low) / 2:.4g}"
        row |= {"overlap": "poor" if found.overlap.poor else "", "s": time.process_time() - start}
        if peer:
            start = time.process_time()
            row["DoubleML"] = "{:.5g} ± {:.4g}".format(*_double_ml(table, earlier, trial))
            row["its s"] = time.process_time() - start
        rows.append(row)
    click.echo(markdown_table(pd.DataFrame(rows).round(2).map(str)))


if __name__ == "__main__":
    main()
