"""The features of a Gaussian-process regression: a line, a curve a parent, and their interplay."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nogam.numerics import Array

# Beyond this many standard deviations the curves see a parent on a logarithmic scale.
_KNEE = 3.0
# The sines vanish at the ends of their interval, so it reaches well past the data.
_INTERVAL = 2.0
_MOST_LEVELS = 60


@dataclass(frozen=True, eq=False)
class Axis:
    """How one variable enters a regression, whatever its unit.

    A category has `levels`, an indicator each. A number is standardised by `centre` and `scale`;
    `low` and `high` bound its observed values after `bend`.
    """

    centre: float = 0.0
    scale: float = 1.0
    low: float = 0.0
    high: float = 0.0
    levels: Array | None = None

    @classmethod
    def of(cls, values: Array, *, categorical: bool) -> Axis:
        if categorical:
            levels, counts = np.unique(values, return_counts=True)
            return cls(levels=levels[np.argsort(-counts, kind="stable")[:_MOST_LEVELS]])
        centre = float(np.median(values))
        scale = float(np.mean(np.abs(values - centre)) * np.sqrt(np.pi / 2)) or 1.0
        bent = _bend((values - centre) / scale)
        return cls(centre, scale, float(bent.min()), float(bent.max()))

    def line(self, values: Array) -> Array:
        """The columns on which the regression is linear."""
        if self.levels is not None:
            return (values[:, None] == self.levels).astype(float)
        return (values[:, None] - self.centre) / self.scale

    def position(self, values: Array) -> Array:
        """The columns on which it is smooth. Past the data they stop, and only the line goes on."""
        if self.levels is not None:
            return self.line(values)
        return np.clip(_bend(self.line(values)), self.low, self.high)

    def frequencies(self, count: int) -> Array:
        """Those of `sines`. A category has none."""
        if self.levels is not None or self.high == self.low:
            return np.empty(0)
        return np.arange(1, count + 1, dtype=float) * np.pi / (_INTERVAL * (self.high - self.low))

    def sines(self, values: Array, count: int) -> Array:
        """A basis in which a length scale only sets the prior (Solin and Särkkä 2020)."""
        frequencies = self.frequencies(count)
        if not len(frequencies):
            return np.empty((len(values), 0))
        width = _INTERVAL * (self.high - self.low)
        start = (self.low + self.high - width) / 2
        # Single precision is several times faster, and its error is far below any noise.
        angles = ((self.position(values) - start) * frequencies).astype(np.float32)
        return np.sin(angles).astype(float) * np.sqrt(2 / width)


@dataclass(frozen=True, eq=False)
class Basis:
    """The features over some parents, with `sines` for the curve of each."""

    axes: Sequence[Axis]
    sines: int

    def fixed(self, parents: Array) -> Array:
        """The constant, then every line, then every parent's sines."""
        columns = list(zip(self.axes, parents.T, strict=True))
        lines = [axis.line(values) for axis, values in columns]
        sines = [axis.sines(values, self.sines) for axis, values in columns]
        return np.hstack([np.ones((len(parents), 1)), *lines, *sines])

    def positions(self, parents: Array) -> Array:
        """The space in which the joint kernel measures distance."""
        return np.hstack([a.position(x) for a, x in zip(self.axes, parents.T, strict=True)])

    @property
    def owner(self) -> Array:
        """Columns of `positions` (and of the lines) by parents, 1 where the one is of the other."""
        widths = [1 if axis.levels is None else len(axis.levels) for axis in self.axes]
        return np.repeat(np.eye(len(widths)), widths, axis=0)


def spread_landmarks(points: Array, count: int) -> Array:
    """Up to `count` distinct rows that cover `points`, drawn as k-means++ draws its seeds."""
    draws = np.random.default_rng(0).random(count)
    lengths = np.einsum("ij,ij->i", points, points)
    distance = np.full(len(points), 1e6)
    chosen = []
    for draw in draws:
        running = np.cumsum(distance)
        if running[-1] < 1e-8 * len(points):
            break
        row = int(np.searchsorted(running, draw * running[-1]))
        chosen.append(row)
        gaps = lengths + lengths[row] - 2 * (points @ points[row])
        np.clip(gaps, 0, distance, out=distance)
    return np.array(chosen)


def gaussian_kernel(first: Array, second: Array) -> Array:
    """exp(-|x - y|^2 / 2) between the rows of the two."""
    exponent = first @ second.T
    exponent -= np.einsum("ij,ij->i", first, first)[:, None] / 2
    exponent -= np.einsum("ij,ij->i", second, second) / 2
    # The floor keeps denormal numbers, which are very slow, out of later products.
    return np.exp(np.maximum(exponent, -60, out=exponent), out=exponent)


def _bend(standard: Array) -> Array:
    return _KNEE * np.arcsinh(standard / _KNEE)
