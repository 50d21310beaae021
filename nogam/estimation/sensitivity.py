"""Omitted-variable analysis: what a column does to an estimate, and what a hidden one could."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from nogam.estimation.aipw import Estimate
from nogam.estimation.causal_model import CURVE_ROWS, CausalModel
from nogam.estimation.effect import Sensitivity
from nogam.estimation.nuisance import ridge_solve
from nogam.estimation.queries import Response
from nogam.model.rows import RowSubset
from nogam.numerics import Array, Mask
from nogam.numerics.canonical import Positions

_TERMS = 3  # of a number: enough for a bend, and few enough to gain little by chance


def sensitivity(model: CausalModel, response: Response, estimate: Estimate) -> Sensitivity:
    """The robustness value, beside the strongest column that was adjusted for.

    A confounder with partial R² of r on both sides biases the estimate by at most
    noise * |representer| * r / sqrt(1 - r) (Cinelli and Hazlett 2020; Chernozhukov et al. 2022).
    """
    query, used = estimate.query, estimate.used
    robustness = _equal_strength(
        abs(estimate.effect) / (estimate.noise * estimate.representer.norm + 1e-300)
    )
    if not estimate.held:
        return Sensitivity(robustness)
    rows = used & (np.cumsum(used) <= CURVE_ROWS)
    cause = model.line(query.cause)
    if model.is_categorical(query.cause):
        cause = 1.0 * (model.columns[query.cause] == query.after)
    with_cause = _partial_r2(model, cause, estimate.held, rows)
    with_outcome = _partial_r2(model, response.standardised, [*estimate.held, query.cause], rows)
    bias = np.sqrt(with_outcome[:-1] * with_cause / (1 - with_cause))
    strongest = int(bias.argmax())
    return Sensitivity(robustness, estimate.held[strongest], _equal_strength(bias[strongest]))


def pivotal_column(
    model: CausalModel, response: Response, first: Estimate, second: Estimate
) -> str:
    """Of the columns that only one of two estimates holds fixed, the one that parts them most.

    Each column's share of the gap is its fitted part of the outcome, weighed by the two
    representers (Gelbach 2016).
    """
    names = model.sample.ordered([first.query.cause, *first.held, *second.held])
    rows = first.used & second.used
    features, owners, _, coefficients = _linear_fit(model, response.standardised, names, rows)
    gap = first.representer.values[rows[first.used]] - second.representer.values[rows[second.used]]
    shares = np.bincount(owners, coefficients * (features @ (gap * model.weights[rows])))
    toward = math.copysign(1, first.effect - second.effect)
    parting = set(first.held) ^ set(second.held)
    return max(
        (name for name in names if name in parting), key=lambda n: toward * shares[names.index(n)]
    )


def _equal_strength(bias: float) -> float:
    """The r for which r / sqrt(1 - r) is `bias`."""
    return float(2 / (1 + math.sqrt(1 + 4 / min(max(bias, 1e-9), 1e9) ** 2)))


def _partial_r2(model: CausalModel, target: Array, names: Sequence[str], rows: Mask) -> Array:
    """The share that each column explains of what the others leave, less what chance gives."""
    features, owners, covariance, coefficients = _linear_fit(model, target, names, rows)
    residuals = RowSubset(rows, model.sample.design).within(target[rows]) - coefficients @ features
    left, shares = residuals @ residuals + 1e-9, np.zeros(len(names))
    for at in range(len(names)):
        own = owners == at
        explained = coefficients[own] @ np.linalg.solve(covariance[own][:, own], coefficients[own])
        explained -= own.sum() * left / len(residuals)
        shares[at] = max(explained, 0) / (left + max(explained, 0))
    return shares.clip(max=0.999)


def _linear_fit(
    model: CausalModel, target: Array, names: Sequence[str], rows: Mask
) -> tuple[Array, Positions, Array, Array]:
    """An additive least-squares fit: its features, each one's column, their inverse Gram matrix
    and the coefficients."""
    subset = RowSubset(rows, model.sample.design)
    variables = [model.variable(name) for name in names]
    blocks = [each.terms.main[: None if each.nominal else _TERMS, rows] for each in variables]
    features = subset.within(np.vstack(blocks).astype(float))
    owners = np.repeat(np.arange(len(names)), [len(block) for block in blocks])
    unit = np.eye(len(features))
    covariance = ridge_solve(features @ features.T, np.full(len(features), 100.0), unit)
    return features, owners, covariance, covariance @ (features @ subset.within(target[rows]))
