"""What the columns' names and a factorial design suggest about the order."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import combinations

import numpy as np
from scipy.special import chdtr

from nogam import hints
from nogam.numerics import Array

# A factor of a designed experiment has few levels, and the search over pairs is quadratic.
_MOST_LEVELS, _MOST_FACTORS = 100, 40
_TREATMENT = (
    r"((is|study|trial|test|treatment) )?"
    r"(treat(ed|ment)?|trt|arm|variant|assign(ed|ment)|allocation|randomi[sz](ed|ation))( group)?"
    r"|(ab|a b|test|experiment(al)?|control) (group|test)"
)


def root_columns(columns: Mapping[str, Array]) -> list[str]:
    """The columns with names such as age or season, and the factors of a factorial design.

    Args:
        columns: name -> values of shape (rows,), with labels as numbers and NaN at gaps.
    """
    factors = _factors(columns)
    return [name for name in columns if name in factors or hints.names_root(name)]


def names_treatment(name: str) -> bool:
    """Whether a name is that of a trial's treatment, which may have been randomised.

    >>> [names_treatment(name) for name in ("treat", "StudyArm", "ab_group", "arm length")]
    [True, True, True, False]
    """
    return bool(re.fullmatch(_TREATMENT, hints.words(name)))


def _factors(columns: Mapping[str, Array]) -> set[str]:
    """The columns whose values meet another's far more evenly than chance would have them."""
    balanced = {}
    for name, values in columns.items():
        # The first rows rule out a continuous column without sorting all of it.
        if len(np.unique(values[: 10 * _MOST_LEVELS])) > _MOST_LEVELS or np.isnan(values).any():
            continue
        counts = np.unique(values, return_counts=True)[1]
        level = len(counts) <= _MOST_LEVELS and counts.min() >= 0.85 * counts.max()
        if level and _too_even(counts, 0.05):
            balanced[name] = np.unique(values, return_inverse=True)[1]
    found: set[str] = set()
    for (first, a), (second, b) in combinations(list(balanced.items())[:_MOST_FACTORS], 2):
        width = b.max() + 1
        cells = np.bincount(a * width + b, minlength=(a.max() + 1) * width)
        if _too_even(cells, 1e-4):
            found |= {first, second}
    return found


def _too_even(counts: np.ndarray, chance: float) -> bool:
    """Whether Pearson's chi-squared against equal counts lies in its lower tail."""
    return bool(chdtr(len(counts) - 1, counts.var() * len(counts) / counts.mean()) < chance)
