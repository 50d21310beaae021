"""The change in an outcome's mean between two settings of one column, with others held fixed.

The outcome's family predicts both settings for every row. That fit is regularised, so it credits
the driver with part of what its confounders do. One step along the residuals, weighted by the
driver's own family, removes that bias: what is left is the product of the two fits' errors.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from nogam.errors import InputError
from nogam.evidence.answers import Z_95
from nogam.evidence.causal_model import CausalModel
from nogam.evidence.scenarios import Value
from nogam.model.fitted import Fitted
from nogam.numerics import Array, Mask
from nogam.numerics.canonical import Positions
from nogam.wording import counted, listed, quoted

_DRAWN_ROWS = 150
_LEAST_CHANCE = 0.02  # no row stands for more than fifty
_LEAST_LABEL_ROWS, _MOST_LABELS = 20, 10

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


class Outcome:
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
        return np.isfinite([self.model.columns[n] for n in (self.name, *names)]).all(axis=0)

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
        own = model.means(model.family(driver, adjusted), inputs, rows)
        pairs, x = 1, model.columns[driver]
        if shares := model.shares(driver):
            chances = own if len(shares) > 1 else np.hstack([1 - own, own])
            if ends is None and len(shares) > 1:
                ends, pairs = self._most_unlike(x[used], lambda v: setting(family, v).mean())
            ends = ends or (0, 1)
            weights, thin = _inverse_chances(x, chances, ends, used)
        else:
            ends = ends or _quartiles(x)
            weights, thin = _slope_weights(x, own[:, 0], ends, used)

        changes = setting(family, ends[1]) - setting(family, ends[0])
        effect = float(changes.mean() + np.nanmean(weights * residuals))
        unit = float(np.nanmax(np.abs(self.values - np.nanmean(self.values)))) or 1.0
        scores = (weights * residuals + changes) / unit
        few = rows[:_DRAWN_ROWS]
        drawn = [
            np.mean(setting(copy, ends[1], few) - setting(copy, ends[0], few)) / unit
            for copy in model.copies(self.name, family)
        ]
        # The scores allow for any noise. The posterior allows for the curve's unknown shape.
        free = max(used.sum() - 2 * len(names), 1)
        variance = max(
            np.nanvar(scores) / free, np.var(drawn, ddof=1) + np.var(changes / unit) / free
        )
        # The two labels were chosen for their gap, so the interval holds for all pairs at once.
        quantile = Z_95 if pairs == 1 else -float(special.ndtri(0.025 / pairs))
        reach = quantile * model.widening(scores) * unit * math.sqrt(variance)

        cautions = []
        if thin and adjusted:
            cautions.append(
                f"{listed(adjusted, 3)} all but fix its value, so few rows show its own effect."
            )
        if used.mean() < 0.5:
            cautions.append(f"Gaps leave {counted(int(used.sum()), 'row')} for this estimate.")
        before, after = (self._shown(driver, end) for end in ends)
        return Contrast(ends, before, after, effect, effect - reach, effect + reach, (*cautions,))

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

    @staticmethod
    def _most_unlike(codes: Array, mean_at: Callable[[float], float]) -> tuple[Ends, int]:
        """The common labels with the lowest and highest outcome, and the number of pairs."""
        counts = np.bincount(codes.astype(int), minlength=2)
        common = np.argsort(-counts, kind="stable")[:_MOST_LABELS]
        enough = counts[common] >= max(_LEAST_LABEL_ROWS, 0.02 * len(codes))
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


def _inverse_chances(codes: Array, chances: Array, ends: Ends, used: Mask) -> tuple[Array, bool]:
    """Inverse-probability weights, signed by label, and whether many rows lack a counterpart."""
    weights, thin = np.zeros(len(codes)), np.zeros(len(codes), dtype=bool)
    for sign, end in zip((-1, 1), ends, strict=True):
        chance = chances[:, int(end)]
        least = min(_LEAST_CHANCE, chance.mean() / 10)
        inverse = (codes == end) / np.maximum(chance, least)
        weights += sign * inverse / (inverse[used].mean() or 1.0)
        thin |= chance < least
    return weights, thin.mean() > 0.25


def _slope_weights(values: Array, expected: Array, ends: Ends, used: Mask) -> tuple[Array, bool]:
    """Weights that give a residual's slope along the driver's own noise, times the step."""
    step = ends[1] - ends[0] or 1.0
    noise = (values - expected) / step
    noise -= noise[used].mean()
    spread = noise[used].std()
    bounded = noise.clip(-3 * spread, 3 * spread)
    bounded -= bounded[used].mean()
    return bounded / (np.mean((bounded * noise)[used]) or 1.0), spread < 0.2
