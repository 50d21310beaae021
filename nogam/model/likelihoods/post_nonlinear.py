"""The post-nonlinear model, g(X) = f(parents) + N with g monotone (Zhang and Hyvarinen 2009).

A logarithm is one such g, so it covers noise that multiplies. Users know it as "warped".
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import lapack

from nogam.model.likelihoods import Fit
from nogam.model.likelihoods.additive import Additive, scored, small_sample_cost
from nogam.model.regression import Parents, Regression
from nogam.model.variables import Variable
from nogam.numerics import Array

# Nats for g as the normal scores, and for a learnt g. With less, a flexible g mends the wrong
# direction's fit; with more, mild distortions go unmodelled.
_SCORES_PENALTY, _LEARNT_PENALTY = 3.0, 12.0
# The correlation from which two targets share an ARD prior: a regression saved against a worse fit.
_ALIKE = 0.98
# Nats by which a learnt g may trail and still get a prior of its own, which costs a regression.
_WITHIN_REACH = 15.0


def fit(effect: Variable, parents: Parents, earlier: Sequence[Fit]) -> Additive | None:
    """The better of two transformations: to normal scores, and that which makes the errors
    Gaussian.
    """
    plain = next((each for each in earlier if isinstance(each, Additive)), None)
    if plain is None:
        return None
    _, functions, pieces = effect.warps
    forms = parents.rows.take(effect.warped).astype(float)
    extra = small_sample_cost(parents.rows.count)
    scores_penalty, learnt_penalty = _SCORES_PENALTY + extra, _LEARNT_PENALTY + extra
    pilot, fits = plain, []
    if _correlation(plain.target, forms[1]) < _ALIKE:
        pilot = scored("warped", effect, parents, forms[1], penalty=scores_penalty)
        fits.append(replace(pilot, warp=functions[1]))
    slopes = np.diff(functions)
    counts = np.bincount(parents.rows.take(pieces), minlength=slopes.shape[1])
    mix, rise = _best_transformation(
        parents.rows.within(forms), pilot.regression, slopes, counts, int(bool(fits))
    )
    if rise > learnt_penalty or pilot is not plain:
        target = mix @ forms
        learnt = scored("warped", effect, parents, target, pilot.regression, learnt_penalty)
        hopeful = learnt.gain > max(plain.gain, pilot.gain) - _WITHIN_REACH
        if hopeful and _correlation(target, pilot.target) < _ALIKE:
            again = scored("warped", effect, parents, target, penalty=learnt_penalty)
            learnt = max(learnt, again, key=lambda each: each.gain)
        fits.append(replace(learnt, warp=mix @ functions))
    return max(fits, key=lambda each: each.gain, default=None)


def _best_transformation(
    forms: Array, regression: Regression, slopes: Array, counts: np.ndarray, first: int
) -> tuple[Array, float]:
    """The mix of `forms` of greatest Gaussian likelihood, and the nats that it adds to `first`.

    `forms` is (functions, rows), `slopes` is (functions, pieces) and `counts` is (pieces,).
    The log likelihood is concave, and the Jacobian's logarithm keeps every slope positive.
    """
    whitened = regression.moments(forms) @ regression.posterior.root.T
    scatter = forms @ forms.T
    scatter += 1e-7 * np.diag(scatter.diagonal()) - whitened @ whitened.T
    counts = counts + 0.1
    mix = np.zeros(len(forms))
    mix[first] = np.sqrt(counts.sum() / max(scatter[first, first], 1e-100))

    def likelihood(mix: Array) -> float:
        return float(counts @ np.log(mix @ slopes) - 0.5 * mix @ scatter @ mix)

    start = likelihood(mix)
    for _ in range(12):
        relative = slopes / (mix @ slopes)
        gradient = relative @ counts - scatter @ mix
        _, step, failed = lapack.dposv(scatter + (relative * counts) @ relative.T, gradient)
        decrement = step @ gradient
        if failed or decrement < 0.5:
            break
        mix = mix + step / max(1.0, -1.4 * (step @ relative).min())
    return mix / np.sqrt(np.mean((mix @ forms) ** 2) + 1e-100), likelihood(mix) - start


def _correlation(first: Array, second: Array) -> float:
    first, second = first - first.sum() / len(first), second - second.sum() / len(second)
    return float(first @ second / np.sqrt((first @ first) * (second @ second) + 1e-100))
