"""What the fits need of each column, as a cause and as an effect, worked out once."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy.special import ndtri

from nogam.numerics import Array, Mask, Single
from nogam.numerics.canonical import Positions, standardise
from nogam.numerics.ranks import spread_ties, unit_ranks

# Functions of a column in interactions and score tests, and the most quantile bins of an ordinal
# fit. More resolve finer detail, and slow every fit.
SHAPES = 6
BINS = 20

# A smooth term's rank, its Nystrom knots and its lookup grid: detail against time.
_CURVES, _KNOTS, _GRID = 12, 18, 160
# The Matern length scale in deviations. Shorter favours wiggly curves over smooth ones.
_CURVE_WIDTH = 2.5
# The most knots of a transformation. More follow the tails closer, and the chance in the ranks too.
_WARP_KNOTS = 129
_WARP_CENTRES = np.arange(-2.0, 3.0)[:, None]


@dataclass(frozen=True, eq=False)
class Terms:
    """Basis functions of one column, each array (functions, rows). They are 0 at a gap.

    Attributes:
        main: its own effect: the line and then curves, or contrasts between labels. Each is
            scaled by its prior deviation.
        shapes: orthonormal functions, the smoothest first, whose products are interactions.
    """

    main: Single
    shapes: Single


class Variable:
    """One column of the table, with its basis functions as a cause and its scales as an effect.

    `values` is (rows,), NaN at a gap. A `nominal` one holds positions of labels without an order.
    `rank` is the canonical form of `values`: the same in any units, and for any spelling of labels.
    """

    def __init__(
        self, values: Array, rank: Array, *, nominal: bool, discrete: bool, seed: tuple[int, int]
    ) -> None:
        self.values, self.seed, self._rank = values, seed, rank
        self.present: Mask = ~np.isnan(values)
        levels, first, level, counts = np.unique(
            rank[self.present], return_index=True, return_inverse=True, return_counts=True
        )
        if not len(levels):  # a sample can miss all of a sparse column
            levels, first, counts = np.zeros(1), np.zeros(1, dtype=int), np.ones(1, dtype=int)
        self.distinct, self.largest_share = len(levels), float(counts.max() / counts.sum())
        self.nominal = nominal and len(levels) > 2
        self.discrete = discrete or nominal
        self._counts, self._level = counts, level
        self._x = standardise(levels[level])[first] if len(level) else levels
        self._given = values[self.present][first] if len(level) else levels
        if self.nominal:
            self._grid, self._table = np.arange(len(levels), dtype=float), _contrasts(counts)
        else:
            self._grid, self._table = _smooth_functions(self._x, counts)
        self.terms = self._terms(self.padded((self._grid if self.nominal else self._x)[level]))
        for each in vars(self.terms).values():
            each[:, ~self.present] = 0

    def __reduce__(self) -> tuple[Any, ...]:
        # The basis functions take twenty times the room of the values, and are quick to make again.
        remake = partial(Variable, nominal=self.nominal, discrete=self.discrete, seed=self.seed)
        return remake, (self.values, self._rank)

    def without(self, rows: Mask) -> Variable:
        """The column as an effect, if it was set by hand in these rows.

        The values that were set must not count as heaps or floors, nor shape its transformation.
        """
        if self.discrete:
            return self
        values = np.where(rows, np.nan, self.values)
        return Variable(values, self._rank, nominal=False, discrete=False, seed=self.seed)

    def terms_at(self, values: Array) -> Terms:
        """The terms at other values. Beyond those observed, only the line goes on."""
        if self.nominal:
            known = np.argsort(self._given)
            place = np.searchsorted(self._given[known], values).clip(max=len(known) - 1)
            terms = self._terms(known[place].astype(float))
            for each in vars(terms).values():
                each[:, self._given[known[place]] != values] = 0
            return terms
        span = self._given[-1] / 2 - self._given[0] / 2
        slope = (self._x[-1] - self._x[0]) / span if span else 0.0
        return self._terms(self._x[0] + (values / 2 - self._given[0] / 2) * slope)

    def nearest_level(self, values: Array) -> Positions:
        """For each of `values`, (n,), the level of the nearest value that was observed."""
        ranked = np.argsort(self._given)
        known = self._given[ranked]
        return ranked[np.searchsorted(known[:-1] / 2 + known[1:] / 2, values)]

    def in_units(self, x: Array) -> Array:
        """Standardised values in the column's own units."""
        span = self._x[-1] - self._x[0]
        slope = (self._given[-1] - self._given[0]) / span if span else 0.0
        return self._given[0] + (x - self._x[0]) * slope

    def padded(self, observed: np.ndarray) -> np.ndarray:
        """Values of the rows that are present, with 0 at the gaps."""
        whole = np.zeros(len(self.values), dtype=observed.dtype)
        whole[self.present] = observed
        return whole

    @cached_property
    def levels(self) -> Positions:
        """Each row's place among the column's distinct values, (rows,)."""
        return self.padded(self._level)

    @cached_property
    def spread(self) -> Array:
        """The dequantised standard values, (rows,): ties are spread, as they have no finite
        entropy.
        """
        rng = np.random.default_rng(self.seed)
        return self.padded(spread_ties(self._x, self._counts, self._level, rng))

    @cached_property
    def warps(self) -> tuple[Array, Array, Positions]:
        """The basis of the column's monotone transformations, as three arrays.

        They are knots of `spread`, (knots,), the functions at them, (functions, knots), and each
        row's piece between knots, (rows,). The first function is the column itself, and the second
        its normal score.
        """
        observed = self.spread[self.present]
        reach = -ndtri(0.5 / max(len(observed), 2))
        scores = np.linspace(-reach, reach, min(_WARP_KNOTS, max(len(observed) // 10, 4)))
        places = ndtri((np.arange(len(observed)) + 0.5) / len(observed))
        knots = np.interp(scores, places, np.sort(observed)) + 1e-9 * scores
        functions = np.vstack([knots, scores, np.tanh(scores - _WARP_CENTRES)])
        return knots, functions, np.searchsorted(knots[1:-1], self.spread)

    @cached_property
    def warped(self) -> Single:
        """The functions of `warps` at every row, (functions, rows)."""
        knots, functions, _ = self.warps
        return np.array([np.interp(self.spread, knots, f) for f in functions], dtype=np.float32)

    @cached_property
    def bins(self) -> tuple[Positions, Array]:
        """Each row's level, and each level's mean value. Many values share quantile bins."""
        groups = np.arange(self.distinct)
        if self.distinct > BINS and not self.nominal:
            middles = (np.cumsum(self._counts) - self._counts / 2) / self._counts.sum()
            alone = self._counts > self._counts.sum() / BINS  # a floor or a heap keeps its own bin
            cuts = (np.diff((middles * BINS + 1e-7).astype(int)) > 0) | alone[1:] | alone[:-1]
            groups = np.r_[0, np.cumsum(cuts)]
            means = np.bincount(groups, self._counts * self._given) / np.bincount(
                groups, self._counts
            )
            return self.padded(groups[self._level]), means
        return self.levels, self._given

    @cached_property
    def limit(self) -> tuple[int, float] | None:
        """The censoring limit, if rows pile up at one: 1 (floor) or -1 (ceiling), and its value."""
        end = 0 if self._counts[0] >= self._counts[-1] else -1
        inner = self._counts[1:-1].max(initial=0)
        piled = self._counts[end] > max(2 * inner, self._counts.sum() / BINS)
        return (1 + 2 * end, float(self._x[end])) if piled else None

    @cached_property
    def scores(self) -> Array:
        """The normal score of each row's rank. Equal values share one."""
        return self.padded(ndtri(unit_ranks(self._level)))

    def _terms(self, x: Array) -> Terms:
        place = np.interp(x, self._grid, np.arange(len(self._grid)))
        below = place.astype(int)
        above, share = (
            np.minimum(below + 1, len(self._grid) - 1),
            (place - below).astype(np.float32),
        )
        main, shapes = (
            each.take(below, axis=1) * (1 - share) + each.take(above, axis=1) * share
            for each in (self._table.main, self._table.shapes)
        )
        if not self.nominal:
            main[0] = x.clip(-1e30, 1e30)
        return Terms(main, shapes)


def _contrasts(counts: Positions) -> Terms:
    """A category's terms at each label, (functions, labels), with one prior for all labels."""
    shares = counts / counts.sum()
    centred = np.eye(len(counts)) - shares[:, None]
    main, sizes = _principal(centred, shares, len(counts) - 1)
    # Labels of equal counts leave the principal axes free to turn, so the shapes take them in turn.
    shapes = _orthonormal(centred[: min(SHAPES, len(counts) - 1)], shares)
    return Terms((main / sizes[0]).astype(np.float32), shapes.astype(np.float32))


def _smooth_functions(x: Array, counts: Positions) -> tuple[Array, Terms]:
    """A grid over the sorted distinct values `x`, and the principal functions of a Matern process.

    The process runs along a blend of the values and their normal scores, so that it can follow
    a column that was recorded on a distorted scale.
    """
    if len(x) <= 2:
        return x, Terms(*np.tile(x.astype(np.float32), (2, 1, 1)))
    scores = ndtri((np.cumsum(counts) - counts / 2) / counts.sum())
    grid, shares = x, counts / counts.sum()
    if len(x) > _GRID:
        even = np.linspace(scores[0], scores[-1], _GRID // 4)
        knots = np.interp(even, scores, x)  # coarse, which smooths the chance in the ranks
        grid = np.interp(np.linspace(scores[0], scores[-1], _GRID - 3), even, knots)
        scores = np.linspace(scores[0], scores[-1], len(grid))
        nearest = np.searchsorted((grid[1:] + grid[:-1]) / 2, x)
        shares = np.bincount(nearest, shares, len(grid))

    def standard(f: Array) -> Array:
        centred = f - f @ shares
        return centred / np.sqrt(centred**2 @ shares)

    scores = standard(scores)
    position = standard(standard(4 * np.arcsinh(grid / 4)) + scores)
    knots = np.linspace(position[0], position[-1], _KNOTS)

    def matern(a: Array, b: Array) -> Array:
        distance = np.abs(a[:, None] - b) * (np.sqrt(5) / _CURVE_WIDTH)
        return (1 + distance + distance**2 / 3) * np.exp(-distance)

    root = np.linalg.cholesky(matern(knots, knots) + 1e-9 * np.eye(_KNOTS))
    features = np.vstack([np.linalg.solve(root, matern(knots, position)), 0.5 * scores])

    def beyond(line: Array) -> Array:
        centred = features - (features @ shares)[:, None]
        return centred - np.outer(centred @ (line * shares), line)

    curves, sizes = _principal(beyond(standard(grid)), shares, min(_CURVES, len(x) - 2))
    shapes, norms = _principal(beyond(position), shares, min(SHAPES - 1, len(x) - 2))
    main = np.vstack([grid, curves / sizes[0]])
    shapes = np.vstack([position, shapes / norms[:, None]])
    return grid, Terms(main.astype(np.float32), shapes.astype(np.float32))


def _principal(features: Array, shares: Array, count: int) -> tuple[Array, Array]:
    """The leading principal components of centred features, and their deviations."""
    variances, axes = np.linalg.eigh((features * shares) @ features.T)
    leading = slice(-1, -count - 1, -1)
    return axes[:, leading].T @ features, np.sqrt(np.maximum(variances[leading], 1e-12))


def _orthonormal(features: Array, shares: Array) -> Array:
    return np.linalg.solve(np.linalg.cholesky((features * shares) @ features.T), features)
