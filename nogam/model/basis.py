"""The features of a set of parents: a line and a curve for each, and their interactions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import combinations, product

import numpy as np

from nogam.model.variables import SHAPES
from nogam.numerics import Array, Single
from nogam.numerics.canonical import Positions
from nogam.numerics.ridge import PriorGrid

Size = tuple[int, int, bool]  # a parent's main terms, its shapes, and whether it has labels
Pair = tuple[int, int, int]  # two parents, and the highest degree of their shapes' products

# The prior variance of a standardised slope. More shrinks it less, and costs each parent more nats.
_LINE_VARIANCE = 3.0
# The ARD grid is these scales times three profiles. A finer one fits closer, and takes longer.
_SCALES = 3.5 ** np.arange(-5.0, 7.0)
_CURVE_TILTS = np.array([2.5, 0.0, -2.5])  # powers of a curve's rank: rougher, as is, smoother
_PRODUCT_DECAYS = np.array([0.65, 0.4, 0.18])  # by degree
_START = 12 + 4  # the option that a fit starts from
# Nats for including a block, since its prior is chosen on the same data. Less admits chance curves
# and interactions, and more misses weak ones.
_CURVE_PENALTY, _LABELS_PENALTY, _PRODUCT_PENALTY = 1.0, 2.5, 1.5
# Bounds on the interactions: their detail against a fit's time, which is cubic in the features.
_MOST_DEGREE, _MOST_PRODUCTS = 8, 130
# The highest degree of three-way products, by how many parents interact. It bounds their number.
_TRIPLE_DEGREES = {3: 6, 4: 4, 5: 3, 6: 3}


@dataclass(frozen=True, eq=False)
class Basis:
    """The layout of a design matrix: `extra` fixed features, each parent's main terms, then
    products.

    Attributes:
        products: (3, products), the rows of each product's factors among the stacked shapes.
        priors: the ARD grid over all the features.
        start: (features,), the prior variances from which a fit begins.
        owners: (features,), the parents that each is a function of, as a bit mask.
    """

    extra: int
    products: Positions
    priors: PriorGrid
    start: Array
    owners: Positions

    def factors(self, product: int) -> list[tuple[int, int]]:
        """The parent and the shape of each factor of one product."""
        return [divmod(row - 1, SHAPES) for row in self.products[:, product].tolist() if row]

    def interactions(self, shapes: Single) -> Single:
        """The tensor-product features, (products, rows), from `stacked` shapes."""
        first, second, third = self.products
        features = shapes[first] * shapes[second]
        triples = np.count_nonzero(third)
        features[len(third) - triples :] *= shapes[third[len(third) - triples :]]
        return features


def stacked(shapes: Sequence[Single], rows: int) -> Single:
    """The shapes, (1 + SHAPES * parents, rows): a row of zeros, then each parent's, padded."""
    whole = np.zeros((1 + SHAPES * len(shapes), rows), dtype=np.float32)
    for parent, each in enumerate(shapes):
        whole[1 + SHAPES * parent :][: len(each)] = each
    return whole


@lru_cache(maxsize=512)
def basis_of(sizes: tuple[Size, ...], extra: int, pairs: tuple[Pair, ...] = ()) -> Basis:
    """The basis of parents of these sizes, with the interactions of `pairs` and among them."""
    blocks: list[tuple[Array, float]] = [(np.full((extra, 3), np.nan), 0.0)]
    for count, _, nominal in sizes:
        if nominal:
            blocks.append((np.ones((count, 3)), _LABELS_PENALTY))
        else:
            curves = np.arange(1.0, count)[:, None] ** _CURVE_TILTS
            blocks += [(np.full((1, 3), np.nan), 0.0), (curves, _CURVE_PENALTY)]
    groups: list[list[tuple[tuple[int, ...], int]]]
    groups = [[((a, b), degree)] for a, b, degree in pairs]
    joined = sorted({parent for pair in pairs for parent in pair[:2]})
    if len(pairs) > 1 and len(joined) in _TRIPLE_DEGREES:
        degree = min(_TRIPLE_DEGREES[len(joined)], max(pair[2] for pair in pairs))
        groups.append([(trio, degree) for trio in combinations(joined, 3)])
    factors = [np.empty((0, 3), dtype=int)]
    for group in groups:
        profiles = []
        for parents, degree in group:
            shapes, profile = _products(tuple(sizes[parent][1:] for parent in parents), degree)
            factors.append(shapes + [*(1 + SHAPES * parent for parent in parents), 0][:3])
            profiles.append(profile)
        blocks.append((np.concatenate(profiles), _PRODUCT_PENALTY))

    blocks = [(profile, penalty) for profile, penalty in blocks if len(profile)]
    lengths = [len(profile) for profile, _ in blocks]
    options = np.vstack([profile for profile, _ in blocks])[:, :, None] * _SCALES
    kept = np.isnan(options[:, 0, 0])
    options = options.reshape(len(options), -1)
    options[kept] = _LINE_VARIANCE
    penalty = np.zeros(len(options))
    penalty[np.cumsum([0, *lengths[:-1]])] = [each for _, each in blocks]
    priors = PriorGrid(
        options.astype(np.float32), np.repeat(np.arange(len(blocks)), lengths), penalty, kept
    )
    products, bits = np.concatenate(factors), np.r_[0, 1 << np.arange(len(sizes))]
    owners = np.repeat(bits, [extra, *(size[0] for size in sizes)])
    owners = np.r_[owners, bits[(products + SHAPES - 1) // SHAPES].sum(axis=1)]
    return Basis(extra, products.T, priors, options[:, _START], owners)


class InteractionTest:
    """The score test of each two parents' interaction.

    `shapes` are `stacked` at the covariate patterns, and `counts`, (patterns,), are their rows.
    """

    def __init__(self, sizes: tuple[Size, ...], shapes: Single, counts: Array) -> None:
        self._sizes = sizes
        self._unpadded = np.flatnonzero(np.arange(SHAPES) < np.array(sizes)[:, 1:2])
        self._shapes, weights = shapes[1 + self._unpadded], counts.astype(np.float32)
        squares, lines = self._shapes**2, shapes[1::SHAPES]
        self._variances = (squares * weights) @ squares.T + 1e-3
        # The products of parents that go together are nearly in the additive fit, which mutes them.
        lines = (lines * weights) @ lines.T
        overlap = lines**2 / (np.outer(lines.diagonal(), lines.diagonal()) + 1e-12)
        self._unmuted = 1 / np.maximum(1 - overlap, 0.25)

    def pairs(self, residuals: Array) -> tuple[Pair, ...]:
        """The pairs of parents that interact, each with the degree to allow.

        `residuals`, (targets, patterns), are sums of the standardised ones of an additive fit.
        """
        count, shapes, targets = len(self._sizes), self._shapes, len(residuals)
        squares = sum(((shapes * each) @ shapes.T) ** 2 for each in residuals.astype(np.float32))
        statistics = np.zeros((count * SHAPES,) * 2, dtype=np.float32)
        statistics[self._unpadded[:, None], self._unpadded] = squares / targets / self._variances
        cells, within = _degrees(self._sizes)
        by_pair = statistics.reshape(count, SHAPES, count, SHAPES).transpose(0, 2, 1, 3)
        gains = 0.5 * by_pair.reshape(count, count, -1) * self._unmuted[..., None]
        totals = np.einsum("abc,abcd->abd", gains - 0.9, within) * targets**0.5
        best, degrees = totals.max(axis=2), totals.argmax(axis=2)
        pairs, room = [], _MOST_PRODUCTS // targets  # every target has weights of its own
        found = [(-best[a, b], a, b) for a, b in combinations(range(count), 2) if best[a, b] > 1.0]
        for _, a, b in sorted(found):
            at = min(int(degrees[a, b]) + 2, _MOST_DEGREE - 2)
            while at and cells[a, b, at] > room / (2 if len(found) > 3 else 1):
                at -= 1
            if room > 0:
                pairs.append((a, b, at + 2))
                room -= cells[a, b, at]
        return tuple(sorted(pairs))


def _degrees_of(count: int, nominal: bool) -> list[int]:
    return [1] * count if nominal else list(range(1, count + 1))


@cache
def _products(parents: tuple[tuple[int, bool], ...], most: int) -> tuple[Positions, Array]:
    """Which shape of each parent makes each product up to this degree, and its prior variances."""
    own = [_degrees_of(*parent) for parent in parents]
    shapes = np.array([(*each, 0)[:3] for each in product(*(range(len(d)) for d in own))])
    degrees = np.array([sum(each) for each in product(*own)])
    return shapes[degrees <= most], 0.3 * _PRODUCT_DECAYS ** (degrees[degrees <= most, None] - 2.0)


@lru_cache(maxsize=256)
def _degrees(sizes: tuple[Size, ...]) -> tuple[Array, Array]:
    """For two parents and each degree from 2: how many products it allows, and which."""
    own = np.array([(_degrees_of(*size[1:]) + [99] * SHAPES)[:SHAPES] for size in sizes])
    sums = (own[:, None, :, None] + own[None, :, None, :]).reshape(len(sizes), len(sizes), -1)
    within = (sums[..., None] <= np.arange(2, _MOST_DEGREE + 1)).astype(float)
    return within.sum(axis=2), within
