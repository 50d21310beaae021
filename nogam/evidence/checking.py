"""Test a graph's assumptions against its data."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from nogam.evidence import verdicts
from nogam.evidence.directions import Family, rivals, surprise_of
from nogam.evidence.findings import Checks, PairCheck
from nogam.evidence.gaussian_process import fit_process
from nogam.evidence.independence import (
    Embedding,
    Test,
    embed_category,
    embed_jointly,
    embed_number,
    embed_residuals,
    hsic,
    spread_change,
)
from nogam.evidence.sample import Sample, constraints_of, draw_sample
from nogam.numerics import Array
from nogam.numerics.canonical import standardise
from nogam.numerics.columns import spread_ties
from nogam.numerics.threads import spread_over
from nogam.result import Progress, ProgressCallback, Result

MOST_ROWS = 2000
_PLOTTED_ROWS = 1000


@dataclass(frozen=True, eq=False)
class _Noise:
    """What is left of one variable by its parents, and the tests of it against them."""

    residuals: Array
    embedding: Embedding
    explained: float | None
    dependence: list[Test]
    spread: dict[str | None, Test]


def check(result: Result, progress: ProgressCallback | None = None) -> Checks:
    """Test whether the data bear out the assumptions behind a graph.

    Each variable is fitted on its parents. Its residuals should be independent of them, of even
    spread, and independent of the other residuals. Each edge should fit better than its reverse.
    Beyond 2,000 rows a random sample is tested.

    Args:
        result: what `discover` returned.
        progress: as in `discover`.

    Returns:
        An object with the one-sentence `summary`, `warning`, `advice`, `notes`, and the details in
        `variable_table()`, `edge_table()` and `pair_table()`.

    >>> import pandas as pd
    >>> from nogam.discovery import discover
    >>> rng = np.random.default_rng(0)
    >>> x = rng.normal(size=500)
    >>> checks = check(discover(pd.DataFrame({"x": x, "y": x + rng.normal(size=500)})))
    >>> checks.warning, checks.edges[0].verdict
    (False, 'undecided')
    """
    sample = draw_sample(result, MOST_ROWS)
    graph, order = result.graph, result.order
    rng = np.random.default_rng(0)
    targets = {
        name: spread_ties(standardise(values), rng)
        for name, values in sample.columns.items()
        if name not in result.categories
    }
    turns = rivals(graph, order, constraints_of(result, order))
    families = dict.fromkeys(f for rs in turns.values() for r in rs for f in r.drops + r.adds)

    def noise_of(name: str) -> _Noise:
        return _noise(sample, name, targets.get(name), sample.ordered(graph.pred[name]))

    def surprise(family: Family) -> Array:
        return surprise_of(sample, targets[family[0]], family[1])

    with spread_over(None) as spread:

        def each(work: Callable[[Any], Any], items: Iterable[Any], done: int, doing: str) -> dict:
            answers = {}
            for item, answer in zip(items, spread(work, items), strict=True):
                answers[item] = answer
                if progress is not None:
                    progress(Progress((done + len(answers)) / (len(order) + len(families)), doing))
            return answers

        noises = each(noise_of, order, 0, "Testing the residuals")
        surprises = each(surprise, families, len(order), "Turning each arrow round")
        pairs = _dependent_pairs(result, noises)

    tested = sum(bool(noise.dependence) for noise in noises.values())
    variables = tuple(
        verdicts.judge_variable(
            name,
            tuple(parent for parent in order if graph.has_edge(parent, name)),
            noise.residuals[:_PLOTTED_ROWS],
            noise.explained,
            [_corrected(test, tested * len(noise.dependence)) for test in noise.dependence],
            {k: _corrected(test, tested * len(noise.spread)) for k, test in noise.spread.items()},
        )
        for name, noise in noises.items()
    )
    rows, failed = len(sample.rows), {each.name for each in variables if each.failed}
    edges = tuple(
        verdicts.judge_edge(a, b, [rival.margin(surprises) for rival in turns[a, b]], rows, failed)
        for a, b in graph.edges
    )
    summary, warning, advice = verdicts.judge_graph(variables, edges, pairs, rows)
    plotted = tuple(sample.rows[:_PLOTTED_ROWS].tolist())
    return Checks(summary, warning, advice, variables, edges, pairs, sample.notes, rows, plotted)


def _noise(sample: Sample, name: str, target: Array | None, parents: tuple[str, ...]) -> _Noise:
    """`target` is the variable standardised, with its ties spread; None for a category."""
    values = sample.columns[name]
    if target is None:
        return _Noise(np.empty(0), embed_category(values), None, [], {})
    if not parents or not target.any():
        return _Noise(values - values.mean(), embed_number(target), None, [], {})

    fit = fit_process(*sample.inputs(parents), target, fine=True)
    fitted = target - fit.residuals
    # Where rows are sparse the fit is less sure, which must not pass for wider noise.
    evened = fit.residuals / fit.doubt
    explained = max(1 - float(fit.residuals.var() / target.var()), 0.0)
    views: dict[str | None, Array] = {parent: sample.columns[parent] for parent in parents}
    # A held-out fit that explains nothing mirrors each row's own value, so it is no fair witness.
    if len(parents) > 1 and explained > 0.1:
        views[None] = fitted
    categories = {parent for parent in parents if sample.axes[parent].levels is not None}
    causes = [(embed_category if k in categories else embed_number)(x) for k, x in views.items()]
    if len(parents) > 1:
        causes.append(embed_jointly(sample.matrix(parents)))
    shape = embed_residuals(evened)
    standard = standardise(values)
    unit = np.ptp(values) / np.ptp(standard)
    return _Noise(
        residuals=(standard - fitted) * unit,
        embedding=embed_number(evened),
        explained=explained,
        dependence=[hsic(shape, cause) for cause in causes],
        spread={k: spread_change(evened, x, categorical=k in categories) for k, x in views.items()},
    )


def _dependent_pairs(result: Result, noises: Mapping[str, _Noise]) -> tuple[PairCheck, ...]:
    graph = result.graph
    pairs = [
        (first, second)
        for first, second in combinations(result.order, 2)
        # Two cause-only columns may go together, and a source is tested as its child's parent.
        if not {first, second} <= set(result.categories)
        and (graph.pred[first] or not graph.has_edge(first, second))
    ]
    found = []
    for first, second in pairs:
        test = _corrected(hsic(noises[first].embedding, noises[second].embedding), len(pairs))
        found.append(verdicts.judge_pair(first, second, graph.has_edge(first, second), test))
    return tuple(sorted(filter(None, found), key=lambda pair: -pair.dependence))


def _corrected(test: Test, among: int) -> Test:
    """Bonferroni's correction for being one `among` many."""
    return Test(min(test.p * among, 1.0), test.size)
