"""Where each vertex of a layered drawing stands from left to right, in pixels."""

from collections.abc import Collection
from itertools import pairwise

import numpy as np
from scipy.optimize import isotonic_regression

from nogam.figures.layers import Layers
from nogam.numerics import Array

NODE_GAP = 20.0

_EDGE_GAP = 13.0


def horizontal_places(
    layers: Layers, chains: Collection[list[int]], widths: Array, room: float
) -> Array:
    """Pull each vertex towards its neighbours, keeping each layer's order and gaps.

    With the least offsets taken away, that is an isotonic regression a layer. No layer spreads
    beyond `room`, or beyond the fullest layer if that is wider.

    Args:
        chains: the vertices that each edge passes, from the top down.
        widths: of shape (vertices,), and 0 for a slot.
    """
    links = [link for chain in chains for link in pairwise(chain)]
    x, spans = np.zeros(len(widths)), widths + np.where(widths > 0, NODE_GAP, _EDGE_GAP)
    offsets, lengths = [], []
    for layer in layers:
        taken = spans[layer]
        offsets.append(np.cumsum(taken) - taken / 2)
        lengths.append(taken.sum())
        x[layer] = offsets[-1] - taken.sum() / 2
    if links:
        here, there = np.array([*links, *(link[::-1] for link in links)]).T
        # Long edges pull hardest, so that they run straight. A lone node drifts to the middle.
        pull = np.where((widths[here] == 0) & (widths[there] == 0), 10.0, 1.0)
        total = np.maximum(np.bincount(here, pull, len(x)), 0.1)
        half = max(room + NODE_GAP, *lengths) / 2
        sweep = list(zip(layers, offsets, lengths, strict=True))
        for layer, offset, length in (sweep + sweep[::-1]) * 12:
            wish = np.bincount(here, pull * x[there], len(x))[layer] / total[layer]
            start = isotonic_regression(wish - offset, weights=total[layer]).x
            x[layer] = np.clip(start, -half, half - length) + offset
    _straighten(x, layers, chains, spans)
    return x - (x - widths / 2).min()


def _straighten(x: Array, layers: Layers, chains: Collection[list[int]], spans: Array) -> None:
    """Line up each run of an edge's slots that its neighbours leave room for, in place."""
    pairs = [pair for layer in layers for pair in pairwise(layer)]
    right_of, left_of = dict(pairs), {right: left for left, right in pairs}

    def leeway(slot: int) -> tuple[float, float]:
        low, high = -np.inf, np.inf
        if (left := left_of.get(slot)) is not None:
            low = x[left] + (spans[left] + spans[slot]) / 2
        if (right := right_of.get(slot)) is not None:
            high = x[right] - (spans[right] + spans[slot]) / 2
        return low, high

    for chain in [*chains, *chains]:  # twice, since one that moves makes room for another
        run: list[int] = []
        for slot in chain[1:-1]:
            lows, highs = np.array([leeway(each) for each in [*run, slot]]).T
            if lows.max() > highs.min():
                run = [slot]
                continue
            run.append(slot)
            x[run] = np.clip(x[run].mean(), lows.max(), highs.min())
