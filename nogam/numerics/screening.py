"""Guess from a fit's residuals which further causes are worth a fit of their own."""

from collections.abc import Sequence

import numpy as np

from nogam.numerics import Array
from nogam.numerics.columns import SHAPES, Column
from nogam.numerics.regression import Regression, clip_residuals

_NATS_A_SHAPE = 1.5 * np.arange(SHAPES)[:, None]
_PAIRS = 3


class Screen:
    """Score tests of every column against a fit. Each gives a rough gain in nats."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self._shapes = np.stack([column.shapes for column in columns], axis=1)
        lines = np.array([column.linear[-1] for column in columns])
        self._lines = lines / np.maximum(np.linalg.norm(lines, axis=1, keepdims=True), 1e-12)
        self._smooth = self._shapes[:2].reshape(2 * len(columns), -1)
        self._smooth_squared = self._smooth**2

    def gains(
        self, fit: Regression, node: int, parents: list[int]
    ) -> tuple[Array, list[tuple[int, int]]]:
        """Each column's gain as one more parent, and pairs that act only as a product."""
        count = len(self._lines)
        residuals = clip_residuals(fit.residuals)
        residuals = residuals / max(residuals.std(), 1e-12)
        single = residuals.astype(np.float32)

        # A column that the parents predict well has little left to add, so that little counts more.
        unexplained = 1 - fit.ridge.explained(self._lines) if fit.ridge else 1.0
        gains = 0.5 * (self._lines @ residuals) ** 2 / np.maximum(unexplained, 1e-4)
        curved = 0.5 * np.cumsum((self._shapes @ single) ** 2, axis=0) - _NATS_A_SHAPE
        gains = np.maximum(gains, curved.max(axis=0))

        # Products of two columns' shapes, each against its own variance.
        first = [*range(count), *(count + parent for parent in parents)]
        weighted = self._smooth[first] * single
        products = 0.5 * (weighted @ self._smooth.T) ** 2
        products /= weighted**2 @ self._smooth_squared.T + 1e-12
        if parents:
            shared = products[[*parents, *range(count, len(first))]].reshape(-1, count)
            gains = np.maximum(gains, curved.max(axis=0) + np.maximum(shared - 2, 0).sum(axis=0))
        taken = [node, *parents]
        gains[taken] = -np.inf

        pairs = np.triu(products[:count, :count], k=1)
        pairs[taken], pairs[:, taken] = 0, 0
        causes, others = np.nonzero(pairs > 6 + 2 * np.log(count))
        strongest = np.argsort(-pairs[causes, others])[:_PAIRS]
        return gains, [(int(causes[at]), int(others[at])) for at in strongest]
