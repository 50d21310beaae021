"""Heterogeneous effects, by honest splitting (Athey and Imbens 2016).

On one half of the rows, each column's best split of the doubly robust scores is found. On the
other half the effect is estimated afresh on both sides of the best few, and their gap is tested.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from nogam.errors import InputError
from nogam.estimation.aipw import Estimate
from nogam.estimation.answers import Z_95
from nogam.estimation.causal_model import CausalModel
from nogam.estimation.effect import Segment
from nogam.estimation.queries import Query
from nogam.estimation.scenarios import shown
from nogam.numerics import Array, Mask
from nogam.numerics.canonical import Positions
from nogam.wording import joined

LEVEL = 0.05  # for all of one effect's splits together

_MOST_TESTED = 3  # more would find more segments, and leave each test less power
_PROMISING = 2.5  # the z statistic on the first half that earns a test on the second
_LEAST_ROWS, _LEAST_SHARE = 25, 0.08  # on each side, in each half
_CUTS = np.linspace(0.1, 0.9, 9)


class _Split(NamedTuple):
    z: float
    column: str
    sides: tuple[Mask, Mask]
    words: tuple[str, str]


def find_segments(
    model: CausalModel,
    estimate: Estimate,
    columns: Iterable[str],
    estimate_for: Callable[[Query], Estimate],
) -> tuple[tuple[Segment, ...], float]:
    """The segments whose effects clearly differ, and the p-value that the effect is one for all."""
    query = estimate.query
    inside = estimate.used & query.segment
    units = model.every_row if model.clusters is None else model.clusters
    search = inside & (units % 2 == 0)
    splits = [_best_split(model, name, estimate.pseudo_outcomes, search) for name in columns]
    promising = [split for split in splits if split is not None and split.z > _PROMISING]
    tested = sorted(promising, key=lambda split: -split.z)[:_MOST_TESTED]
    segments, least = [], 1.0
    for split in tested:
        try:
            pair = [estimate_for(replace(query, segment=inside & ~search & x)) for x in split.sides]
        except InputError:  # one side lacks rows or a label
            continue
        z = abs(pair[0].effect - pair[1].effect) / (math.hypot(pair[0].error, pair[1].error) or 1)
        p = min(2 * len(tested) * float(special.ndtr(-z)), 1.0)
        least = min(least, p)
        if p < LEVEL:
            for words, each in zip(split.words, pair, strict=True):
                low, high = (each.effect + side * Z_95 * each.error for side in (-1, 1))
                segments.append(Segment(split.column, words, each.effect, low, high))
    return tuple(segments), least


def _best_split(model: CausalModel, name: str, scores: Array, search: Mask) -> _Split | None:
    """A number is cut at a decile. Labels are cut in the order of their mean scores."""
    values, labels = model.columns[name], model.labels(name)
    rows = search & np.isfinite(values)
    least = max(_LEAST_ROWS, _LEAST_SHARE * rows.sum())
    if rows.sum() < 2 * least:
        return None
    scores, weights, ranks = scores[rows], model.weights[rows], values
    scores = scores / (np.abs(scores).max() or 1.0)
    if len(model.shares(name)) > 1:
        codes = values[rows].astype(int)
        sums, sizes = (np.bincount(codes, x, len(labels)) for x in (weights * scores, weights))
        places = np.argsort(np.argsort(sums / np.maximum(sizes, 1e-9), kind="stable"))
        ranks = np.append(places, np.nan)[np.nan_to_num(values, nan=-1).astype(int)]
    cuts = np.unique(ranks[rows] if labels else np.quantile(ranks[rows], _CUTS, method="lower"))
    bands = np.searchsorted(cuts, ranks[rows])
    below = np.bincount(bands, minlength=len(cuts) + 1).cumsum()[:-1]
    allowed = np.flatnonzero((least <= below) & (below <= len(bands) - least))
    if not len(allowed):
        return None
    gaps = _welch(scores, weights, bands, allowed)
    cut = float(cuts[allowed[gaps.argmax()]])
    low, high = ranks <= cut, ranks > cut
    if labels:
        named = ([labels[int(code)] for code in np.unique(values[x])] for x in (low, high))
        first, second = (joined(each, most=4) for each in named)
    else:
        bound = shown(model.shown(name, cut))
        first, second = f"at most {bound}", f"over {bound}"
    return _Split(float(gaps.max()), name, (low, high), (first, second))


def _welch(scores: Array, weights: Array, bands: Positions, cuts: Positions) -> Array:
    """For each of `cuts`, Welch's statistic for the weighted means up to that band and above it."""
    weighted = weights * (scores - scores.mean())
    terms = (weights, weighted, weights**2, weights * weighted, weighted**2)
    totals = np.array([np.bincount(bands, each) for each in terms]).cumsum(axis=1)
    means, variance = [], np.full(len(cuts), 1e-20)
    for mass, first, squares, across, second in (totals[:, cuts], totals[:, -1:] - totals[:, cuts]):
        mean = first / mass
        means.append(mean)
        variance += np.maximum(second - 2 * mean * across + mean**2 * squares, 0) / mass**2
    return np.abs(means[0] - means[1]) / np.sqrt(variance)
