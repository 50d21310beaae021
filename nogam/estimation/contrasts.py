"""The change in an outcome's mean between two settings of one column, with others held fixed.

The outcome's family predicts both settings for every row. That fit is regularised, so it credits
the driver with part of what its confounders do. One step along the residuals, weighted by the
driver's own family, removes that bias: what is left is the product of the two fits' errors.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from nogam.errors import InputError
from nogam.estimation.answers import Z_95
from nogam.estimation.causal_model import CausalModel
from nogam.estimation.scenarios import Value
from nogam.model.fitted import Fitted
from nogam.numerics import Array, Mask
from nogam.numerics.canonical import Positions
from nogam.wording import counted, quoted

_DRAWN_ROWS = 150
_LEAST_CHANCE = 0.02  # no row stands for more than fifty
_LEAST_SPREAD = 0.05  # of a driver's own noise, in steps between its quartiles
_HEAVY_LOAD = 50.0
_LEAST_LABEL_ROWS, _LEAST_LABEL_SHARE, _MOST_LABELS = 20, 0.05, 10

Ends = tuple[float, float]


@dataclass(frozen=True)
class Contrast:
    """An effect with its 95% interval. `ends` are `before` and `after` as the model holds them."""

    ends: Ends
    before: Value
    after: Value
    effect: float
    low: float
    high: float
    cautions: tuple[str, ...]


class _Weights(NamedTuple):
    """What each row's residual adds to an effect.

    Attributes:
        loads: the square that each row's weight is expected to have, for each of the two ends.
        thin: whether many rows have no counterpart at one of the ends.
    """

    weights: Array
    loads: Array
    thin: bool


class Response:
    """A column, or the share of one of its labels, whose mean is asked about.

    Attributes:
        values: in the table's units, or 1 where the row has `label`. NaN at gaps.
    """

    def __init__(self, model: CausalModel, name: str, label: object = None) -> None:
        self.model, self.name, self.notes = model, name, model.sample.notes
        self.values = model.in_units(name, model.columns[name])
        self.label: str | None = None
        self._at = 0
        labels, seen = model.labels(name), np.isfinite(self.values)
        if shares := model.shares(name):
            commonest = np.bincount(self.values[seen].astype(int)).argmax()
            default = 1 if len(shares) == 1 else int(commonest)
            self._at = default if label is None else model.position(name, label)
            self.label = labels[self._at]
            self.values = np.where(seen, self.values == self._at, np.nan)
        elif label is not None:
            raise InputError(f"{quoted(name)} is measured by its mean. Leave out the label.")
        elif labels:
            scale = f"from {quoted(labels[0])} (0) to {quoted(labels[-1])} ({len(labels) - 1})"
            self.notes += (f"{quoted(name)} is measured in steps of its scale, {scale}.",)

    def complete(self, names: tuple[str, ...]) -> Mask:
        """The rows that have the outcome and all these columns."""
        columns = [self.model.columns[name] for name in (self.name, *names)]
        return np.logical_and.reduce(np.isfinite(columns))

    def contrast(self, driver: str, adjusted: tuple[str, ...], ends: Ends | None) -> Contrast:
        """Between `ends`, or else between the driver's quartiles or its two most unlike labels."""
        model, names = self.model, (driver, *adjusted)
        family, used = model.family(self.name, names), self.complete(names)
        rows, inputs = model.every_row, model.inputs(names, model.every_row)

        def setting(fit: Fitted, value: float, rows: Positions = rows) -> Array:
            changed = {driver: np.full(len(rows), value)}
            return scale * self._predicted(fit, model.inputs(adjusted, rows) | changed, rows)

        fitted, scale = self._predicted(family, inputs, rows), 1.0
        if self.name in model.result.logged:  # from the geometric mean to the mean
            scale = float(np.mean(self.values[used] / fitted[used]))
        residuals = np.where(used, self.values - scale * fitted, np.nan)
        x, pairs = model.columns[driver], 1
        if model.shares(driver):
            chances = model.means(model.family(driver, adjusted), inputs, rows)

            def mean_at(code: float) -> float:
                """The outcome under one label, up to a constant."""
                weights = _inverse_chances(x, chances, (x[used][0], code), used).weights
                return float(setting(family, code).mean() + np.nanmean(weights * residuals))

            if ends is None and chances.shape[1] > 1:
                ends, pairs = _most_unlike(x[used], mean_at)
            ends = ends or (0, 1)
            weights, loads, thin = _inverse_chances(x, chances, ends, used)
        else:
            ends = ends or _quartiles(x)
            free_of = partial(model.unexplained, causes=adjusted, among=(self.name, driver))
            weights, loads, thin = _slope_weights(x, free_of, ends, used)
        means = np.array([setting(family, end) for end in ends])
        changes = means[1] - means[0]
        effect = float(changes.mean() + np.nanmean(weights * residuals))

        unit = float(np.nanmax(np.abs(self.values - np.nanmean(self.values)))) or 1.0
        scores, few = (weights * residuals + changes) / unit, rows[:_DRAWN_ROWS]
        noise = np.nanvar(residuals / unit) if self.label is None else means * (1 - means) / unit**2
        drawn = [
            np.mean(setting(copy, ends[1], few) - setting(copy, ends[0], few)) / unit
            for copy in model.copies(self.name, family)
        ]
        free = max(used.sum() - 2 * len(names), 1)
        # The scores allow for any noise, their expected variance for the rows whose counterparts
        # were never seen, and the posterior for the curve's unknown shape.
        of_fit = max(np.mean(noise * loads, axis=1).sum() / free, np.var(drawn, ddof=1))
        variance = max(np.nanvar(scores) / free, of_fit + np.var(changes / unit) / free)
        # The two labels were chosen for their gap, so the interval holds for all pairs at once.
        quantile = Z_95 if pairs == 1 else -float(special.ndtri(0.025 / pairs))
        reach = quantile * model.widening(scores) * unit * math.sqrt(variance)
        most = math.inf if self.label is None else 1.0
        low, effect, high = (min(max(effect + side * reach, -most), most) for side in (-1, 0, 1))

        cautions = []
        if thin and adjusted:
            cautions.append("What is held fixed all but settles it, so few rows show its effect.")
        if used.mean() < 0.5:
            cautions.append(f"Gaps leave {counted(int(used.sum()), 'row')} for this estimate.")
        before, after = (self._shown(driver, end) for end in ends)
        return Contrast(ends, before, after, effect, low, high, tuple(cautions))

    def _predicted(self, family: Fitted, inputs: dict[str, Array], rows: Positions) -> Array:
        means = self.model.means(family, inputs, rows)
        if means.shape[1] > 1:
            return means[:, self._at]
        if self.label is not None and self._at == 0:
            return 1 - means[:, 0]
        return self.model.in_units(self.name, means[:, 0])

    def _shown(self, driver: str, value: float) -> Value:
        labels = self.model.labels(driver)
        return labels[int(value)] if labels else float(self.model.in_units(driver, np.array(value)))


def _most_unlike(codes: Array, mean_at: Callable[[float], float]) -> tuple[Ends, int]:
    """The common labels with the lowest and highest outcome, and the number of pairs."""
    counts = np.bincount(codes.astype(int), minlength=2)
    common = np.argsort(-counts, kind="stable")[:_MOST_LABELS]
    enough = counts[common] >= max(_LEAST_LABEL_ROWS, _LEAST_LABEL_SHARE * len(codes))
    ranked = sorted(map(float, common[: max(enough.sum(), 2)]), key=mean_at)
    return (ranked[0], ranked[-1]), math.comb(len(ranked), 2)


def _quartiles(values: Array) -> Ends:
    """Where most rows share one value, the nearest quantiles that differ."""
    values = values[np.isfinite(values)]
    # Between two steps of a rating or a count there is no value to set.
    stepped = len(np.unique(values)) <= 50
    for tail in (0.25, 0.1, 0.05, 0.01, 0):
        low, high = np.quantile(values, [tail, 1 - tail], method="nearest" if stepped else "linear")
        if high > low:
            break
    return float(low), float(high)


def _inverse_chances(codes: Array, chances: Array, ends: Ends, used: Mask) -> _Weights:
    if chances.shape[1] == 1:
        chances = np.hstack([1 - chances, chances])
    chances = chances.T[[int(end) for end in ends]]
    least = np.minimum(_LEAST_CHANCE, chances.mean(axis=1, keepdims=True) / 10) + 1e-9
    loads = 1 / np.maximum(chances, least)
    before, after = (
        inverse / (inverse[used].mean() or 1.0) for inverse in (codes == np.c_[[*ends]]) * loads
    )
    return _Weights(after - before, loads, (chances < least).any(axis=0).mean() > 0.25)


def _slope_weights(
    values: Array, unexplained: Callable[[Array], Array], ends: Ends, used: Mask
) -> _Weights:
    """Those of a regression on the part of the driver that what is held fixed leaves free.

    The tails have a slope of their own, so that a curve that flattens there does not pull on it.
    """
    lowest, low, high, highest = np.quantile(values[used], [0.01, 0.1, 0.9, 0.99])
    middle = values.clip(min(low, ends[0]), max(high, ends[1]))
    tails = values.clip(min(lowest, ends[0]), max(highest, ends[1])) - middle
    noise = unexplained(np.array([middle, tails]) / (ends[1] - ends[0] or 1.0))
    variances, axes = np.linalg.eigh(noise @ noise.T / used.sum())
    slope = axes @ (axes[0] / np.maximum(variances, _LEAST_SPREAD**2))
    return _Weights(slope @ noise, np.full((2, len(values)), slope[0] / 2), slope[0] > _HEAVY_LOAD)
