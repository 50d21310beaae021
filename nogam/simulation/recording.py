"""What comes between a true value and the table: error, distortion, units, rounding and gaps."""

from __future__ import annotations

from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit
from scipy.stats import rankdata

from nogam.errors import InputError, check_choice
from nogam.numerics import Array
from nogam.simulation.equations import Equation, Scale
from nogam.simulation.traits import LABELS

_DISTORTIONS = ("exponential", "sigmoid", "cubic", "ranks")
_HEAPED, _MISSING = 0.3, 0.2
_FAR = np.array([-20.0, 20.0])  # deviations within which a distortion is undone


@dataclass(eq=False)
class Measurement:
    """The measurement model of one variable. Its effects feel the true value, not this record."""

    equation: Equation
    error: float = 0.0
    distortion: str | None = None
    ranks: tuple[Array, Array] | None = None
    units: Scale = field(default_factory=Scale)
    step: float | None = None

    def read(self, true: Array, rng: np.random.Generator) -> Any:
        """The record of these true values: text for labels, whole numbers for counts."""
        kind = self.equation.plan.kind
        if kind in LABELS:
            return np.array(LABELS[kind], dtype=object)[true.astype(int)]
        if kind != "number":
            return true.astype(int)
        values = self.units(self.distort(self.measure(true, rng)))
        if self.step:
            steps = np.where(rng.random(len(values)) < _HEAPED, 5 * self.step, self.step)
            values = np.round(np.round(values / steps) * steps, 12) + 0.0
        return values

    def measure(self, true: Array, rng: np.random.Generator) -> Array:
        """The values with their error. Those at a floor or a ceiling stay there."""
        if not self.error:
            return true
        least = -np.inf if self.equation.floor is None else 0
        most = np.inf if self.equation.ceiling is None else self.equation.ceiling
        measured = np.clip(true + self.error * rng.normal(size=len(true)), least, most)
        return np.where((true == least) | (true == most), true, measured)

    def distort(self, values: Array) -> Array:
        """The values on the scale that they are seen on. A floor stays at zero."""
        if self.distortion is None:
            return values
        floor = 0 if self.equation.floor is None else self._bend(np.zeros(1))
        return self._bend(values) - floor

    def _bend(self, values: Array) -> Array:
        if self.ranks:
            return np.interp(values, *self.ranks)
        standard = self.equation.scale(values)
        if self.distortion == "exponential":
            return np.exp(standard)
        return expit(1.5 * standard) if self.distortion == "sigmoid" else standard**3 + standard

    def true_value(self, name: str, value: object) -> float:
        """The true value that is recorded as `value`, apart from error and rounding."""
        kind = self.equation.plan.kind
        if kind in LABELS:
            check_choice(f"label of {name}", value, LABELS[kind])
            return LABELS[kind].index(str(value))
        if not (isinstance(value, Real) and np.isfinite(float(value))):
            raise InputError(f"{name} cannot be set to {value!r}. Give a finite number.")
        seen = float(float(value) * self.units.spread + self.units.centre)
        if self.distortion is None:
            return seen
        scale = self.equation.scale
        ends = self.ranks[0][[0, -1]] if self.ranks else scale.centre + scale.spread * _FAR
        least, most = self.distort(ends)
        if not least <= seen <= most:
            least, most = self.units(np.array([least, most]))
            raise InputError(
                f"{name} cannot be set to {value!r}: its scale has no such value. "
                f"Give a number between {least:.3g} and {most:.3g}."
            )
        return float(brentq(lambda x: self.distort(np.array([x]))[0] - seen, *ends))


def record(
    equation: Equation, true: Array, rng: np.random.Generator, unit: Scale | None
) -> tuple[Measurement, Any]:
    """Draw a measurement for these values, and read them. Without a `unit` it standardises."""
    measurement, traits = Measurement(equation), equation.plan.traits
    if equation.plan.kind != "number":
        return measurement, measurement.read(true, rng)
    # It is drawn in either case, so that the trait leaves the later draws as they are.
    error = rng.uniform(0.2, 0.5) * float(equation.scale.spread)
    if "mismeasured" not in traits:
        error = 0.0
    measured = Measurement(equation, error).measure(true, rng)
    if "distorted" in traits:
        measurement.distortion = _DISTORTIONS[rng.integers(len(_DISTORTIONS))]
    if measurement.distortion == "ranks":
        distinct, counts = np.unique(measured, return_counts=True)
        measurement.ranks = distinct, np.cumsum(counts) - counts + 1.0
    seen = measurement.distort(measured)
    measurement.units = unit or _standard(seen)
    if "rounded" in traits:
        # The round number nearest to an eighth of the range of the middle two thirds.
        wanted = np.ptp(np.quantile(measurement.units(seen), [1 / 6, 5 / 6])) / 8 or 1.0
        steps = 10 ** np.floor(np.log10(wanted)) * np.array([1, 2, 10])
        measurement.step = float(steps[np.argmin(np.abs(np.log(steps / wanted)))])
    column = measurement.read(measured, rng)
    measurement.error = error
    return measurement, column


def _standard(values: Array) -> Scale:
    # Summed row by row, as the column of a table is, so that a seed keeps its last digits.
    centre = np.cumsum(values)[-1] / len(values)
    return Scale(centre, np.sqrt(np.cumsum((values - centre) ** 2)[-1] / len(values)) or 1.0)


def with_gaps(table: pd.DataFrame, true: Array, rng: np.random.Generator) -> pd.DataFrame:
    """Empty a fifth of the cells: from none where another column is lowest to 40% at its top."""
    columns = {}
    for place, name in enumerate(table.columns):
        other = (place + rng.integers(1, table.shape[1])) % table.shape[1]
        height = (rankdata(true[:, other]) - 0.5) / len(table)
        columns[name] = table[name].mask(rng.random(len(table)) < 2 * _MISSING * height)
    return pd.DataFrame(columns)
