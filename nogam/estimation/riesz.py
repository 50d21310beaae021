"""Riesz representers: the weight of each row's residual in an effect's estimate."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from nogam.errors import InputError
from nogam.estimation.causal_model import CausalModel
from nogam.estimation.nuisance import CrossFit, Setting, ridge_solve
from nogam.estimation.queries import Query
from nogam.model.rows import RowSubset
from nogam.numerics import Array
from nogam.numerics.canonical import Positions
from nogam.wording import quoted

# A propensity is raised to this, or for a rare label to a quarter of its share. Lower would leave
# less bias, and let single rows decide the estimate.
_LEAST_PROPENSITY = 0.05
# The error, in noise deviations, of a row below that bound. More covers more often, and says less.
_EXTRAPOLATION_ERROR = 0.5
_FAR = 3.0  # deviations of a number's noise, beyond which a setting has no counterpart
_CAUSE_TERMS = 3  # of a number, always balanced: more would widen the interval of a straight line
# The prior variances of the dictionary's curves, and of its products of the cause and its expected
# value. Larger ones leave less bias where the outcome regression is wrong, and more noise.
_CURVE_VARIANCE, _INTERPLAY_VARIANCE = 0.005, 1e-4
_SCEPTICISM = 1e3  # times those, for the interval
_LOOSER = 3.0  # the same for the outcome regression's own priors
_LEAST_SPREAD = 0.5  # of a row's noise: lower would let a few quiet rows decide
_FREE = 1e4  # a prior variance that shrinks nothing


@dataclass(frozen=True, eq=False)
class Representer:
    """The weights of the residuals, and what they say of overlap. Arrays run over the rows used.

    Attributes:
        values: the representer at each row. It is 0 outside the segment.
        loads: of shape (2, rows): the variance that each row is expected to add to the estimate at
            `before` and at `after`, for a noise of variance 1.
        bias: the error that rows without a counterpart may add, in deviations of the noise.
        unsupported: the share of the target rows that have no counterpart at one of the settings.
        balancing_score: the propensity of `after`, or a number's expected value.
        unsupported_treated: `unsupported` for the rows at `after` alone.
        norm: its root mean square, or for a number that of a straight line's representer.
        widening: the factor on the residuals' part of the error, for a curve's unknown shape.
    """

    values: Array
    loads: Array
    bias: float
    unsupported: float
    unsupported_treated: float
    balancing_score: Array
    norm: float
    widening: float = 1.0


def inverse_propensity(
    model: CausalModel, query: Query, rows: Positions, propensity: Callable[[int], Array]
) -> Representer:
    """The normalised inverse propensity weights of a cause with labels (Hájek 1971).

    `propensity` gives each row's probability of one label.
    """
    codes, weights = model.columns[query.cause][rows], model.weights[rows] * query.segment[rows]
    target = weights * query.target[rows]
    total, aimed = target.sum(), np.unique(codes[target > 0])
    everyone = np.array_equal(target, weights)
    in_target = 1.0 if everyone else np.sum([propensity(int(code)) for code in aimed], axis=0)
    values, loads = np.zeros(len(rows)), np.zeros((2, len(rows)))
    lacking = np.zeros(len(rows), dtype=bool)
    for side, (sign, setting) in enumerate(((-1, query.before), (1, query.after))):
        if setting is None:  # as observed, so every target row stands for itself
            values += sign * query.target[rows]
            continue
        code = int(setting[0])
        has = (codes == code) & (weights > 0)
        if not has.any():
            label = quoted(model.labels(query.cause)[code])
            raise InputError(
                f"No row in question has {label} in {quoted(query.cause)}, so nothing shows what "
                "it does. Choose another label, or widen the segment."
            )
        chance = propensity(code)
        least = min(_LEAST_PROPENSITY, weights @ has / weights.sum() / 4)
        ratio = in_target / np.maximum(chance, least)
        if not everyone and list(aimed) == [code]:
            ratio = np.ones(len(rows))
        else:
            lacking |= chance < least
        values += sign * has * ratio * total / (weights @ (has * ratio))
        loads[side] = (weights * ratio / total) ** 2 * np.maximum(chance, least)
        if query.before is None:  # a row that has the label already needs no prediction
            loads[side] *= (1 - chance) ** 2
    unsupported = float(target @ lacking / total)
    treated = weights * (codes == query.after[0])
    return Representer(
        values * query.segment[rows],
        loads,
        bias=_EXTRAPOLATION_ERROR * unsupported,
        unsupported=unsupported,
        unsupported_treated=float(treated @ lacking / treated.sum()),
        balancing_score=propensity(int(query.after[0])),
        norm=math.sqrt(weights @ values**2 * weights.sum()) / total,
    )


def regression_representer(
    query: Query,
    outcome: CrossFit,
    settings: Sequence[Setting],
    expected: Array | None,
    spread: Array,
) -> Representer:
    """The least weights that balance a dictionary of functions (Chernozhukov et al. 2022).

    The dictionary has the outcome regression's own features, which the two `settings` move, and
    the cause's smoothest terms. For a number it also has functions of its `expected` value, which
    is a balancing score (Imai and van Dyk 2004), alone and times the cause.
    A row costs the more to weigh, the larger the `spread` of its noise, which is 1 on average.
    """
    model, rows, cause = outcome.model, outcome.rows, query.cause
    weights = model.weights[rows] * query.segment[rows]
    target = weights * query.target[rows]
    ends = [None, *(None if x is None else x[rows] for x in (query.before, query.after))]
    count = None if model.is_categorical(cause) else _CAUSE_TERMS
    own = [model.terms(cause, rows, end).main[:count].astype(float) for end in ends]
    scores = np.zeros((0, len(rows))) if expected is None else _smooth_functions(expected)

    def further(at: int) -> Array:
        interplay = (own[at][:2, None] * scores[:2]).reshape(-1, len(rows))
        return np.vstack([own[at], scores, interplay])

    seen = np.vstack([outcome.design, further(0)])
    moments = np.r_[np.zeros(len(outcome.design)), (further(2) - further(1)) @ target]
    for sign, setting in zip((-1, 1), settings, strict=True):
        moments[setting.moved] += sign * setting.by @ target
    curves = _FREE if count is None else _CURVE_VARIANCE
    added = [_FREE, *[curves] * (len(own[0]) - 1)]
    added += [_CURVE_VARIANCE if at else _FREE for at in range(len(scores))]
    added += [_INTERPLAY_VARIANCE] * (len(seen) - len(outcome.variances) - len(added))
    if model.has_fixed_effects:
        inside = np.isin(np.arange(len(query.segment)), rows[weights > 0])
        seen[:, weights > 0] = RowSubset(inside, model.sample.design).within(seen[:, weights > 0])
    rooted = seen * (np.sqrt(weights) / spread)
    gram, moments = rooted @ rooted.T, moments / target.sum()
    coefficients = ridge_solve(gram, np.r_[outcome.variances, added], moments)
    values = target.sum() * coefficients @ seen * query.segment[rows] / spread**2
    # Those priors give the least error, but an interval under them would trust the fit's shape
    # too far. So its width is that of the posterior under much looser ones.
    loose = np.r_[_LOOSER * outcome.variances, np.minimum(_SCEPTICISM * np.array(added), _FREE)]
    sampling = coefficients @ gram @ coefficients
    widening = math.sqrt(max(moments @ ridge_solve(gram, loose, moments) / (sampling or 1), 1))
    loads = np.tile((weights * values / target.sum()) ** 2 / 2, (2, 1))

    line = own[0][0]
    score = np.zeros(len(rows)) if expected is None else expected
    freedom = np.sqrt(np.average((line - score) ** 2, weights=weights))
    distance = np.maximum(np.abs(own[1][0] - score), np.abs(own[2][0] - score))
    unsupported = 0.0
    if expected is not None and np.ptp(expected) > 0:
        unsupported = float(target @ (distance > _FAR * freedom) / target.sum())
    norm = math.sqrt(weights @ values**2 * weights.sum()) / target.sum()
    if expected is not None:
        norm = abs(target @ (own[2][0] - own[1][0])) / target.sum() / (freedom or 1.0)
    return Representer(values, loads, 0.0, unsupported, unsupported, score, norm, widening)


def noise_spread(residuals: Array, fitted: Array) -> Array:
    """Each row's noise deviation, as a smooth function of the fit, over its root mean square."""
    design = np.vstack([np.ones(len(fitted)), _smooth_functions(fitted)[:2]])
    sizes = np.abs(residuals) / (np.abs(residuals).mean() or 1.0)
    spread = np.maximum(np.linalg.lstsq(design.T, sizes)[0] @ design, _LEAST_SPREAD)
    return spread / np.sqrt(np.mean(spread**2))


def _smooth_functions(x: Array) -> Array:
    """A line and hinge-like curves of `x`, of shape (functions, rows). None if it is constant."""
    if x.std() < 1e-6:
        return np.zeros((0, len(x)))
    z = (x - x.mean()) / x.std()
    bends = np.sqrt(1 + (z - np.array([[0.0], [-1.0], [1.0]])) ** 2)
    return np.vstack([z, bends - bends.mean(axis=1, keepdims=True)])
