"""The ordered probit (McCullagh 1980): a latent Gaussian number, seen between cut points.

It serves yes/no columns, ratings and counts, and numbers with a floor, a ceiling or heaps.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack
from scipy.special import ndtr, ndtri

from nogam.model.likelihoods import Fit, additive
from nogam.model.regression import Parents, Regression
from nogam.model.variables import Variable
from nogam.numerics import Array, Single
from nogam.numerics.canonical import Positions
from nogam.numerics.ridge import Posterior, ard_update, first_floor, posterior_root

# Nats for choosing it where the column could be continuous. Less lets it win by chance.
_PENALTY = 2.0
# The share of the rows on one value that earns a number this fit. Less spends it on more columns.
_HEAP = 0.08
# Stands for an infinite cut point.
_FAR = 40.0
# The least probability of any level. It keeps one slip from deciding a graph, and caps a gain.
_STRAY = 1e-5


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
    bins, values = rows.take(effect.bins[0]), effect.bins[1]
    counts = np.bincount(bins, minlength=len(values))
    level, values, counts = (
        (np.cumsum(counts > 0) - 1)[bins],
        values[counts > 0],
        counts[counts > 0],
    )
    target = rows.take(effect.scores)
    target = (target - target.mean()) / (target.std() or 1.0)
    pilot = parents.regress(
        target[None], rows.expected(target[None]) if rows.has_fixed_effects else None
    )
    features, priors, posterior = pilot.features, pilot.priors, pilot.posterior
    cuts = np.r_[-_FAR, ndtri(np.cumsum(counts)[:-1] / rows.count), _FAR]
    if len(counts) < 2:
        return Ordinal(0.0, pilot, np.zeros((1, rows.count)), cuts, level, values, 0 * target)

    # Coarse levels keep only this share of the hidden number's variance.
    kept = float(np.diff(_density(cuts)) ** 2 @ (rows.count / counts))
    weights = posterior.weights[0] / np.sqrt(kept)
    stretch = 1 / np.sqrt(max(1 - np.var(weights @ features), 0.3 * (1 - kept), 1e-3))
    weights, variances, active = weights * stretch, posterior.variances / kept, posterior.active
    cuts[1:-1] *= stretch
    members = np.eye(len(counts))[level]
    tunings = 2
    for _ in range(16):
        point = _Expansion(features, members, level, cuts, weights)
        root, occam = posterior_root(point.gram, variances)
        step = root.T @ (root @ (point.gradient - weights / variances))
        decrement = step @ (point.gradient - weights / variances) + point.cuts_decrement
        if tunings and decrement < 30 and not priors.kept.all():
            tunings -= 1
            posterior_variances = np.einsum("ij,ij->j", root, root)[None]
            floor = first_floor(priors, variances) if tunings else 0.0
            wanted = ard_update(
                priors, variances, posterior_variances, (weights + step)[None], floor
            )
            stay = wanted > 0
            moment = (point.gradient + point.gram @ weights)[stay]
            root, occam = posterior_root(point.gram[stay][:, stay], wanted[stay])
            step = -weights
            step[stay] += root.T @ (root @ moment)
            cuts = point.moved(step, 1.0)
            features, priors, variances = features[stay], priors.only(stay), wanted[stay]
            weights, active = (weights + step)[stay], active.copy()
            active[active] = stay
            continue
        if decrement < 2.0:
            break
        length = min(1.0, 4 / np.sqrt(np.mean((step @ features) ** 2) + 1e-12))
        cuts, weights = point.moved(step, length), weights + length * step
    else:
        point, decrement = _Expansion(features, members, level, cuts, weights), 0.0
        root, occam = posterior_root(point.gram, variances)
    occam += float(priors.penalty.sum())
    gain = point.likelihood + decrement / 2 - counts @ np.log(counts / rows.count)
    gain -= occam + 0.5 * weights**2 @ (1 / variances) + _PENALTY * continuous
    centre = (weights @ features)[None]
    posterior = Posterior(active, variances, weights[None], root, occam)
    regression = replace(pilot, features=features, posterior=posterior, unweighted=False)
    return Ordinal(float(gain), regression, centre, cuts, level, values, point.slopes)


class _Expansion:
    """The log likelihood's second-order expansion in the weights, with the cuts profiled out."""

    def __init__(
        self, features: Array, members: Array, level: Positions, cuts: Array, weights: Array
    ) -> None:
        centre = weights @ features
        low, high = cuts[level] - centre, cuts[1:][level] - centre
        chance = np.maximum(ndtr(high) - ndtr(low), 0) + _STRAY
        self.likelihood = float(np.log(chance).sum())
        below, above = _density(low) / chance, _density(high) / chance
        self.slopes = below - above
        across = above * below
        upper = np.maximum(above * (high - self.slopes), 0)  # minus d2 / (d high d shift)
        lower = np.maximum(below * (self.slopes - low), 0)
        ends = np.array([above, below, across, upper, lower]) @ members
        diagonal = (ends[3] + ends[2])[:-1] + (ends[4] + ends[2])[1:] + 1e-6
        curvature = np.diag(diagonal)
        curvature.flat[1 :: len(diagonal) + 1] = -ends[2, 1:-1]
        by_cut = members[:, :-1] * upper[:, None] + members[:, 1:] * lower[:, None]
        mixed, weighted = features @ by_cut, features * np.sqrt(upper + lower)
        slope = ends[0, :-1] - ends[1, 1:]
        _, solved, _ = lapack.dposv(curvature, np.column_stack([slope, mixed.T]))
        self._cuts, self._own, self._following = cuts, solved[:, 0], solved[:, 1:]
        self.cuts_decrement = float(slope @ self._own)
        self.gram = weighted @ weighted.T - mixed @ self._following
        self.gradient = features @ self.slopes + mixed @ self._own

    def moved(self, step: Array, length: float) -> Array:
        """The cuts after that share of a step in the weights. They keep their order."""
        inner = self._cuts[1:-1] + length * (self._own + self._following @ step)
        gaps = np.maximum(np.diff(inner), 0.2 * np.diff(self._cuts[1:-1]))
        inner = np.r_[0, np.cumsum(gaps)] + inner[0]
        return np.r_[inner[0] - 10 * _FAR, inner, inner[-1] + 10 * _FAR]


def _density(x: Array) -> Array:
    return np.exp(-0.5 * np.minimum(x * x, 200)) / np.sqrt(2 * np.pi)
