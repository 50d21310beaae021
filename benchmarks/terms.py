"""A few dozen terms of a logistic regression, chosen from the features' ramps and their products.

Chosen on the yes/no answers themselves, many terms would follow chance. So boosted trees first
smooth the answers into probabilities, and the terms are chosen to match those.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import expit
from sklearn.ensemble import HistGradientBoostingClassifier

from nogam.diagnostics.edges.confidence import Ramp
from nogam.numerics import Array

TERMS = 48  # for each question, beside its constant
_SPANS = ((0.01, 0.99), (0.01, 0.5), (0.5, 0.99), (0.01, 0.2), (0.8, 0.99))  # quantiles
_SHORTLIST = 40
_RIDGE = 2.0  # with less, a kind of edge that is rare swings widely from one fit to the next


def chosen_terms(features: pd.DataFrame, answers: pd.Series) -> list[tuple[float, list[Ramp]]]:
    """The constant, then the other terms by feature. The weights are fitted to the true answers."""
    trees = HistGradientBoostingClassifier(
        max_depth=5, learning_rate=0.04, max_iter=400, min_samples_leaf=40, max_features=0.25,
        l2_regularization=5, early_stopping=False, random_state=0,
    )  # fmt: skip
    smooth = trees.fit(features, answers).predict_proba(features)[:, 1]
    ramps: list[Ramp] = []  # a rising one, then the same falling
    for name, values in features.items():
        for low, high in dict.fromkeys(tuple(values.quantile(q).round(2) + 0.0) for q in _SPANS):
            if high > low:
                ramps += [(name, low, high), (name, high, low)]
    levels = np.array([((features[n] - a) / (b - a)).clip(0, 1) for n, a, b in ramps], np.float32)
    terms, design, weights = [()], np.ones((1, len(smooth))), np.zeros(1)
    while len(terms) <= 1.4 * TERMS:
        weights, inverse = _fitted(design, smooth, weights)
        terms.append(_best_addition(ramps, levels, terms, design, smooth, weights, inverse))
        design = np.vstack([design, levels[list(terms[-1])].prod(axis=0)])
        weights = np.r_[weights, 0]
    while len(terms) > TERMS + 1:  # later terms can make an earlier one needless
        weights, inverse = _fitted(design, smooth, weights)
        at = 1 + int(np.argmin((weights**2 / inverse.diagonal())[1:]))
        weights = np.delete(weights - inverse[at] * weights[at] / inverse[at, at], at)
        design = np.delete(design, at, axis=0)
        del terms[at]
    weights = _fitted(design, answers.to_numpy(float), weights)[0]
    named = [sorted(ramps[at] for at in term) for term in terms]
    return sorted(zip(weights.tolist(), named, strict=True), key=lambda term: term[1])


def _fitted(design: Array, target: Array, weights: Array) -> tuple[Array, Array]:
    """Newton's method from `weights`: the new ones, and the inverse of the curvature."""
    for length in (0.6, 1, 1, 1):
        chance = expit(weights @ design)
        curvature = (design * chance * (1 - chance)) @ design.T + _RIDGE * np.eye(len(design))
        inverse = np.linalg.inv(curvature)
        weights = weights + length * inverse @ (design @ (target - chance) - _RIDGE * weights)
    return weights, inverse


def _best_addition(
    ramps: list[Ramp],
    levels: Array,
    terms: list[tuple[int, ...]],
    design: Array,
    target: Array,
    weights: Array,
    inverse: Array,
) -> tuple[int, ...]:
    """A ramp, or its product with one in use. That is harder to read, so its test is halved."""
    chance = expit(weights @ design)
    left, variance = np.array([target - chance, chance * (1 - chance)], np.float32)
    rising = levels[::2] - levels[::2].mean(axis=1, keepdims=True)
    used = sorted({at // 2 for term in terms for at in term})
    rough = ((rising[used] * left) @ rising.T) ** 2
    rough /= (rising[used] ** 2 * variance) @ rising.T**2 + 1e-3
    candidates: list[tuple[int, ...]] = [(at,) for at in range(0, len(ramps), 2)]
    for place in np.argsort(-rough, axis=None)[:_SHORTLIST]:
        first, second = 2 * used[place // len(rising)], 2 * (place % len(rising))
        if ramps[first][0] != ramps[second][0]:
            candidates += [(first + a, second + b) for a in (0, 1) for b in (0, 1)]
    added, known = np.array([levels[list(c)].prod(axis=0) for c in candidates]), design.astype("f")
    added -= (added @ (known * variance).T) @ inverse.astype("f") @ known
    tests = (added @ left) ** 2 / (added**2 @ variance + _RIDGE)
    return candidates[int(np.argmax(tests / [len(each) for each in candidates]))]
