"""Cross-fitted nuisance functions: the outcome regression and the propensity score.

Each row is predicted out of fold (Chernozhukov et al. 2018). One learner serves both functions. It
is a ridge or logistic regression on the family model's basis of curves and interactions, followed
by shallow boosted trees on what that leaves. The coefficients and trees are fitted in every fold.
Two steps see all the folds: the basis and its priors are chosen once, and a logistic fold takes
one Newton step from the fit to all rows.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from nogam.estimation.boosting import Trees, shows_steps
from nogam.estimation.causal_model import CausalModel
from nogam.model.local_scores import mask_of
from nogam.model.regression import Parents, Regression
from nogam.model.rows import RowSubset
from nogam.numerics import Array, Mask
from nogam.numerics.canonical import Positions
from nogam.numerics.ridge import posterior_root

FOLDS = 5

_BASIS_ROWS = 5000  # that choose the basis: more would find weaker curves, and take longer
_TREE_ROWS = 20_000  # the same for the trees
_LEAST_TREE_ROWS = 300  # on fewer, trees add more noise than they remove bias
# Trees that gain a share g of the loss in both functions remove a bias of at most g * sqrt(rows)
# standard errors. Below this many they are not worth their time.
_LEAST_GAIN = 0.4
_NEWTON_STEPS = 12
_ROUNDING = 1e-5  # of a Hessian in single precision: added to its diagonal, it stays definite
_SHRINKING_STEPS = 3
_LEAST_LINE_VARIANCE = 0.3  # over the rows: a line without signal is shrunk, but never dropped
_INDICATOR_VARIANCE = 0.1  # the prior of "this cell is missing"
_LEAST_CURVATURE = 0.01  # keeps the working residuals of near-certain rows bounded

Changes = Mapping[str, Array]


class Setting(NamedTuple):
    """Some `changes`, and what they do to a design: the features `moved`, `by` (moved, rows)."""

    changes: Changes
    moved: Positions
    by: Array


@dataclass(frozen=True, eq=False)
class CrossFit:
    """A regression of one target on some columns, with each row predicted out of fold.

    Arrays run over the `rows` that were fitted. Settings of a column are in the model's units.

    Attributes:
        design: the features as observed, of shape (features, rows).
        variances: their coefficients' prior variances, relative to the noise's.
        coefficients: of shape (folds, features). The first feature is the constant.
        offset: each row's subject level and trend, on the linear predictor's scale.
        trees: one model for each fold, or none.
        shrinkage: the trees' stacking weight, from 0 to 1.
    """

    model: CausalModel
    columns: tuple[str, ...]
    rows: Positions
    folds: Positions
    regression: Regression
    logistic: bool
    design: Array
    variances: Array
    coefficients: Array
    offset: Array
    tree_columns: tuple[str, ...] = ()
    trees: Sequence[Trees] = ()
    shrinkage: float = 0.0
    _boosts: dict[object, Array] = field(default_factory=dict, init=False)

    def setting(self, changes: Changes) -> Setting:
        """What `changes` do to the design."""
        regression = self.regression
        changed = mask_of(at for at, name in enumerate(self.columns) if name in changes)
        among = regression.basis.owners[regression.posterior.active] & changed != 0
        terms = [self.model.terms(name, self.rows, changes.get(name)) for name in self.columns]
        moved = 1 + np.flatnonzero(among)
        by = regression.features_at(terms, len(self.rows), among) - self.design[moved]
        return Setting(changes, moved, by)

    def predict(self, setting: Setting) -> Array:
        """The target's mean in each row, at that setting."""
        shift = _out_of_fold(self.coefficients[:, setting.moved], setting.by, self.folds)
        return self._mean(self._linear + shift, setting.changes)

    @cached_property
    def fitted(self) -> Array:
        """The target's mean in each row, as observed."""
        return self._mean(self._linear, {})

    @cached_property
    def _linear(self) -> Array:
        return _out_of_fold(self.coefficients, self.design, self.folds) + self.offset

    def _mean(self, linear: Array, changes: Changes) -> Array:
        if self.trees:
            linear = linear + self.shrinkage * self.boost(changes)
        return special.expit(linear) if self.logistic else linear

    def boost(self, changes: Changes) -> Array:
        """The trees' part of the linear predictor, before shrinkage."""
        seen = {name: values for name, values in changes.items() if name in self.tree_columns}
        key = tuple((name, values.tobytes()) for name, values in seen.items())
        if key in self._boosts:
            return self._boosts[key]
        inputs = self.model.binned(self.tree_columns, self.rows, seen)
        boost = np.zeros(len(self.rows))
        for fold, trees in enumerate(self.trees):
            boost[self.folds == fold] = trees.predict(inputs[self.folds == fold])
        if not seen:
            self._boosts[key] = boost
        return boost


def cross_fit(
    model: CausalModel, target: Array, columns: tuple[str, ...], used: Mask, *, logistic: bool
) -> CrossFit:
    """The regression of `target`, of shape (all rows,), on `columns` in the `used` rows.

    The target should have a deviation near 1, or be 0 and 1. With subjects or trends it is a
    fixed-effects regression, and so never logistic.
    """
    rows = np.flatnonzero(used)
    subset = RowSubset(used, model.sample.design)
    logistic = logistic and not subset.has_fixed_effects
    first = used & (np.cumsum(used) <= _BASIS_ROWS)
    chooser = RowSubset(first, model.sample.design)
    parents = Parents([model.variable(name) for name in columns], chooser)
    regression = parents.regress(chooser.within(target[first])[None])
    design = _design(model, regression, columns, rows)
    gaps = len(design) - len(regression.posterior.variances) - 1
    variances = np.r_[1e6, regression.posterior.variances, [_INDICATOR_VARIANCE] * gaps]
    lines = np.r_[False, regression.priors.kept, np.ones(gaps, bool)]

    y, weights, folds = target[rows], model.weights[rows], _folds(model, rows)
    x, working, precision = design, y, weights
    if subset.has_fixed_effects:
        x, working = subset.within(design), subset.within(y)
    elif logistic:
        working, precision = _linearised(design, y, weights, variances)
    coefficients = _fold_coefficients(x, working, precision, folds, variances, lines)
    offset = np.zeros(len(rows))
    if subset.has_fixed_effects:
        offset = y - working - _out_of_fold(coefficients, design - x, folds)
    return CrossFit(
        model, columns, rows, folds, regression, logistic, design, variances, coefficients, offset
    )


def may_boost(
    model: CausalModel, columns: tuple[str, ...], rows: Positions, residuals: Array
) -> bool:
    """Whether trees on `columns` might predict the out-of-fold `residuals`, of shape (rows,)."""
    if len(rows) < _LEAST_TREE_ROWS or not columns or model.has_fixed_effects:
        return False
    weighted = (model.weights[rows] * residuals)[:_TREE_ROWS]
    return shows_steps(model.binned(columns, rows[:_TREE_ROWS], {}), weighted)


def boosted(fit: CrossFit, target: Array, columns: tuple[str, ...]) -> CrossFit:
    """`fit` with boosted trees on these of its columns, if they improve it out of fold."""
    model, y = fit.model, target[fit.rows]
    inputs, weights = model.binned(columns, fit.rows, {}), model.weights[fit.rows]
    trees = []
    for fold, coefficients in enumerate(fit.coefficients):
        train = np.flatnonzero(fit.folds != fold)[:_TREE_ROWS]
        mean = (coefficients @ fit.design)[train]
        mean = special.expit(mean) if fit.logistic else mean
        residuals, curvature = _working_residuals(y[train], mean, fit.logistic)
        trees.append(Trees(inputs[train], residuals, curvature, weights[train], seed=fold))
        if trees[0].gain < _LEAST_GAIN / np.sqrt(len(y)):
            return fit
    # Stacking (Breiman 1996): the least-squares weight of the trees' out-of-fold predictions.
    residuals, curvature = _working_residuals(y, fit.fitted, fit.logistic)
    fit = replace(fit, tree_columns=columns, trees=trees)
    boost, weights = fit.boost({}), weights * curvature
    shrinkage = (weights * boost) @ residuals / ((weights * boost) @ boost + 1e-12)
    return replace(fit, shrinkage=float(np.clip(shrinkage, 0, 1)))


def _out_of_fold(coefficients: Array, features: Array, folds: Positions) -> Array:
    """Each row's `features`, (features, rows), times its fold's `coefficients`."""
    return (coefficients @ features)[folds, np.arange(len(folds))]


def _design(
    model: CausalModel, regression: Regression, columns: tuple[str, ...], rows: Positions
) -> Array:
    """A constant, the basis's active features, and an indicator for each column with gaps."""
    terms = [model.terms(name, rows) for name in columns]
    gaps = [np.isnan(model.columns[name][rows]) for name in columns]
    features = regression.features_at(terms, len(rows))
    return np.vstack([np.ones(len(rows)), features, *(each for each in gaps if each.any())])


def _folds(model: CausalModel, rows: Positions) -> Positions:
    """The rows are in a random order already. A cluster stays in one fold."""
    if model.clusters is None:
        return np.arange(len(rows)) % FOLDS
    clusters = np.unique(model.clusters[rows], return_inverse=True)[1]
    return (clusters if clusters.max() + 1 >= FOLDS else np.arange(len(rows))) % FOLDS


def _working_residuals(y: Array, mean: Array, logistic: bool) -> tuple[Array, Array]:
    """The residuals on the linear predictor's scale, and their precisions."""
    if not logistic:
        return y - mean, np.ones(len(y))
    curvature = np.maximum(mean * (1 - mean), _LEAST_CURVATURE)
    return (y - mean) / curvature, curvature


def _linearised(design: Array, y: Array, weights: Array, variances: Array) -> tuple[Array, Array]:
    """The working response and weights of a penalised logistic regression, at its optimum.

    A fold's coefficients are then one Newton step from those of all rows (Pregibon 1981).
    """
    share = float(np.clip(np.average(y, weights=weights), 1e-4, 1 - 1e-4))
    spread, linear = share * (1 - share), np.full(len(y), special.logit(share))
    single, coefficients = design.astype(np.float32), np.r_[linear[0], np.zeros(len(design) - 1)]
    for _ in range(_NEWTON_STEPS):
        mean = special.expit(linear)
        curvature = np.maximum(mean * (1 - mean), 1e-6)
        working, precision = linear + (y - mean) / curvature, weights * curvature / spread
        gradient = design @ (weights * (y - mean) / spread) - coefficients / variances
        # The Hessian only steers, so single precision leaves the optimum where it is.
        rooted = single * np.sqrt(precision, dtype=np.float32)
        hessian = (rooted @ rooted.T).astype(float)
        hessian.flat[:: len(hessian) + 1] *= 1 + _ROUNDING
        step = ridge_solve(hessian, variances, gradient)
        shift = step @ design
        change = np.sqrt(np.average(shift**2, weights=curvature))
        length = 1 / max(change, 1.0)  # a full step can overshoot for a rare label
        coefficients, linear = coefficients + length * step, linear + length * shift
        if change < 0.02:
            break
    return working, precision


def _fold_coefficients(
    x: Array, y: Array, weights: Array, folds: Positions, variances: Array, lines: Mask
) -> Array:
    """Weighted ridge coefficients from all rows but each fold's, of shape (folds, features).

    The priors of the `lines` are tuned by MacKay's (1992) updates, within each fold.
    """
    parts = []
    for fold in range(FOLDS):
        own = np.flatnonzero(folds == fold)
        block = np.vstack([x.take(own, axis=1), y[own]])
        block *= np.sqrt(weights[own])
        parts.append(block @ block.T)
    total, coefficients = np.sum(parts, axis=0), np.zeros((FOLDS, len(x)))
    for fold, part in enumerate(parts):
        products, count = total - part, max(int((folds != fold).sum()), 1)
        gram, moments, prior = products[:-1, :-1], products[:-1, -1], variances.copy()
        for _ in range(_SHRINKING_STEPS):
            root, _ = posterior_root(gram, 1 / _ridge(gram, prior))
            beta, spread = moments @ root.T @ root, np.einsum("ij,ij->j", root, root)
            noise = max(products[-1, -1] - beta @ moments, 1e-9) / count
            determined = np.maximum(1 - spread / prior, 1e-6)
            tuned = np.maximum(beta**2 / (noise * determined), _LEAST_LINE_VARIANCE / count)
            prior[lines] = tuned[lines]
        coefficients[fold] = ridge_solve(gram, prior, moments)
    return coefficients


def ridge_solve(gram: Array, variances: Array, moments: Array) -> Array:
    """The solution of (gram + diag(1 / variances)) x = moments."""
    factor = linalg.cho_factor(gram + np.diag(_ridge(gram, variances)), check_finite=False)
    return linalg.cho_solve(factor, moments, check_finite=False)


def _ridge(gram: Array, variances: Array) -> Array:
    """The prior's precisions, with enough added to outweigh the rounding in `gram`."""
    return 1 / variances + 1e-10 * gram.diagonal()
