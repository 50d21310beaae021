"""The columns that nothing else in the table is likely to cause."""

from __future__ import annotations

from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import chdtr

from nogam import hints

if TYPE_CHECKING:
    from nogam.tables.preparing.columns.contents import Column

_MOST_LEVELS = 100


def likely_roots(columns: list[Column]) -> list[str]:
    """Those with names such as age or season, and those whose values form a designed grid."""
    columns = [column for column in columns if not column.report.derived_from]
    grid = _grid([column for column in columns if column.report.distinct <= _MOST_LEVELS])
    return [c.name for c in columns if c.name in grid or hints.names_root(c.name)]


def _grid(columns: list[Column]) -> set[str]:
    """The columns whose values meet another's far more evenly than chance would have them."""
    even = {}
    for column in columns:
        if not column.report.missing:
            counts = np.unique(column.values, return_counts=True)[1]
            if counts.min() >= 0.85 * counts.max() and _too_even(counts, 0.05):
                even[column.name] = np.unique(column.values, return_inverse=True)[1]
    found: set[str] = set()
    for (first, a), (second, b) in combinations(list(even.items())[:40], 2):
        width = b.max() + 1
        cells = np.bincount(a * width + b, minlength=(a.max() + 1) * width)
        if _too_even(cells, 1e-4):
            found |= {first, second}
    return found


def _too_even(counts: np.ndarray, chance: float) -> bool:
    return bool(chdtr(len(counts) - 1, counts.var() * len(counts) / counts.mean()) < chance)
