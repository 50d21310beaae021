"""Plausible values for the gaps, where a step cannot do without whole rows. No fit uses them."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from nogam.model.variables import Variable
from nogam.numerics.canonical import Positions

# Gibbs sweeps. Fewer are quicker, and leave the imputed values less related to the other columns.
_SWEEPS = 6


def imputation_donors(columns: Sequence[Variable]) -> list[Positions]:
    """For each column, the row whose value each row takes: its own, unless it has a gap.

    They are Gibbs draws from a Gaussian copula, which keeps the columns' ranks together.
    """
    rows = len(columns[0].values)
    found = [np.arange(rows) for _ in columns]
    incomplete = [at for at, each in enumerate(columns) if 0 < each.present.sum() < rows]
    if not incomplete:
        return found
    rng, scores = np.random.default_rng(0), np.array([each.scores for each in columns])
    for _ in range(_SWEEPS):
        precision = np.linalg.inv(scores @ scores.T / rows + 0.02 * np.eye(len(columns)))
        for at in incomplete:
            gaps, own = ~columns[at].present, precision[at, at]
            scores[at, gaps] -= precision[at] @ scores[:, gaps] / own
            scores[at, gaps] += rng.normal(size=gaps.sum()) / np.sqrt(own)
    for at in incomplete:
        present = columns[at].present
        ranked = np.flatnonzero(present)[np.argsort(scores[at, present], kind="stable")]
        found[at][~present] = ranked[(ndtr(scores[at, ~present]) * (len(ranked) - 0.5)).astype(int)]
    return found
