"""The two settings of a cause that are compared, where the user names none."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from nogam.estimation.causal_model import CausalModel
from nogam.numerics import Array, Mask

# A label is compared by default if it has this many rows and this share. Rarer ones would often
# be the most extreme by chance.
_LEAST_LABEL_ROWS, _LEAST_LABEL_SHARE, _MOST_LABELS = 20, 0.05, 10
_MOST_STEPS = 50  # values, up to which there is none to set between two that were seen
_TELLING = 10.0  # rows expected in a cell, from which an empty one is no chance
_MOST_STRANDED = 0.1  # the share of rows that may be unable to take one of a pair of labels

Ends = tuple[float, float]


def quantiles(values: Array, most: float = 0.25) -> Ends:
    """Those that leave `most` of the rows in each tail, or if equal the nearest that differ."""
    values = values[np.isfinite(values)]
    stepped = len(np.unique(values)) <= _MOST_STEPS
    for tail in (each for each in (0.25, 0.1, 0.05, 0.01, 0) if each <= most):
        low, high = np.quantile(values, [tail, 1 - tail], method="nearest" if stepped else "linear")
        if high > low:
            break
    return float(low), float(high)


def possible_labels(model: CausalModel, cause: str, held: Sequence[str]) -> Mask:
    """Whether each row could have each label of a category, of shape (labels, rows).

    It cannot where a label of another column is a structural zero for it, as "no internet" is
    for "has online backup".
    """
    codes, count = model.columns[cause], len(model.labels(cause))
    possible = np.ones((count, len(codes)), dtype=bool)
    for name in (name for name in held if model.labels(name)):
        other, width = model.columns[name], len(model.labels(name))
        both = np.isfinite(codes + other)
        cells = np.bincount((codes * width + other)[both].astype(int), minlength=count * width)
        table = cells.reshape(count, width)
        expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / max(both.sum(), 1)
        structural = (table == 0) & (expected >= _TELLING)
        possible[:, both] &= ~structural[:, other[both].astype(int)]
    return possible


def switchable_pairs(codes: Array, possible: Mask) -> list[tuple[int, int]]:
    """The pairs of common labels that a row could switch between, or else all common pairs."""
    counts = np.bincount(codes[np.isfinite(codes)].astype(int), minlength=len(possible))
    common = np.argsort(-counts, kind="stable")[:_MOST_LABELS]
    enough = counts[common] >= max(_LEAST_LABEL_ROWS, _LEAST_LABEL_SHARE * counts.sum())
    pairs = list(combinations(common[: max(enough.sum(), 2)].tolist(), 2))
    switchable = [
        (a, b)
        for a, b in pairs
        if (possible[a] ^ possible[b]).sum() <= _MOST_STRANDED * (possible[a] | possible[b]).sum()
    ]
    return switchable or pairs
