"""Shallow boosted trees on what a regression leaves, and a test of whether they are worth it."""

from __future__ import annotations

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import numpy as np
from scipy import special
from threadpoolctl import ThreadpoolController

from nogam.numerics import Array

_PATIENCE = 10  # trees without gain, after which boosting stops
# Bonferroni's level for all the steps together. It is lax, since a false alarm costs only time.
_LEVEL = 0.5


def shows_steps(inputs: Array, residuals: Array) -> bool:
    """Whether a step at some column's quartile, or a product of two steps, predicts `residuals`.

    `inputs` are (rows, columns). Each step or product has a score test with a sandwich variance,
    which is far quicker than growing trees to find out.
    """
    steps = [np.ones(len(residuals), dtype=np.float32)]
    quartiles = np.sort(inputs, axis=0)[np.arange(1, 4) * (len(inputs) - 1) // 4]
    for column, cuts in zip(inputs.T, quartiles.T.tolist(), strict=True):
        # A cut at the greatest value would part nothing, so it goes just below.
        for cut in sorted({min(cut, column.max() - 0.5) for cut in cuts}):
            below = column <= cut
            steps.append(np.subtract(below, np.count_nonzero(below) / len(below), dtype=np.float32))
    plain = np.array(steps)
    weighted = plain * residuals.astype(np.float32)
    scores, weighted = weighted @ plain.T, weighted * plain
    statistics = scores**2 / (weighted @ weighted.T + 1e-12)
    tests = len(steps) * (len(steps) + 1) / 2
    return bool(statistics.max() > special.chdtri(1, _LEVEL / tests))


class Trees:
    """Gradient boosting (Friedman 2001) by weighted least squares, which stops early.

    Attributes:
        gain: the share of the loss that it removes, on rows that it held out.
    """

    def __init__(
        self, inputs: Array, residuals: Array, curvature: Array, weights: Array, seed: int
    ) -> None:
        self._learner = _library()[0](
            learning_rate=0.15,
            max_iter=150,
            max_depth=4,
            early_stopping=True,
            validation_fraction=0.2,
            n_iter_no_change=_PATIENCE,
            tol=1e-4 * float(np.average(residuals**2, weights=curvature)),
            random_state=seed,
        )
        precisions = weights * curvature
        with _one_thread():  # the learner is quicker without weights
            self._learner.fit(inputs, residuals, precisions if np.ptp(precisions) else None)
        losses = self._learner.validation_score_
        self.gain = float(1 - losses.max() / (losses[0] or 1))

    def predict(self, inputs: Array) -> Array:
        """The trees' sum, (rows,), at `inputs`, (rows, columns)."""
        with _one_thread():
            return np.asarray(self._learner.predict(inputs), dtype=float)


@cache
def _library() -> tuple[Any, ThreadpoolController]:
    """The trees' class, which loads slowly, and the control of the threads that it brings."""
    from sklearn.ensemble import HistGradientBoostingRegressor

    return HistGradientBoostingRegressor, ThreadpoolController()


def _one_thread() -> AbstractContextManager[object]:
    """On such small trees, OpenMP's threads mostly wait for each other."""
    limit: AbstractContextManager[object] = _library()[1].limit(limits=1, user_api="openmp")
    return limit
