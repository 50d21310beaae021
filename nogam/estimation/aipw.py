"""The one estimator of effects: augmented inverse-probability weighting (AIPW).

With the outcome regression m and the Riesz representer a, the estimate is the mean of

    m(after, covariates) - m(before, covariates) + a(cause, covariates) * (outcome - m).

It is doubly robust: its bias is the product of the two functions' errors (Robins, Rotnitzky and
Zhao 1994). For a cause with labels, a is the inverse propensity weight. For a number it is found
by regression (Chernozhukov, Newey and Singh 2022).
"""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from scipy import special

from nogam.errors import InputError
from nogam.estimation.answers import Z_95
from nogam.estimation.causal_model import CausalModel
from nogam.estimation.nuisance import CrossFit, boosted, cross_fit, may_boost
from nogam.estimation.queries import Query, Response
from nogam.estimation.riesz import (
    Representer,
    inverse_propensity,
    noise_spread,
    regression_representer,
)
from nogam.numerics import Array, Mask
from nogam.wording import counted, quoted

_FEWEST_ROWS = 10
_FITS_KEPT = 12  # each holds a design matrix
_GAPS_KEPT = 0.25  # the least share of rows that a confounder's gaps may leave
_CONFOUNDS = 0.02  # the product of a column's correlations with the cause and the outcome


@dataclass(frozen=True, eq=False)
class Estimate:
    """An AIPW estimate in the outcome's units. Arrays run over all rows, and are 0 if not `used`.

    Attributes:
        error: the standard error, widened where rows are clustered.
        influence: each row's share of the estimate's error: their squares sum to its variance.
        pseudo_outcomes: each row's doubly robust estimate of its own effect (Kennedy 2023).
        noise: the root mean square of the outcome's residuals.
    """

    query: Query
    held: tuple[str, ...]
    effect: float
    error: float
    influence: Array
    pseudo_outcomes: Array
    used: Mask
    representer: Representer
    noise: float

    @property
    def z(self) -> float:
        return self.effect / self.error if self.error else 0.0

    @property
    def p(self) -> float:
        """The two-sided p-value of no effect."""
        return float(2 * special.ndtr(-abs(self.z)))

    def differs_from(self, other: Estimate) -> float:
        """The z statistic of the difference of two estimates from the same table."""
        gap = self.influence - other.influence
        # Whatever widened either error beyond its influence function widens this one too.
        inflation = max(e.error / (np.linalg.norm(e.influence) or 1.0) for e in (self, other))
        return abs(self.effect - other.effect) / (float(np.linalg.norm(gap) * inflation) or 1.0)


@dataclass(frozen=True)
class _Rows:
    """A mask as a cache's key."""

    packed: bytes

    def mask(self, count: int) -> Mask:
        return np.unpackbits(np.frombuffer(self.packed, np.uint8), count=count).astype(bool)


class Estimator:
    """Estimates effects on one table. Nuisance functions are shared between questions."""

    def __init__(self, model: CausalModel) -> None:
        self.model = model
        self._targets: dict[Hashable, tuple[Array, bool]] = {}
        self._regression = lru_cache(maxsize=_FITS_KEPT)(self._fit_regression)
        self._boosted = lru_cache(maxsize=_FITS_KEPT)(self._fit_trees)
        self._means = lru_cache(maxsize=16 * _FITS_KEPT)(self._predict_means)
        self._estimates = lru_cache(maxsize=2)(self._estimate)  # the default settings try two

    def estimate(
        self, response: Response, query: Query, held: tuple[str, ...], *, trees: bool = True
    ) -> Estimate:
        """The effect of `query` on `response`, adjusted for the columns `held`."""
        return self._estimates(response, query, held, trees)

    def _estimate(
        self, response: Response, query: Query, held: tuple[str, ...], trees: bool
    ) -> Estimate:
        model, cause = self.model, query.cause
        used = self.usable_rows(response, cause, held)
        rows = np.flatnonzero(used)
        weights = model.weights[rows] * query.segment[rows]
        target = weights * query.target[rows]
        _check_rows(response, cause, weights, target)
        outcome = self.outcome_regression(response, cause, held, used, trees=trees)
        changes = ({} if x is None else {cause: x[rows]} for x in (query.before, query.after))
        settings = [outcome.setting(each) for each in changes]
        predictions = map(outcome.predict, settings)
        observed, fitted, before, after = response.restored(rows, outcome.fitted, *predictions)
        residuals = observed - fitted
        # Unequal weights would undo the within transformation.
        spread = np.ones(len(rows)) if model.has_fixed_effects else noise_spread(residuals, fitted)
        if model.is_categorical(cause) and not model.has_fixed_effects:
            propensity = partial(self.propensity_score, cause, held, used, trees)
            representer = inverse_propensity(model, query, rows, propensity)
        else:
            expected = None
            if not model.is_categorical(cause):
                expected = self._cause_mean(cause, None, held, used, trees)
            representer = regression_representer(query, outcome, settings, expected, spread)

        correction = representer.values * residuals
        effect = (target @ (after - before) + weights @ correction) / target.sum()
        influence, pseudo_outcomes = np.zeros((2, len(used)))
        influence[rows] = (target * (after - before - effect) + weights * correction) / target.sum()
        pseudo_outcomes[rows] = after - before + correction
        noise = math.sqrt(np.average(residuals**2, weights=weights))
        # Few rows may lie where the weights are largest, so the residuals that were seen there
        # can understate the variance. What the fits expect of them is a floor.
        by_label = outcome.logistic and model.is_categorical(cause)
        noises = (
            [mean * (1 - mean) for mean in (before, after)] if by_label else (noise * spread) ** 2
        )
        of_noise = float(np.sum(representer.loads * np.asarray(noises)))
        of_rows = float(np.sum((target * (after - before - effect) / target.sum()) ** 2))
        variance = max(float(influence @ influence), of_noise + of_rows)
        variance += (representer.widening**2 - 1) * (variance - of_rows)
        variance += (representer.bias * noise) ** 2
        error = math.sqrt(variance) * self._small_sample(influence, used)
        unit = response.unit
        return Estimate(
            query,
            held,
            float(effect) * unit,
            error * unit,
            influence * unit,
            pseudo_outcomes * unit,
            used,
            representer,
            noise * unit,
        )

    def outcome_regression(
        self, response: Response, cause: str, held: tuple[str, ...], used: Mask, *, trees: bool
    ) -> CrossFit:
        """The cross-fitted mean of the standardised outcome, given the cause and `held`."""
        self._targets[response.key] = response.standardised, response.binary
        columns, rows = (
            self.model.sample.ordered([cause, *held]),
            _Rows(np.packbits(used).tobytes()),
        )
        if not trees or not held:
            return self._regression(response.key, columns, rows)
        # A tree's steps would make the value at one setting of a number erratic.
        seen = columns if self.model.is_categorical(cause) else self.model.sample.ordered(held)
        return self._boosted(response.key, columns, rows, seen)

    def usable_rows(self, response: Response, cause: str, held: tuple[str, ...]) -> Mask:
        """The rows with the outcome, the cause and its confounders, and no experiment between.

        A gap in another column costs no row: it gets an indicator of its own.
        """
        model, graph = self.model, self.model.result.graph
        used = np.isfinite(response.values) & np.isfinite(model.columns[cause])
        for name, set_by_hand in model.sample.design.intervened.items():
            if name != cause and name not in held:
                used &= set_by_hand == 0
        if cause in model.result.randomised:
            return used
        least = max(_GAPS_KEPT * used.sum(), 3 * _FEWEST_ROWS)
        for name in held:
            present = np.isfinite(model.columns[name])
            if present.all() or (used & present).sum() < least:
                continue
            ties = model.association(name, cause) * model.association(name, response.name)
            if graph.has_edge(name, cause) or abs(ties) > _CONFOUNDS:
                used &= present
        return used

    def propensity_score(
        self, cause: str, held: tuple[str, ...], used: Mask, trees: bool, code: int
    ) -> Array:
        """The cross-fitted probability of the label `code` given `held`, (used rows,).

        Each label of a category is fitted against the rest, so a row's need not sum to 1.
        """
        if code == 0 and len(self.model.labels(cause)) == 2:
            return 1 - self._cause_mean(cause, 1, held, used, trees)
        return self._cause_mean(cause, code, held, used, trees)

    def _cause_mean(
        self, cause: str, code: int | None, held: tuple[str, ...], used: Mask, trees: bool
    ) -> Array:
        """The mean, given `held`, of a label's indicator, or of a number without a `code`."""
        model, values = self.model, self.model.columns[cause]
        target = model.line(cause) if code is None else (values == code).astype(float)
        if not held or cause in model.result.randomised:
            return np.full(used.sum(), np.average(target[used], weights=model.weights[used]))
        self._targets[cause, code, "cause"] = target, code is not None
        rows = _Rows(np.packbits(used).tobytes())
        return self._means((cause, code, "cause"), model.sample.ordered(held), rows, trees)

    def _predict_means(
        self, key: Hashable, columns: tuple[str, ...], rows: _Rows, trees: bool
    ) -> Array:
        """The fitted values alone are kept: a fit is large, and seldom wanted again for trees."""
        if not trees:
            return self._fit_regression(key, columns, rows).fitted
        plain, target = self._means(key, columns, rows, False), self._targets[key][0]
        used = np.flatnonzero(rows.mask(len(target)))
        if not may_boost(self.model, columns, used, target[used] - plain):
            return plain
        return boosted(self._fit_regression(key, columns, rows), target, columns).fitted

    def _fit_regression(self, key: Hashable, columns: tuple[str, ...], rows: _Rows) -> CrossFit:
        target, logistic = self._targets[key]
        return cross_fit(self.model, target, columns, rows.mask(len(target)), logistic=logistic)

    def _fit_trees(
        self, key: Hashable, columns: tuple[str, ...], rows: _Rows, seen: tuple[str, ...]
    ) -> CrossFit:
        fit, target = self._regression(key, columns, rows), self._targets[key][0]
        if not may_boost(self.model, seen, fit.rows, target[fit.rows] - fit.fitted):
            return fit
        return boosted(fit, target, seen)

    def _small_sample(self, influence: Array, used: Mask) -> float:
        """The factor for clustered rows, or else for a variance that rests on few rows.

        The latter is Student's quantile, with Satterthwaite's (1946) degrees of freedom.
        """
        if self.model.clusters is not None:
            return self.model.widening(np.where(used, influence, np.nan))
        squares = (influence / (np.abs(influence).max() or 1.0)) ** 2
        freedom = max(2 * squares.sum() ** 2 / (squares @ squares or 1.0), 3.0)
        return float(special.stdtrit(freedom, 0.975)) / Z_95


def _check_rows(response: Response, cause: str, weights: Array, target: Array) -> None:
    count = np.count_nonzero(weights)
    if count < _FEWEST_ROWS or not target.any():
        raise InputError(
            f"Only {counted(int(np.count_nonzero(target)), 'row')} can show what "
            f"{quoted(cause)} does to {quoted(response.name)}. Widen the segment, or fill in gaps."
        )
