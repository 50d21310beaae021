"""The additive noise model, X = f(parents) + N, with noise of any shape (Peters et al. 2014)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from nogam.model.likelihoods import Fit
from nogam.model.regression import Parents, Regression, winsorised
from nogam.model.variables import Variable
from nogam.numerics import Array, Single
from nogam.numerics.entropy import code_length, deviation
from nogam.numerics.ranks import normal_scores

# A number with fewer values is ordinal: its entropy would mostly be that of the dequantisation.
_FEWEST_VALUES = 8
# Quadrature points for a mean over the noise: its precision against time.
_NOISE_POINTS = 64
# Nats times rows. With less, a warp or uneven noise wins the wrong direction in short tables.
_SMALL_SAMPLE = 600.0


@dataclass(frozen=True, eq=False)
class Additive:
    """A fit of the form g(column) = centre + width * noise, which all the likelihoods of numbers
    share.

    Attributes:
        target: (rows,), g(column).
        baseline: its code length without parents, less the penalty for choosing g.
        residuals, errors: (rows,), the target less the centre, and that over the width.
        warp: g at the column's knots. None leaves the column as it is.
        width: the noise's scale, from the centre and the parents' shapes. None is 1.
        bounds: the floor and the ceiling, in standard units.
    """

    name: str
    gain: float
    effect: Variable
    regression: Regression
    target: Array
    baseline: float
    residuals: Array
    errors: Array
    warp: Array | None = None
    width: Callable[[Array, Single], Array] | None = None
    bounds: tuple[float, float] | None = None
    discrete: bool = False

    @property
    def centre(self) -> Array:
        return (self.target - self.residuals)[None]

    @property
    def unit(self) -> float:
        return deviation(self.errors)

    def score_residuals(self) -> Array:
        scores = normal_scores(self.errors)
        return np.array([scores, np.abs(scores) - np.abs(scores).sum() / len(scores)])

    def noise(self, rng: np.random.Generator) -> Array:
        return self.errors

    def value(self, centre: Array, shapes: Single, noise: Array) -> Array:
        x = centre[0] + noise * (self.width(centre[0], shapes) if self.width else 1)
        if self.warp is not None:
            knots, inside = self.effect.warps[0], x.clip(self.warp[0], self.warp[-1])
            slope = np.ptp(knots) / np.ptp(self.warp)
            x = np.interp(inside, self.warp, knots) + (x - inside) * slope
        return self.effect.in_units(x.clip(*self.bounds) if self.bounds else x)

    def mean(self, centre: Array, shapes: Single) -> Array:
        count = 1 if self.warp is None and not self.bounds else min(_NOISE_POINTS, len(self.errors))
        parts = np.array_split(np.sort(self.errors), count)
        values = self.value(centre, shapes, np.array([[part.mean()] for part in parts]))
        return np.array([len(part) / len(self.errors) for part in parts]) @ values


def applies(effect: Variable) -> bool:
    """Whether the column has values enough to be taken as continuous."""
    return not effect.discrete and effect.distinct >= _FEWEST_VALUES


def fit(effect: Variable, parents: Parents, earlier: Sequence[Fit]) -> Additive | None:
    """The fit of the column as it stands."""
    if not applies(effect):
        return None
    return scored("additive", effect, parents, parents.rows.take(effect.spread))


def scored(
    name: str,
    effect: Variable,
    parents: Parents,
    target: Array,
    regression: Regression | None = None,
    penalty: float = 0.0,
) -> Additive:
    """The fit of `target`, with the prior of `regression` if that is given.

    It is least squares, then steps towards Huber's estimate if some residuals are far out.
    """
    rows = parents.rows
    demeaned = rows.within(target)
    regression = regression or parents.regress(demeaned[None])
    posterior, pulling = regression.posterior, demeaned
    for _ in range(3):
        weights = posterior.solve(regression.moments(pulling))
        fitted = regression.fitted(weights)
        residuals = demeaned - fitted
        bounded = winsorised(residuals)
        if bounded is residuals:
            break
        pulling = fitted + bounded
    baseline = code_length(target) - penalty * rows.count / rows.freedom
    regression = replace(regression, posterior=replace(posterior, weights=weights[None]))
    gain = (baseline - code_length(residuals)) * rows.freedom / rows.count
    gain -= complexity(regression, bounded, rows.freedom)
    return Additive(name, gain, effect, regression, target, baseline, residuals, residuals)


def small_sample_cost(rows: int) -> float:
    """The further nats that a likelihood more flexible than this one costs, on few rows.

    It falls as one over the rows, like the correction of AICc (Hurvich and Tsai 1989).
    """
    return _SMALL_SAMPLE / rows


def complexity(regression: Regression, errors: Array, freedom: float) -> float:
    """The nats that a regression costs beyond its errors' likelihood."""
    posterior = regression.posterior
    size = float(posterior.weights[0] ** 2 @ (1 / posterior.variances))
    return posterior.occam + 0.5 * freedom * float(np.log1p(size / (errors @ errors + 1e-100)))
