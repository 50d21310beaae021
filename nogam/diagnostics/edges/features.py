"""The edge features that the confidence's logistic regressions and rules read.

A Bayes factor means little alone. In a survey a true edge may explain 2% of its effect, where
among instruments that much is left over from a poor fit. So the features describe the table too.
Their floors and caps only keep them finite. A change here makes the calibration stale.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from statistics import fmean, median

import networkx as nx
import numpy as np

from nogam.diagnostics.edges.alternatives import Alternatives, Edge
from nogam.diagnostics.edges.partial_association import PartialAssociations
from nogam.diagnostics.residuals.noises import Noise
from nogam.diagnostics.sample import Sample
from nogam.hints import names_root
from nogam.methods.pruning.strength import share_explained
from nogam.model.screening import edge_penalty
from nogam.numerics import Array
from nogam.numerics.entropy import GAUSSIAN_ENTROPY, entropy
from nogam.numerics.ranks import normal_scores
from nogam.result import Result

Features = dict[str, float]

_NO_CONFOUNDER = 20.0  # nats: the margin that stands in where no confounder could be seen
# The median share of variance explained, under which a table's links are weak. It is midway
# between the simulator's usual and weak tables. A higher one would doubt more true directions.
_WEAK = 0.35
_SHORT_PANEL = 30  # rows a subject: the within transformation's bias falls as one over this


def soft(nats: float) -> float:
    """Put nats on a scale that is linear for a few, and logarithmic for many."""
    return math.asinh(nats / 3)


def edge_features(
    result: Result,
    sample: Sample,
    noises: Sequence[Noise],
    p_values: Array,
    scored: Mapping[Edge, Alternatives],
) -> dict[Edge, Features]:
    """Compute each edge's features. `p_values`, of shape (nodes, nodes), test each two noises."""
    if not scored:
        return {}
    names, local_scores = list(sample.node), sample.local_scores
    graph, rows = nx.DiGraph(list(scored)), local_scores.count
    associations = PartialAssociations(local_scores, graph)
    for edge, alternatives in scored.items():
        graph.edges[edge]["size"] = _size(result, sample, edge, alternatives)
        graph.edges[edge]["share"] = _relative_margin(alternatives)
    per_row = {effect: max(each.family, 3) / rows for (_, effect), each in scored.items()}
    shapes = [_non_gaussianity(noise.values) for noise in noises]
    table = _of_table(sample, noises, graph, per_row) | {"table: non-Gaussian": fmean(shapes)}
    weak = median([n.explained for n in noises if n.explained is not None] or [0]) < _WEAK
    return {
        (cause, effect): {
            **_of_margins(alternatives),
            **_of_associations(associations, (cause, effect), rows),
            **_of_neighbourhood(graph, local_scores.closeness, cause, effect),
            "residual dependence": -math.log10(max(p_values[cause, effect], 1e-8)),
            "cause: explained": share_explained(per_row.get(cause, 0)),
            "cause: non-Gaussian": shapes[cause],
            "effect: explained": share_explained(per_row[effect]),
            "effect: misfit": max((t.effect_size for t in noises[effect].dependence), default=0),
            "effect: discrete": float(local_scores.columns[effect].discrete),
            **table,
            **_of_context(result, names[cause], names[effect], weak=weak),
        }
        for (cause, effect), alternatives in scored.items()
    }


def _size(result: Result, sample: Sample, edge: Edge, alternatives: Alternatives) -> float:
    """The logarithm of the edge's log Bayes factor over the penalty for an edge."""
    names, local_scores = list(sample.node), sample.local_scores
    nats = alternatives.log_bayes_factor
    if len(result.data) > local_scores.count or result.method == "robust":
        # The edge was chosen on all the rows, which its strength sums up.
        cause, effect = (names[node] for node in edge)
        rows = local_scores.family_rows(edge[1], sample.mask(result.graph.pred[effect])).freedom
        strength = min(result.graph.edges[cause, effect].get("strength", 0.0), 0.999999)
        nats = -0.5 * math.log1p(-strength) * rows * len(result.data) / local_scores.count
    return math.log(max(nats / edge_penalty(len(result.data), len(names)), 0.5))


def _relative_margin(alternatives: Alternatives) -> float:
    """The signed root of the margin's share of the log Bayes factor. A known direction has 1/2.

    A margin grows with the rows even where the model is wrong, and this share does not.
    """
    if (margin := alternatives.margin) is None:
        return 0.5
    share = min(abs(margin) / max(alternatives.log_bayes_factor, 10), 1)
    return math.copysign(math.sqrt(share), margin)


def _of_margins(alternatives: Alternatives) -> Features:
    margin, confounder = alternatives.margin, alternatives.confounder_margin
    behind = max(-(margin or 0), 0)  # a confounder must beat the better of the two directions
    return {
        "known direction": float(margin is None),
        "margin": soft(margin or 0),
        "confounder margin": soft(_NO_CONFOUNDER if confounder is None else confounder + behind),
    }


def _of_associations(associations: PartialAssociations, edge: Edge, rows: int) -> Features:
    least = max(associations.least(*edge), 0)
    colliders, shared = associations.colliders(*edge), associations.shared(*edge)
    return {
        "correlation": abs(associations.correlations[edge]),
        "least information": soft(least),
        "least information a row": math.log(max(least, 2) / rows),
        "colliders": len(colliders),
        "collider information": soft(max(colliders, default=0)),
        "concordance": soft(shared.max(initial=0)),
        "discordance": soft(-shared.min(initial=0)),
    }


def _of_neighbourhood(graph: nx.DiGraph, closeness: Array, cause: int, effect: int) -> Features:
    """Features of the edges nearby. One that only mends a fit is often a triangle's weakest."""

    def size(first: int, second: int) -> float:
        return (graph.get_edge_data(first, second) or graph.edges[second, first])["size"]

    own, parents = size(cause, effect), graph.pred[effect]
    corners = {*nx.all_neighbors(graph, cause)} & {*nx.all_neighbors(graph, effect)}
    shortfalls = [min(size(cause, at), size(effect, at)) - own for at in corners]
    co_parents = [size(at, effect) for at in parents if at != cause and closeness[at, cause] < 0]
    return {
        "size": own,
        "weakest side": max([0, *shortfalls]),
        "independent co-parent": min(own, max(co_parents, default=0.0)),
        "cause: children": math.log(graph.out_degree[cause]),
        "effect: children": math.log1p(graph.out_degree[effect]),
        "effect: margins": fmean(each["share"] for each in parents.values()),
    }


def _of_table(
    sample: Sample, noises: Sequence[Noise], graph: nx.DiGraph, per_row: Mapping[int, float]
) -> Features:
    """Features that all edges share. `per_row` is each family's log Bayes factor a row."""
    columns, rows = sample.local_scores.columns, sample.local_scores.count
    likelihoods = [noises[at].likelihood for at in per_row if not columns[at].discrete]
    shortcuts = [bool(graph.succ[a].keys() & graph.pred[b].keys()) for a, b in graph.edges]
    return {
        "table: columns": math.log(len(columns) / 10),
        "table: edges a column": len(graph.edges) / len(columns),
        "table: shortcuts": fmean(shortcuts),
        "table: explained": fmean(map(math.log, per_row.values())),
        "table: residual correlation": _residual_correlation(noises, graph),
        "table: heteroscedastic": (likelihoods.count("uneven") + 0.2) / (len(likelihoods) + 1),
        "table: discrete": fmean(column.discrete for column in columns),
        "table: rounded": fmean(not c.discrete and c.distinct < rows / 3 for c in columns),
    }


def _of_context(result: Result, cause: str, effect: str, *, weak: bool) -> Features:
    """Flags for the rules, from the columns' names and roles and the rows' design."""
    design, short_panel = result.design, False
    if design.subjects is not None and design.lagged.get(cause, ("", 0))[0] == effect:
        short_panel = len(design.subjects) < _SHORT_PANEL * len(np.unique(design.subjects))
    experiment = cause in design.intervened or effect in design.intervened
    return {
        "cause: exogenous": float(cause in result.cause_only),
        "cause: root by name": float(names_root(cause)),
        "effect: root by name": float(names_root(effect)),
        "own past in a short panel": float(short_panel),
        "weak links": float(weak and not experiment),
    }


def _residual_correlation(noises: Sequence[Noise], graph: nx.DiGraph) -> float:
    """How far the noises of unlinked columns go together, as many small effects make them.

    It is the mean over the columns of the log of their mean chi-square, so about 0 by chance.
    """
    scores = np.zeros((len(noises), len(noises[0].values)))
    for each, noise in zip(scores, noises, strict=True):
        if (present := ~np.isnan(noise.values)).any():
            each[present] = normal_scores(noise.values[present])
    tests = np.minimum((scores @ scores.T) ** 2 / np.maximum(scores**2 @ scores.T**2, 1e-9), 25)
    apart = ~np.eye(len(noises), dtype=bool)
    for edge in graph.edges:
        apart[edge] = apart[edge[::-1]] = False
    return float(np.log(((tests * apart).sum(axis=1) + 3) / (apart.sum(axis=1) + 3)).mean())


def _non_gaussianity(noise: Array) -> float:
    """The root of the noise's negentropy, up to 1."""
    seen = noise[~np.isnan(noise)]
    if len(seen) <= 20 or not seen.std():
        return 0.0
    return math.sqrt(min(max(GAUSSIAN_ENTROPY - entropy(seen / seen.std()), 0), 1))
