"""Measure a graph against its data: each variable's noise, and each edge's alternatives."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from nogam.constraints import constraints_of
from nogam.diagnostics.edges.alternatives import Alternatives, Edge, score_alternatives
from nogam.diagnostics.edges.features import Features, edge_features
from nogam.diagnostics.residuals.independence import pairwise_hsic
from nogam.diagnostics.residuals.noises import Noise, noise_of
from nogam.diagnostics.sample import Sample, draw_sample
from nogam.methods.ordering.moves import OrderedDag
from nogam.methods.pruning.selection import Selector, search_pool
from nogam.numerics import Array
from nogam.parallel import spread_over, usable_cores
from nogam.progress import Progress, ProgressCallback
from nogam.result import Result


@dataclass(frozen=True, eq=False)
class Examination:
    """The measurements of one graph, before any verdict. Nodes are numbered as in `sample`.

    Attributes:
        noises: one for each node.
        pair_p_values, pair_dependence: HSIC of each two noises, of shape (nodes, nodes).
        alternatives, features: for each edge.
    """

    result: Result
    sample: Sample
    noises: list[Noise]
    pair_p_values: Array
    pair_dependence: Array
    alternatives: dict[Edge, Alternatives]
    features: dict[Edge, Features]


def examine(
    result: Result, progress: ProgressCallback | None = None, workers: int | None = None
) -> Examination:
    """Make the measurements behind `check`. Most of their fits are in the result's memory."""
    with spread_over(1):
        sample = draw_sample(result)
        names, node = list(sample.node), sample.node
        selector = Selector(sample.local_scores, constraints_of(result, result.knowledge, names))
        parents = tuple(sample.mask(result.graph.pred[name]) for name in names)
        dag = OrderedDag(tuple(node[name] for name in result.order), parents)
        exogenous = sample.mask(result.cause_only)
        edges = [(node[cause], node[effect]) for cause, effect in result.graph.edges]

        def each(
            task: Callable[..., Any], items: Sequence[Any], done: int, *shared: Any
        ) -> Iterator[Any]:
            doing = "Turning each arrow round" if done else "Testing the noise"
            for count, answer in enumerate(pool.map(task, items, *shared), done + 1):
                if progress is not None:
                    progress(Progress(count / (len(names) + len(edges)), doing))
                yield answer

        with search_pool(selector, usable_cores(workers)) as pool:
            noises = list(each(noise_of, list(enumerate(parents)), 0))
            scored = each(score_alternatives, edges, len(names), dag, exogenous)
            alternatives = dict(zip(edges, scored, strict=True))
        p_values, dependence = pairwise_hsic([noise.values for noise in noises])
    features = edge_features(result, sample, noises, p_values, alternatives)
    return Examination(result, sample, noises, p_values, dependence, alternatives, features)
