"""The location-scale, or heteroscedastic, noise model: X = f(parents) + s(parents) N.

Immer et al. (2023) give its identifiability. Users know it as "uneven".
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.special import ndtr

from nogam.model.likelihoods import Fit
from nogam.model.likelihoods.additive import Additive, complexity, small_sample_cost
from nogam.model.regression import Parents, winsorised
from nogam.model.variables import SHAPES, Variable
from nogam.numerics import Array, Single
from nogam.numerics.entropy import code_length, deviation
from nogam.numerics.ridge import PriorGrid, ard_ridge

# Nats for choosing this likelihood. Less lets a chance pattern in the spread fake a direction.
_PENALTY = 3.0
# Features of the log scale for each parent, and for the centre: detail against overfitting.
_FUNCTIONS = 3
# Nats that a score test must show before the fit is made: time against missed mild cases.
_PROMISING = 6.0
# The log scale stays within this of its mean, so that no few rows get all the weight.
_WIDEST = 2.0
_RANKS = np.linspace(-2.2, 2.2, 12)  # normal scores
# Nats a row by which a transformed fit may lead, for the plain one to be tried too. It costs a fit.
_WITHIN_REACH = 0.25


@dataclass(frozen=True, eq=False)
class _LogLinearScale:
    """The noise's scale, log-linear in functions of each parent and of the centre's rank."""

    knots: Array
    weights: Array
    offset: float = 0.0

    def features(self, centre: Array, shapes: Single) -> Array:
        rank = np.interp(centre, self.knots, _RANKS)
        own = shapes[1:].reshape(-1, SHAPES, len(centre))[:, :_FUNCTIONS].reshape(-1, len(centre))
        return np.vstack([own.clip(-4, 4), rank, 0.7 * rank**2, 0.5 * rank * (rank**2 - 2.5)])

    def __call__(self, centre: Array, shapes: Single) -> Array:
        logarithm = self.weights @ self.features(centre, shapes) - self.offset
        return np.exp(logarithm.clip(-_WIDEST, _WIDEST))


def fit(effect: Variable, parents: Parents, earlier: Sequence[Fit]) -> Additive | None:
    """Add a scale to the additive or post-nonlinear fit, if its residuals are heteroscedastic."""
    bases = [each for each in earlier if isinstance(each, Additive)]
    if not bases or not parents.columns:
        return None
    best = max(bases, key=lambda each: each.gain)
    found = _with_scale(best, parents)
    # A warp evens out some of the noise, and so can hide a better fit of the column as it stands.
    if found and 0 < best.gain - bases[0].gain < _WITHIN_REACH * parents.rows.count:
        found = max(found, _with_scale(bases[0], parents) or found, key=lambda each: each.gain)
    return found


def _with_scale(base: Additive, parents: Parents) -> Additive | None:
    rows, patterns, regression = parents.rows, parents.patterns, base.regression
    centre = base.centre[0]
    # The knots are kept apart, or rounding errors would rank the rows that share a centre.
    apart = (0.1 * deviation(centre) + 1e-3 * base.unit) * _RANKS
    width = _LogLinearScale(
        np.sort(centre)[(ndtr(_RANKS) * rows.count).astype(int)] + apart, np.empty(0)
    )
    raw = width.features(patterns.sums(centre) / patterns.sizes, parents.shapes)
    features = patterns.within(raw)
    rooted = patterns.rooted(features)
    sizes = rows.within(np.abs(winsorised(base.residuals)))
    tests = (features @ patterns.sums(sizes)) ** 2 / (np.einsum("ij,ij->i", rooted, rooted) + 1e-9)
    tests = tests.reshape(-1, _FUNCTIONS) * (0.5 * rows.count / (sizes @ sizes + 1e-100))
    if np.maximum((tests - 1).cumsum(axis=1).max(axis=1) - 1, 0).sum() < _PROMISING:
        return None

    gram, priors = rooted @ rooted.T, _scale_priors(len(features) // _FUNCTIONS)
    logarithm, precision, residuals = np.zeros(rows.count), np.ones(rows.count), base.residuals
    weights = np.zeros(len(features))
    for round_ in range(3):
        # Fisher scoring of the absolute errors' logarithmic mean has equal weights.
        relative = np.abs(winsorised(residuals * precision))
        relative *= rows.count / (relative.sum() + 1e-100)
        working = rows.within(logarithm + relative)
        moments = (features @ patterns.sums(working))[None]
        if round_ == 0:
            start = priors.options[:, 3].astype(float)
            scale = ard_ridge(gram, moments, float(working @ working), rows.freedom, priors, start)
        weights[scale.active] = chosen = scale.solve(moments[0, scale.active])
        logarithm = patterns.expand((weights @ features).clip(-_WIDEST, _WIDEST))
        precision = np.exp(-logarithm)
        if round_ == 1:
            target = rows.within(base.target)
            regression = regression.weighted(target, precision, rows.freedom)
            residuals = target - regression.fitted(regression.posterior.weights[0])
            residuals -= residuals @ precision**2 / (precision @ precision)
    errors = residuals * precision
    size = chosen**2 @ (0.5 / scale.variances) / (relative @ relative / rows.count - 1 + 1e-9)
    gain = (base.baseline - code_length(errors) - logarithm.sum()) * rows.freedom / rows.count
    gain -= complexity(regression, winsorised(errors), rows.freedom) + scale.occam + size
    gain -= _PENALTY + small_sample_cost(rows.count)
    offset = float(weights @ raw @ patterns.sizes) / rows.count
    width = replace(width, weights=weights, offset=offset)
    return replace(
        base,
        name="uneven",
        gain=float(gain),
        regression=regression,
        residuals=residuals,
        errors=errors,
        width=width,
    )


@lru_cache(maxsize=32)
def _scale_priors(blocks: int) -> PriorGrid:
    profiles = np.array([0.5, 0.1])[:, None] ** np.arange(_FUNCTIONS)
    options = (profiles.T[:, :, None] * 4.0 ** np.arange(-4, 1)).reshape(_FUNCTIONS, -1)
    count = blocks * _FUNCTIONS
    kept = np.zeros(count, dtype=bool)
    kept[-_FUNCTIONS:] = True
    block = np.arange(count) // _FUNCTIONS
    penalty = np.where(np.arange(count) % _FUNCTIONS == 0, 1.0, 0.0)
    return PriorGrid(np.tile(options, (blocks, 1)).astype(np.float32), block, penalty, kept)
