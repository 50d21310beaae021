"""Test a graph against its data: each family's noise, and each edge against its rivals."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nogam.constraints import constraints_of
from nogam.diagnostics.edges.alternatives import Edge, Rivals, rivals
from nogam.diagnostics.edges.confidence import belief
from nogam.diagnostics.edges.features import Clues, clues_of
from nogam.diagnostics.records import Checks, EdgeCheck, PairCheck, VariableCheck
from nogam.diagnostics.residuals.independence import Test, pairwise_hsic
from nogam.diagnostics.residuals.noises import PLOTTED_ROWS, Noise, noise_of
from nogam.diagnostics.sample import Sample, draw_sample
from nogam.methods.ordering.moves import OrderedDag
from nogam.methods.pruning.selection import Rules, Selector
from nogam.methods.team import Team
from nogam.numerics import Array
from nogam.numerics.threads import spread_over, usable_cores
from nogam.result import Progress, ProgressCallback, Result
from nogam.sentences import verdicts
from nogam.sentences.limits import judge_graph, ranked_questions


@dataclass(frozen=True, eq=False)
class Examination:
    """What was measured of a graph, before any verdict. `pairs` holds p-values, then sizes."""

    sample: Sample
    noises: list[Noise]
    pairs: tuple[Array, Array]
    rivals: dict[Edge, Rivals]
    clues: dict[Edge, Clues]


def check(
    result: Result, progress: ProgressCallback | None = None, *, workers: int | None = None
) -> Checks:
    """Say which links of a graph to believe, and whether the data bear out the model.

    Each edge gets the probability that it is direct and points this way, and a mark if a hidden
    common cause explains it better. Each variable's noise should be independent of its parents
    and of the other noises. A long table is tested on the sample that gave its order.

    Args:
        result: what `discover` returned.
        progress, workers: as in `discover`.

    Returns:
        An object with the one-sentence `summary`, `limits`, `questions`, `warning`, `advice` and
        `notes`, and the details in `variable_table()`, `edge_table()` and `pair_table()`.

    >>> import pandas as pd
    >>> from nogam.discovery import discover
    >>> rng = np.random.default_rng(0)
    >>> x = rng.normal(size=500)
    >>> checks = check(discover(pd.DataFrame({"x": x, "y": x + rng.normal(size=500)})))
    >>> checks.warning, checks.edges[0].verdict
    (False, 'undecided')
    """
    found = examine(result, progress, workers)
    node, names = found.sample.node, list(found.sample.node)
    rows, required = (
        len(found.sample.rows),
        set(result.knowledge.required if result.knowledge else ()),
    )
    required |= {(source, name) for name, each in result.derived.items() for source in each}
    variables = tuple(_variables(result, found))
    edges: list[EdgeCheck] = []
    doubts, by_name = {}, []
    for cause, effect in result.graph.edges:
        edge = node[cause], node[effect]
        believed, tried = belief(found.clues[edge]), found.rivals[edge]
        judged = verdicts.judge_edge(
            cause, effect, believed, tried, rows, (cause, effect) in required
        )
        edges.append(replace(judged, sign=found.noises[edge[1]].signs[edge[0]]))
        if judged.verdict == "decided" and believed.named > 0:
            by_name.append(cause)
        if judged.kind == "open" and tried.margin is not None:
            turned = {(names[a], names[b]) for a, b in tried.turned}
            doubts[cause, effect] = (1 - believed.direction, turned)
    pairs = _dependent_pairs(result, found)
    questions = ranked_questions(doubts)
    summary, warning, advice, limits = judge_graph(
        result, variables, edges, pairs, questions, len(by_name)
    )
    notes = found.sample.notes + verdicts.overruled(names, found.rivals) + verdicts.named(by_name)
    plotted = tuple(found.sample.rows[:PLOTTED_ROWS].tolist())
    return Checks(
        summary,
        warning,
        advice,
        variables,
        tuple(edges),
        pairs,
        notes,
        rows,
        plotted,
        questions,
        limits,
    )


def examine(
    result: Result, progress: ProgressCallback | None = None, workers: int | None = None
) -> Examination:
    """The measurements behind `check`. Most of their fits are in the result's memory."""
    with spread_over(1):
        sample = draw_sample(result)
        names, node = list(sample.node), sample.node
        selector = Selector(sample.local_scores, constraints_of(result, result.knowledge, names))
        unstated = constraints_of(replace(result, cause_only=(), outcome=None), None, names)
        parents = tuple(sample.mask(result.graph.pred[name]) for name in names)
        now = OrderedDag(tuple(node[name] for name in result.order), parents)
        edges = [(node[cause], node[effect]) for cause, effect in result.graph.edges]

        def each(
            task: Callable[..., Any], items: Sequence[Any], done: int, *shared: Any
        ) -> Iterator[Any]:
            doing = "Turning each arrow round" if done else "Testing the noise"
            for count, answer in enumerate(team.map(task, items, *shared), done + 1):
                if progress is not None:
                    progress(Progress(count / (len(names) + len(edges)), doing))
                yield answer

        with Team(selector, usable_cores(workers)) as team:
            noises = list(each(noise_of, list(enumerate(parents)), 0))
            tried = dict(
                zip(edges, each(rivals, edges, len(names), now, Rules.of(unstated)), strict=True)
            )
        pairs = pairwise_hsic([noise.values for noise in noises])
    clues = clues_of(result, sample, noises, pairs[0], tried)
    return Examination(sample, noises, pairs, tried, clues)


def _variables(result: Result, found: Examination) -> Iterator[VariableCheck]:
    names, tested = list(found.sample.node), sum(bool(noise.dependence) for noise in found.noises)
    for name in result.order:
        noise = found.noises[found.sample.node[name]]
        spread = {
            None if at is None else names[at]: _corrected(test, tested * len(noise.spread))
            for at, test in noise.spread.items()
        }
        judged = verdicts.judge_variable(
            name,
            tuple(sorted(result.graph.pred[name], key=result.order.index)),
            noise.residuals,
            noise.explained,
            [_corrected(test, tested * len(noise.dependence)) for test in noise.dependence],
            spread,
        )
        yield replace(judged, likelihood=noise.likelihood)


def _dependent_pairs(result: Result, found: Examination) -> tuple[PairCheck, ...]:
    graph, (p_values, sizes) = result.graph, found.pairs
    places = [found.sample.node[name] for name in result.order]
    given, count = {*result.cause_only, *result.design.lagged}, len(places) * (len(places) - 1) // 2
    pairs = []
    for a, b in np.argwhere(np.triu(p_values[np.ix_(places, places)] < verdicts.LEVEL, k=1)):
        first, second, cell = result.order[a], result.order[b], (places[a], places[b])
        linked = graph.has_edge(first, second)
        # Columns that nothing may cause can go together, and a source is tested as a parent.
        if not {first, second} <= given and (graph.pred[first] or not linked):
            test = _corrected(Test(float(p_values[cell]), float(sizes[cell])), count)
            pairs.append(verdicts.judge_pair(first, second, linked, test))
    return tuple(sorted(filter(None, pairs), key=lambda pair: -pair.dependence))


def _corrected(test: Test, among: int) -> Test:
    """Bonferroni's correction for being one `among` many."""
    return Test(min(test.p * among, 1.0), test.size)
