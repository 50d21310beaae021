"""The edge features that the confidence's logistic regressions weigh.

A gain means little alone. In a survey a true edge may explain 2% of its effect, where among
instruments that much is left over from a poor fit. So the features describe the table too.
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

CLEAR_MARGIN = 7.0  # nats: chance alone gives a linear Gaussian link margins of a few
WEAK = 0.35  # the median share explained, midway between the simulator's usual and weak tables
_NO_RIVAL = 20.0  # nats, where no noise can be seen to stand in
_MANY_VALUES = 200
_FEW_STEPS = 30  # rows a subject


def soft(nats: float) -> float:
    """Put nats on a scale that is linear for a few nats, and logarithmic for many."""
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
    graph, penalty = nx.DiGraph(list(scored)), edge_penalty(len(result.data), len(names))
    seen, columns, rows = (
        PartialAssociations(local_scores, graph),
        local_scores.columns,
        local_scores.count,
    )
    own = {
        edge: _against_alternatives(each, _whole_gain(result, sample, edge, each), penalty, rows)
        | _second_opinion(seen, edge, each.log_bayes_factor, rows)
        for edge, each in scored.items()
    }
    for edge, features in own.items():
        features |= _among_neighbours(graph, own, scored, *edge)
    explained = {effect: max(each.family, 3) / rows for (_, effect), each in scored.items()}
    shapes, leftovers = [_shape(noise.values) for noise in noises], _leftovers(noises, graph)
    values = [math.log(min(column.distinct, rows / 3, _MANY_VALUES)) for column in columns]
    numbers = [noises[at].likelihood for at in explained if not columns[at].discrete]
    table = {
        f"table: {name}": fmean(each[name] for each in own.values())
        for name in ("gain", "margin as a share", "substitute", "shortcut")
    } | {
        "table: explained": fmean(map(math.log, explained.values())),
        "table: shape of noise": fmean(shapes),
        "table: leftovers": fmean(leftovers),
        "table: uneven noise": (numbers.count("uneven") + 0.2) / (len(numbers) + 1),
        "table: signs of hidden causes": fmean(c["over either noise"] < 0 for c in own.values()),
        "table: edges a column": len(scored) / len(names),
        "table: columns": math.log(len(names) / 10),
        "table: graded columns": fmean(column.discrete for column in columns),
        "table: rounded columns": fmean(not c.discrete and c.distinct < rows / 3 for c in columns),
    }

    shares = [noise.explained for noise in noises if noise.explained is not None]
    weak, intervened = median(shares or [0]) < WEAK, result.design.intervened

    def partner(cause: int, effect: int) -> float:
        """The greatest gain of another cause that is independent of this one."""
        others = (at for at in graph.pred[effect] if at != cause)
        apart = (own[at, effect]["gain"] for at in others if local_scores.closeness[at, cause] < 0)
        return max(apart, default=0.0)

    return {
        (cause, effect): {
            **own[cause, effect],
            "independent partner": min(own[cause, effect]["gain"], partner(cause, effect)),
            "dependent noises": -math.log10(max(p_values[cause, effect], 1e-8)),
            "more leftovers": leftovers[effect] - leftovers[cause],
            "more values": values[effect] - values[cause],
            "cause: explained": share_explained(explained.get(cause, 0)),
            "cause: shape of noise": shapes[cause],
            "effect: explained": share_explained(explained[effect]),
            "effect: shape of noise": shapes[effect],
            "effect: misfit": max(
                (test.effect_size for test in noises[effect].dependence), default=0
            ),
            "effect: two values": float(columns[effect].distinct == 2),
            "effect: graded": float(columns[effect].discrete),
            **_from_context(result, names[cause], names[effect]),
            "weak links": float(weak and not {names[cause], names[effect]} & {*intervened}),
            **table,
        }
        for cause, effect in scored
    }


def _from_context(result: Result, cause: str, effect: str) -> Features:
    """What the columns' names and the rows' design say."""
    subjects, short = result.design.subjects, False
    if subjects is not None and result.design.lagged.get(cause, ("", 0))[0] == effect:
        short = len(subjects) < _FEW_STEPS * len(np.unique(subjects))
    return {
        "cause: stated source": float(cause in result.cause_only),
        "cause: named as a source": float(names_root(cause)),
        "effect: named as a source": float(names_root(effect)),
        "own short past": float(short),
    }


def _whole_gain(result: Result, sample: Sample, edge: Edge, alternatives: Alternatives) -> float:
    """The edge was chosen on all the rows, and may rest on a finer fit than a family's."""
    names, local_scores = list(sample.node), sample.local_scores
    if len(result.data) == local_scores.count and result.method != "robust":
        return alternatives.log_bayes_factor
    cause, effect = (names[node] for node in edge)
    rows = local_scores.family_rows(edge[1], sample.mask(result.graph.pred[effect])).freedom
    strength = min(result.graph.edges[cause, effect].get("strength", 0.0), 0.999999)
    return -0.5 * math.log1p(-strength) * rows * len(result.data) / local_scores.count


def _against_alternatives(
    alternatives: Alternatives, whole_gain: float, penalty: float, rows: int
) -> Features:
    """A margin grows with the rows even where the model is wrong, so it counts as a share too."""
    margin, gain = alternatives.margin, max(alternatives.log_bayes_factor, 2)
    behind = max(-(margin or 0), 0)  # a hidden cause must beat the better direction
    if margin is None:  # a clear direction, either way, speaks against a hidden cause
        margin = gain / 4
    elif behind > CLEAR_MARGIN:
        margin = behind
    noises = [
        each for each in (alternatives.over_noise, alternatives.over_back_noise) if each is not None
    ]
    return {
        "gain": math.log(max(whole_gain / penalty, 0.5)),
        "gain a row": math.log(gain / rows),
        "gain alone": math.log(max(alternatives.alone, 2) / gain),
        "gain in its family": math.log(gain / max(alternatives.family, gain)),
        "substitute": soft(max(alternatives.substitute, 0))
        - soft(max(alternatives.log_bayes_factor - penalty, 0)),
        "no margin": float(alternatives.margin is None),
        "reversed": float(behind > CLEAR_MARGIN),
        "margin": soft(margin),
        "margin as a share": math.copysign(min(abs(margin) / max(gain, 10), 1) ** 0.5, margin),
        "margin in fit": soft(margin - alternatives.added * penalty),
        "over noise": math.tanh((alternatives.over_noise or 0) / 4),
        "over either noise": soft(min(noises, default=_NO_RIVAL) + behind),
    }


def _second_opinion(seen: PartialAssociations, edge: Edge, gain: float, rows: int) -> Features:
    """An effect goes with the company of its cause, and with that of its other causes too."""
    (cause, effect), least = edge, max(seen.least(*edge), 0)
    colliders, shared = seen.colliders(*edge), seen.shared(*edge)
    return {
        "correlation": abs(seen.correlations[edge]),
        "closest other": np.abs(np.delete(seen.correlations[cause], edge)).max(initial=0),
        "least left": soft(least),
        "least left a row": math.log(max(least, 2) / rows),
        "least left of gain": soft(least) - soft(max(gain, 0)),
        "colliders": len(colliders),
        "collider": soft(max(colliders, default=0)),
        "chain": soft(max(seen.chains(*edge), default=0)),
        "agree on a third": soft(shared.max(initial=0)),
        "oppose on a third": soft(-shared.min(initial=0)),
        "more company": (seen.company[effect] - seen.company[cause]) / len(seen.company) ** 0.5,
    }


def _among_neighbours(
    graph: nx.DiGraph,
    own: Mapping[Edge, Features],
    scored: Mapping[Edge, Alternatives],
    cause: int,
    effect: int,
) -> Features:
    """An edge that only mends a fit is mostly the weakest side of a triangle."""

    def gain(first: int, second: int) -> float:
        return (own.get((first, second)) or own[second, first])["gain"]

    causes, effects = graph.pred, graph.succ
    corners = {*causes[cause], *effects[cause]} & {*causes[effect], *effects[effect]}
    sides = (min(gain(cause, at), gain(effect, at)) - gain(cause, effect) for at in corners)
    between = effects[cause].keys() & causes[effect]
    return {
        "weakest side": max([0, *sides]),
        "shortcut": float(bool(between)),
        "shortcut to a noise": max(
            [0, *(-soft(scored[at, effect].over_noise or 0) for at in between)]
        ),
        "cause: effects": math.log(len(effects[cause])),
        "effect: causes": math.log(len(causes[effect])),
        "effect: effects": math.log1p(len(effects[effect])),
        "effect: margins": fmean(own[at, effect]["margin as a share"] for at in causes[effect]),
    }


def _leftovers(noises: Sequence[Noise], graph: nx.DiGraph) -> list[float]:
    """How far each noise goes with those that no edge joins it to, as small effects make it."""
    scores = np.zeros((len(noises), len(noises[0].values)))
    for each, noise in zip(scores, noises, strict=True):
        if (present := ~np.isnan(noise.values)).any():
            each[present] = normal_scores(noise.values[present])
    tests = np.minimum((scores @ scores.T) ** 2 / np.maximum(scores**2 @ scores.T**2, 1e-9), 25)
    apart = ~np.eye(len(noises), dtype=bool)
    for edge in graph.edges:
        apart[edge] = apart[edge[::-1]] = False
    return np.log(((tests * apart).sum(axis=1) + 3) / (apart.sum(axis=1) + 3)).tolist()


def _shape(noise: Array) -> float:
    """How far it is from Gaussian: the root of the nats a row that its shape saves, up to 1."""
    seen = noise[~np.isnan(noise)]
    if len(seen) <= 20 or not seen.std():
        return 0.0
    return math.sqrt(min(max(GAUSSIAN_ENTROPY - entropy(seen / seen.std()), 0), 1))
