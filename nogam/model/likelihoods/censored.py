"""Censored regression (Tobin 1958): additive noise of any shape behind a floor or a ceiling."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr

from nogam.model.likelihoods import Fit, additive
from nogam.model.likelihoods.additive import Additive
from nogam.model.likelihoods.ordinal import Ordinal
from nogam.model.regression import Parents
from nogam.model.variables import Variable
from nogam.numerics import Array, Mask
from nogam.numerics.entropy import entropy
from nogam.numerics.ridge import posterior_root

# Nats for choosing this likelihood. Less lets it beat the probit by chance.
_PENALTY = 4.0
# Uncensored rows that are needed. With fewer, the entropy estimate is too noisy to compare.
_FEWEST_FREE = 30
# A prior variance that is as good as flat.
_BROAD = 1e6


def fit(effect: Variable, parents: Parents, earlier: Sequence[Fit]) -> Additive | None:
    """Tobit's regression on the ordered probit's features, judged by its errors' own shape."""
    start = next((each for each in earlier if isinstance(each, Ordinal)), None)
    if start is None or not additive.applies(effect) or effect.limit is None:
        return None
    rows, (side, limit) = parents.rows, effect.limit
    censored = rows.take(effect.bins[0]) == (0 if side > 0 else len(effect.bins[1]) - 1)
    if min(censored.sum() * 10, rows.count - censored.sum()) < _FEWEST_FREE:
        return None
    # From here on the limit is a floor.
    target = side * np.where(censored, limit, rows.take(effect.spread))
    target = np.maximum(target, side * limit)
    regression, posterior = start.regression, start.regression.posterior
    features = parents.patterns.expand(regression.features)
    weights, root = _tobit(
        features, target, censored, posterior.variances, side * posterior.weights[0]
    )
    scale, weights = 1 / weights[-1], weights[:-1]
    errors = target - scale * (weights[:-1] @ features + weights[-1])
    gain = (
        _censored_code_length(target, censored)
        - _censored_code_length(errors, censored)
        - posterior.occam
        - _PENALTY
    )
    gain -= 0.5 * float(weights[:-1] ** 2 @ (1 / posterior.variances))
    noise = side * _completed(errors, censored, scale)
    posterior = replace(posterior, weights=side * scale * weights[None, :-1], root=root)
    regression = replace(regression, posterior=posterior)
    hidden = side * (target - errors) + noise
    bounds = (limit, np.inf) if side > 0 else (-np.inf, limit)
    return Additive(
        "censored", float(gain), effect, regression, hidden, 0.0, noise, noise, bounds=bounds
    )


def _tobit(
    features: Array, target: Array, censored: Mask, variances: Array, start: Array
) -> tuple[Array, Array]:
    """The weights, the intercept and the target's weight, in the noise's units; and their root.

    In that form the log likelihood is concave (Olsen 1978).
    """
    design = np.vstack([features, np.ones(len(target)), -target])
    free, centre = ~censored, start @ features
    slope = np.sqrt(centre[free].var() + 0.8) / (target[free].std() + 1e-9)
    weights = np.r_[start, slope * target[free].mean() - centre[free].mean() - 0.1, slope]
    prior, count = np.r_[variances, _BROAD, _BROAD], free.sum()
    for _ in range(12):
        above = weights @ design
        mills = np.exp(-0.5 * above[censored] ** 2 - log_ndtr(-above[censored])) / np.sqrt(
            2 * np.pi
        )
        slopes, curvature = -above, np.ones(len(target))
        slopes[censored], curvature[censored] = (
            -mills,
            (mills * (mills - above[censored])).clip(0, 1),
        )
        gradient, weighed = design @ slopes - weights / prior, design * np.sqrt(curvature)
        gram = weighed @ weighed.T
        gradient[-1] += count / weights[-1]
        gram[-1, -1] += count / weights[-1] ** 2
        root, _ = posterior_root(gram, prior)
        step = root.T @ (root @ gradient)
        weights = weights + step / max(1.0, -1.5 * step[-1] / weights[-1])
        if step @ gradient < 10:
            break
    return weights, root[:-2, :-2]


def _censored_code_length(errors: Array, censored: Mask) -> float:
    """Minus the log likelihood, up to a constant, where the `censored` errors are upper bounds.

    On the scale of total time on test, such a sample's likelihood is that of a complete one.
    """
    ranked = np.argsort(errors)
    exposure = np.r_[0, np.cumsum(np.diff(errors[ranked]) * np.arange(1, len(errors)))]
    return float((~censored).sum() * entropy(exposure[~censored[ranked]]))


def _completed(errors: Array, censored: Mask, scale: float) -> Array:
    """`errors` with each bound replaced by a draw below it, from Nelson and Aalen's estimate."""
    ranked = np.argsort(errors)
    hazards = ~censored[ranked] / np.arange(1, len(errors) + 1)
    logarithms = np.cumsum(hazards) - hazards / 2  # of the distribution function, plus a constant
    wanted = np.interp(errors[censored], errors[ranked], logarithms)
    wanted -= np.random.default_rng(0).exponential(size=len(wanted))
    seen, known = errors[ranked][~censored[ranked]], logarithms[~censored[ranked]]
    drawn = np.interp(wanted, known, seen) + 0.3 * scale * np.minimum(wanted - known[0], 0)
    completed = errors.copy()
    completed[censored] = np.minimum(drawn, errors[censored] - 1e-6)
    return completed
