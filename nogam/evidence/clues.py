"""What speaks for or against each edge, as the numbers that the calibration weighs.

A gain means little alone. In a survey a true edge may explain 2% of its effect, where among
instruments that much is left over from a poor fit. So the clues describe the table too.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from statistics import fmean

import networkx as nx
import numpy as np

from nogam.evidence.directions import Edge, Rivals
from nogam.evidence.noises import Noise
from nogam.evidence.sample import Sample
from nogam.methods.pruning.strength import share_explained
from nogam.model.families import STRAINED
from nogam.model.screening import edge_penalty
from nogam.numerics import Array
from nogam.numerics.entropy import GAUSSIAN_ENTROPY, entropy
from nogam.result import Result

Clues = dict[str, float]

CLEAR_MARGIN = 7.0  # nats: chance alone gives a linear Gaussian link margins of a few
_NO_RIVAL = 20.0  # nats, where no noise can be seen to stand in


def soft(nats: float) -> float:
    """A scale that is linear for a few nats, and logarithmic for many."""
    return math.asinh(nats / 3)


def clues_of(
    result: Result,
    sample: Sample,
    noises: Sequence[Noise],
    pairs: tuple[Array, Array],
    tried: Mapping[Edge, Rivals],
) -> dict[Edge, Clues]:
    """Those of each edge. `pairs` holds the p-values and the sizes of the noises' dependence."""
    if not tried:
        return {}
    names, families = list(sample.node), sample.families
    graph, penalty = nx.DiGraph(list(tried)), edge_penalty(len(result.data), len(names))
    own = {
        edge: _against_rivals(
            each, _whole_gain(result, sample, edge, each), penalty, families.count
        )
        for edge, each in tried.items()
    }
    explained = {
        effect: max(each.family, 3) / families.count for (_, effect), each in tried.items()
    }
    shapes = [_shape(noise.values) for noise in noises]
    ties = 10 * np.where(np.eye(len(names)), 0, np.nan_to_num(pairs[1])).max(axis=1)
    table = {
        f"table: {name}": fmean(each[name] for each in own.values())
        for name in ("gain", "margin as a share", "substitute")
    } | {
        "table: explained": fmean(map(math.log, explained.values())),
        "table: shape of noise": fmean(shapes),
        "table: misfits": fmean(_misfits(noises[at]) for at in explained),
        "table: edges a column": len(tried) / len(names),
        "table: columns": math.log(len(names) / 10),
        "table: graded columns": fmean(column.graded for column in families.columns),
        "table: gaps": min(5 * fmean(1 - each.present.mean() for each in families.columns), 1),
    }

    def partner(cause: int, effect: int) -> float:
        """The greatest gain of another cause that is independent of this one."""
        others = (at for at in graph.pred[effect] if at != cause)
        apart = (own[at, effect]["gain"] for at in others if families.closeness[at, cause] < 0)
        return max(apart, default=0.0)

    return {
        (cause, effect): {
            "constant": 1.0,
            **own[cause, effect],
            **_among_neighbours(graph, own, tried, cause, effect),
            "collider": min(own[cause, effect]["gain"], partner(cause, effect)),
            "dependent noises": float(pairs[0][cause, effect] < 1e-3),
            "cause: stated source": float(names[cause] in result.cause_only),
            "cause: explained": share_explained(explained.get(cause, 0)),
            "cause: dependent noise": float(ties[cause]),
            "cause: shape of noise": shapes[cause],
            "cause: warped or uneven": float(noises[cause].likelihood in STRAINED),
            "effect: shape of noise": shapes[effect],
            "effect: uneven": float(noises[effect].likelihood == "uneven"),
            "cause: graded": float(families.columns[cause].graded),
            "effect: two values": float(families.columns[effect].distinct == 2),
            "effect: graded": float(families.columns[effect].graded),
            **table,
        }
        for cause, effect in tried
    }


def _whole_gain(result: Result, sample: Sample, edge: Edge, rivals: Rivals) -> float:
    """The edge was chosen on all the rows, and may rest on a finer fit than a family's."""
    names, families = list(sample.node), sample.families
    if len(result.data) == families.count and result.method != "robust":
        return rivals.gain
    cause, effect = (names[node] for node in edge)
    rows = families.rows(sample.mask([effect, *result.graph.pred[effect]])).freedom
    strength = min(result.graph.edges[cause, effect].get("strength", 0.0), 0.999999)
    return -0.5 * math.log1p(-strength) * rows * len(result.data) / families.count


def _against_rivals(rivals: Rivals, whole_gain: float, penalty: float, rows: int) -> Clues:
    """A margin grows with the rows even where the model is wrong, so it counts as a share too."""
    margin, gain = rivals.margin, max(rivals.gain, 2)
    behind = max(-(margin or 0), 0)  # a hidden cause must beat the better direction
    if margin is None:  # a clear direction, either way, speaks against a hidden cause
        margin = gain / 4 if rivals.free_margin is None else abs(rivals.free_margin)
    elif behind > CLEAR_MARGIN:
        margin = behind
    noises = [each for each in (rivals.over_noise, rivals.over_back_noise) if each is not None]
    over_either = soft(min(noises, default=_NO_RIVAL) + behind)
    return {
        "gain": math.log(max(whole_gain / penalty, 0.5)),
        "gain a row": math.log(gain / rows),
        "gain alone": math.log(max(rivals.alone, 2) / gain),
        "substitute": soft(max(rivals.substitute, 0)) - soft(max(rivals.gain - penalty, 0)),
        "no margin": float(rivals.margin is None),
        "reversed": float(behind > CLEAR_MARGIN),
        "margin": soft(margin),
        "margin as a share": math.copysign(min(abs(margin) / max(gain, 10), 1) ** 0.5, margin),
        "margin above 0": math.tanh(margin / 4),
        "margin above 3": math.tanh(max(margin - 3, 0) / 8),
        "margin in fit": soft(margin - rivals.added * penalty),
        "reverse is strained": rivals.strained,
        "over noise": math.tanh((rivals.over_noise or 0) / 4),
        "over either noise": max(over_either, 0),
        "under either noise": max(-over_either, 0),
    }


def _among_neighbours(
    graph: nx.DiGraph,
    own: Mapping[Edge, Clues],
    tried: Mapping[Edge, Rivals],
    cause: int,
    effect: int,
) -> Clues:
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
            [0, *(-soft(tried[at, effect].over_noise or 0) for at in between)]
        ),
        "between siblings": float(bool(causes[cause].keys() & causes[effect])),
        "cause: root": float(not causes[cause]),
        "cause: causes": math.log1p(len(causes[cause])),
        "cause: effects": math.log(len(effects[cause])),
        "effect: causes": math.log(len(causes[effect])),
        "effect: effects": math.log1p(len(effects[effect])),
        "effect: margins": fmean(own[at, effect]["margin as a share"] for at in causes[effect]),
    }


def _misfits(noise: Noise) -> bool:
    return any(test.p < 0.01 for test in noise.dependence)


def _shape(noise: Array) -> float:
    """How far it is from Gaussian: the root of the nats a row that its shape saves, up to 1."""
    seen = noise[~np.isnan(noise)]
    if len(seen) <= 20 or not seen.std():
        return 0.0
    return math.sqrt(min(max(GAUSSIAN_ENTROPY - entropy(seen / seen.std()), 0), 1))
