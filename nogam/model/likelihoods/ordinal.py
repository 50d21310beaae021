"""The ordered probit (McCullagh 1980): a latent Gaussian number, seen between cut points.

It serves yes/no columns, ratings and counts, and numbers with a floor, a ceiling or heaps.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.linalg import lapack
from scipy.special import ndtr, ndtri

from nogam.model.likelihoods import Fit, additive, tuned_or_not
from nogam.model.patterns import Patterns
from nogam.model.regression import Parents, Regression
from nogam.model.variables import Variable
from nogam.numerics import Array, Single
from nogam.numerics.canonical import Positions
from nogam.numerics.ranks import tally
from nogam.numerics.ridge import Posterior, ard_update, first_floor, posterior_root

# Nats for choosing it where the column could be continuous. Less lets it win by chance.
_PENALTY = 2.0
# The share of the rows on one value that earns a number this fit. Less spends it on more columns.
_HEAP = 0.08
# Stands for an infinite cut point.
_FAR = 40.0
# The least probability of any level. It keeps one slip from deciding a graph, and caps a gain.
_STRAY = 1e-5
# The most Newton's steps, and the ARD updates among them: time against a closer fit.
_ROUNDS, _TUNINGS = 16, 2


@dataclass(frozen=True, eq=False)
class Ordinal:
    """A fitted ordered probit: level k is seen when centre + noise lies above k of the cuts.

    Attributes:
        cuts: (levels + 1,), with a far one at each end.
        level, slopes: (rows,), each row's level and its score residual.
        values: (levels,), what each level stands for.
    """

    gain: float
    regression: Regression
    centre: Array
    cuts: Array
    level: Positions
    values: Array
    slopes: Array
    name: str = "ordinal"
    unit: float = 1.0
    discrete: bool = True

    def score_residuals(self) -> Array:
        return self.slopes[None]

    def noise(self, rng: np.random.Generator) -> Array:
        low, high = (self.cuts[self.level + step] - self.centre[0] for step in (0, 1))
        share = ndtr(low) + rng.uniform(size=len(low)) * (ndtr(high) - ndtr(low))
        return ndtri(share.clip(1e-12, 1 - 1e-12)).clip(low + 1e-9, high - 1e-9)

    def value(self, centre: Array, shapes: Single, noise: Array) -> Array:
        return self.values[np.searchsorted(self.cuts[1:-1], centre[0] + noise)]

    def mean(self, centre: Array, shapes: Single) -> Array:
        return self.values[0] + np.diff(self.values) @ ndtr(centre - self.cuts[1:-1, None])


def fit(effect: Variable, parents: Parents, earlier: Sequence[Fit]) -> Ordinal | None:
    """Newton's method on the weights and the cut points, with Laplace's evidence."""
    rows, continuous = parents.rows, additive.applies(effect)
    # A level for each subject cannot be charged for alike here and in the fits of numbers.
    if effect.nominal or (continuous and (effect.largest_share < _HEAP or rows.has_fixed_effects)):
        return None
    seen, level, counts = tally(rows.take(effect.bins[0]), len(effect.bins[1]))
    values = effect.bins[1][seen]
    target = rows.take(effect.scores)
    target = (target - target.mean()) / (target.std() or 1.0)
    pilot = parents.regress(
        target[None], rows.expected(target[None]) if rows.has_fixed_effects else None
    )
    cuts = np.r_[-_FAR, ndtri(np.cumsum(counts)[:-1] / rows.count), _FAR]
    if len(counts) < 2:
        return Ordinal(0.0, pilot, np.zeros((1, rows.count)), cuts, level, values, 0 * target)
    found = tuned_or_not(partial(_optimum, pilot, cuts, level, values), _TUNINGS)
    return replace(found, gain=found.gain - _PENALTY * continuous)


def _optimum(
    pilot: Regression, cuts: Array, level: Positions, values: Array, tunings: int
) -> tuple[Ordinal, float]:
    """The fit on the pilot's features, from the `cuts` without parents, for `tuned_or_not`."""
    patterns, priors, counts = pilot.patterns, pilot.priors, np.bincount(level)
    features, cells = pilot.features, _Cells(level, len(counts), patterns)
    alone = float(counts @ np.log(counts / len(level)))
    # Coarse levels keep only this share of the hidden number's variance.
    kept = float(np.diff(_density(cuts)) ** 2 @ (len(level) / counts))
    weights = pilot.posterior.weights[0] / np.sqrt(kept)
    stretch = 1 / np.sqrt(max(1 - np.var(pilot.fitted(weights)), 0.3 * (1 - kept), 1e-3))
    weights, variances = weights * stretch, pilot.posterior.variances / kept
    cuts = np.r_[cuts[0], cuts[1:-1] * stretch, cuts[-1]]
    active, before = np.ones(len(weights), dtype=bool), -np.inf
    for round_ in range(_ROUNDS + 1):
        point = _Expansion(features, cells, cuts, weights)
        root, occam = posterior_root(point.gram, variances)
        occam += float(priors.penalty.sum())
        gain = float(point.likelihood - alone - occam - 0.5 * weights**2 @ (1 / variances))
        if round_ == _ROUNDS:
            break
        step = root.T @ (root @ (point.gradient - weights / variances))
        decrement = float(step @ (point.gradient - weights / variances) + point.cuts_decrement)
        if tunings and decrement < 30 and not priors.kept.all():
            floor = first_floor(priors, variances) if tunings == _TUNINGS else 0.0
            tunings, before = tunings - 1, max(before, gain)
            posterior_variances = np.einsum("ij,ij->j", root, root)[None]
            wanted = ard_update(
                priors, variances, posterior_variances, (weights + step)[None], floor
            )
            stay = wanted > 0
            moment = (point.gradient + point.gram @ weights)[stay]
            root, _ = posterior_root(point.gram[stay][:, stay], wanted[stay])
            step = -weights
            step[stay] += root.T @ (root @ moment)
            cuts = point.moved(step, 1.0)
            features, priors, variances = features[stay], priors.only(stay), wanted[stay]
            weights, active = (weights + step)[stay], active.copy()
            active[active] = stay
            continue
        if decrement < 2.0:
            gain += decrement / 2
            break
        shift = (step @ features) ** 2 @ patterns.sizes / len(level)
        length = min(1.0, 4 / np.sqrt(shift + 1e-12))
        cuts, weights = point.moved(step, length), weights + length * step
    regression = pilot.refitted(Posterior(active, variances, weights[None], root, occam))
    centre, slopes = regression.fitted(weights)[None], point.slopes[cells.of_row]
    return Ordinal(gain, regression, centre, cuts, level, values, slopes), before


class _Cells:
    """The combinations of a level and a covariate pattern that occur, in the order of the levels.

    Attributes:
        level, pattern, sizes: (cells,), of each, and its number of rows.
        starts: (levels,), each level's first cell.
        of_row: (rows,), each row's cell.
    """

    def __init__(self, level: Positions, levels: int, patterns: Patterns) -> None:
        codes = level * patterns.count + patterns.of_row
        self._codes, self.of_row, sizes = tally(codes, levels * patterns.count)
        self.level, self.pattern = np.divmod(self._codes, patterns.count)
        self.sizes, self.starts = sizes.astype(float), np.searchsorted(self.level, range(levels))
        self._shape = levels, patterns.count

    def table(self, values: Array) -> Array:
        """`values`, (cells,), laid out as (levels, patterns), with 0 where no row is."""
        table = np.zeros(self._shape)
        table.ravel()[self._codes] = values
        return table


class _Expansion:
    """The log likelihood's second-order expansion in the weights, with the cuts profiled out."""

    def __init__(self, features: Array, cells: _Cells, cuts: Array, weights: Array) -> None:
        centre = (weights @ features)[cells.pattern]
        low, high = cuts[cells.level] - centre, cuts[1:][cells.level] - centre
        chance = np.maximum(ndtr(high) - ndtr(low), 0) + _STRAY
        self.likelihood = float(np.log(chance) @ cells.sizes)
        below, above = _density(low) / chance, _density(high) / chance
        self.slopes = below - above
        upper = np.maximum(above * (high - self.slopes), 0)  # minus d2 / (d high d shift)
        lower = np.maximum(below * (self.slopes - low), 0)
        terms = np.array([above, below, above * below, upper, lower]) * cells.sizes
        ends = np.add.reduceat(terms, cells.starts, axis=1)
        diagonal = (ends[3] + ends[2])[:-1] + (ends[4] + ends[2])[1:] + 1e-6
        curvature = np.diag(diagonal)
        curvature.flat[1 :: len(diagonal) + 1] = -ends[2, 1:-1]
        mixed = features @ (cells.table(terms[3])[:-1] + cells.table(terms[4])[1:]).T
        slopes = np.bincount(cells.pattern, terms[1] - terms[0])
        bends = np.bincount(cells.pattern, terms[3] + terms[4])
        weighted, slope = features * np.sqrt(bends), ends[0, :-1] - ends[1, 1:]
        _, solved, _ = lapack.dposv(curvature, np.column_stack([slope, mixed.T]))
        self._cuts, self._own, self._following = cuts, solved[:, 0], solved[:, 1:]
        self.cuts_decrement = float(slope @ self._own)
        self.gram = weighted @ weighted.T - mixed @ self._following
        self.gradient = features @ slopes + mixed @ self._own

    def moved(self, step: Array, length: float) -> Array:
        """The cuts after that share of a step in the weights. They keep their order."""
        inner = self._cuts[1:-1] + length * (self._own + self._following @ step)
        gaps = np.maximum(np.diff(inner), 0.2 * np.diff(self._cuts[1:-1]))
        inner = np.r_[0, np.cumsum(gaps)] + inner[0]
        return np.r_[inner[0] - 10 * _FAR, inner, inner[-1] + 10 * _FAR]


def _density(x: Array) -> Array:
    return np.exp(-0.5 * np.minimum(x * x, 200)) / np.sqrt(2 * np.pi)
