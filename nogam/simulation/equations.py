"""The structural equation of one variable, with its offset from the past, subject and time."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy.special import expit

from nogam.numerics import Array
from nogam.simulation.mechanisms import Curve, Function, draw_mechanism
from nogam.simulation.noise import pick_family, standard_noise
from nogam.simulation.traits import LABELS, ColumnSpec

_LEVELS = len(LABELS["category"])
# The greatest ratio of a heteroscedastic noise's scales.
_SCALE_RATIO = 6.0
_DAMPING = 6.0  # of a weak cause beside the strongest, at most
_NOISE_INFLATIONS = {"weak": (1.5, 6.0), "tight": (0.1, 0.4)}
_LOG_SPREAD = 0.6  # of a positive mean: that of a count, or of a number with multiplied noise
_LOGIT_SPREAD = 2.0
_ROOT_SHARE = 0.8


@dataclass(frozen=True)
class Scale:
    """A mean and a deviation. Calling it standardises."""

    centre: Array | float = 0.0
    spread: Array | float = 1.0

    @classmethod
    def of(cls, values: Array) -> Scale:
        spread = values.std(axis=0)
        return cls(values.mean(axis=0), np.where(spread > 0, spread, 1.0))

    def __call__(self, values: Array) -> Array:
        return (values - self.centre) / self.spread


@dataclass(frozen=True)
class DynamicCause:
    """A cause outside the causal order: `lag` steps back, or at lag 0 the variable's own effect.

    It levels off, so that no loop can run away. Without a curve it is a variable's own past.
    """

    column: int
    lag: int
    weight: float = 1.0
    curve: Curve | None = None

    def __call__(self, standard: Array) -> Array:
        bounded = 4 * np.tanh(standard / 4)
        return self.weight * (self.curve(bounded) if self.curve else bounded)


@dataclass(eq=False)
class Equation:
    """One variable's structural equation. A plain number is mechanism(parents) + deviation * noise.

    Labels are held as positions. `draw_equation` sets the fields after `plan`.

    Attributes:
        scores: for each parent that is a category, by its place, what each label counts for.
        share: the noise's deviation over that of the mechanism.
        total_deviation: the deviation of both together, which is the unit of the offset.
        noise_inflation: how many times its usual size the noise has, beside the mechanism.
        second: for a category, the mechanism that decides between its last two labels.
        scale_direction: the direction among the parents in which the noise grows.
        response: a slope and a threshold of the noise, which decides how far a row responds.
        cuts: where a yes/no column or a rating steps up.
        rate: a count's typical value.
        scale: that of the finished variable.
    """

    column: int
    parents: list[int]
    dynamic_causes: list[DynamicCause]
    plan: ColumnSpec
    family: str = "normal"
    deviation: float = 1.0
    share: float = _ROOT_SHARE
    noise_inflation: float = 1.0
    total_deviation: float = 1.0
    scores: dict[int, Array] = field(default_factory=dict)
    inputs: Scale = Scale()
    mechanism: Function | None = None
    signal: Scale = Scale()
    second: tuple[Function, Scale] | None = None
    scale_direction: tuple[Array, Scale] | None = None
    response: tuple[float, float] | None = None
    cuts: Array | None = None
    rate: float = 1.0
    floor: float | None = None
    ceiling: float | None = None
    scale: Scale = Scale()

    def noise(self, rows: int, rng: np.random.Generator) -> Array:
        """The exogenous noise, (rows,), or (rows, labels) for a category."""
        if self.plan.kind == "category":
            return rng.gumbel(size=(rows, _LEVELS))
        if self.plan.kind == "count":
            return rng.random(rows)
        if "multiplicative" in self.plan.traits:
            shape = (_LOG_SPREAD * self.share * min(self.noise_inflation, 1)) ** -2
            return rng.gamma(shape, 1 / shape, rows)
        return standard_noise(self.family, rows, rng)

    def scored(self, parents: Array) -> Array:
        """The parents' values with each label replaced by its score."""
        parents = parents.copy() if self.scores else parents
        for place, scores in self.scores.items():
            parents[:, place] = scores[parents[:, place].astype(int)]
        return parents

    def __call__(self, parents: Array, offset: Array | float, noise: Array) -> Array:
        """The values, (rows,), from the `parents`, (rows, parents), the offset and the noise."""
        inputs = self.inputs(self.scored(parents))
        signal = self.mechanism(inputs) if self.mechanism else np.zeros(len(noise))
        signal = signal + self.total_deviation * offset
        if self.plan.kind == "category":
            first = self.signal(signal)
            second = self.second[1](self.second[0](inputs)) if self.second else 0 * first
            logits = _LOGIT_SPREAD * np.column_stack([first, -first, second, -second])
            return np.argmax(logits + self.noise_inflation * noise, axis=1).astype(float)
        if self.plan.kind == "count":
            return _poisson(self.rate * self._positive(signal), noise)
        size: Array | float = 1.0
        if self.scale_direction:
            size = _SCALE_RATIO ** (
                expit(2 * self.scale_direction[1](inputs @ self.scale_direction[0])) - 0.5
            )
        if "multiplicative" in self.plan.traits:
            values = self._positive(signal) * noise**size
        else:
            if self.response:
                slope, threshold = self.response
                signal = (signal - self.signal.centre) * 2 * expit(slope * (noise - threshold))
            values = signal + self.deviation * size * noise
        if self.cuts is not None:
            lowest = 1 if self.plan.kind == "ordered" else 0
            return np.searchsorted(self.cuts, values).astype(float) + lowest
        if self.floor is not None:
            values = np.maximum(values - self.floor, 0)
        return values if self.ceiling is None else np.minimum(values, self.ceiling)

    def _positive(self, signal: Array) -> Array:
        return np.exp(
            _LOG_SPREAD * 4 * np.tanh(self.signal(signal) / 4) / max(self.noise_inflation, 1)
        )


def _poisson(rate: Array, uniform: Array) -> Array:
    """The Poisson quantiles. SciPy's take a hundred times as long."""
    counts, mass = np.zeros(len(rate)), np.exp(-rate)
    left, count = uniform - mass, 0
    while (more := (left > 0) & (mass > 0)).any():
        counts += more
        count += 1
        mass = mass * rate / count
        left -= mass
    return counts


def draw_equation(
    equation: Equation,
    kind: str,
    noise: str,
    parents: Array,
    offset: Array | float,
    rng: np.random.Generator,
) -> Array:
    """Draw the rest of `equation`, setting its scales on these values of its parents.

    Returns its values in the same rows. A plain number takes from `rng` what it always has, in
    the same order, which keeps every seed's table.
    """
    plan = equation.plan
    equation.family = pick_family(noise, rng)
    signal = np.zeros(len(parents))
    if not equation.parents:
        equation.deviation = np.sqrt(rng.uniform(1, 2))
    else:
        equation.mechanism = draw_mechanism(kind, len(equation.parents), rng)
        scored = equation.scored(parents)
        if kind != "gp":
            equation.inputs = Scale.of(scored)
        if "weak" in plan.traits:
            damping = _DAMPING ** rng.random(len(equation.parents))
            spread = equation.inputs.spread * damping / damping.min()
            equation.inputs = Scale(equation.inputs.centre, spread)
        inputs = equation.inputs(scored)
        signal = equation.mechanism(inputs)
        if kind == "gp":
            equation.deviation = np.sqrt(rng.uniform(0.4, 0.8))
        else:
            equation.share = rng.uniform(0.3, 0.7)
            equation.deviation = equation.share * float(signal.std())
        for trait in sorted(plan.traits & _NOISE_INFLATIONS.keys()):
            equation.noise_inflation *= np.exp(rng.uniform(*np.log(_NOISE_INFLATIONS[trait])))
        equation.deviation *= equation.noise_inflation
        if plan.kind == "category":
            second = draw_mechanism(kind, len(equation.parents), rng)
            equation.second = second, Scale.of(second(inputs))
        if "unequal" in plan.traits:
            equation.response = rng.uniform(1, 4) * rng.choice([-1, 1]), rng.uniform(-1, 1)
        if "uneven" in plan.traits:
            direction = rng.normal(size=len(equation.parents))
            equation.scale_direction = direction, Scale.of(inputs @ direction)
    equation.total_deviation = float(np.hypot(signal.std(), equation.deviation))
    equation.signal = Scale.of(signal + equation.total_deviation * offset)
    if plan.kind == "count":
        equation.rate = rng.uniform(2, 6)

    drawn = equation.noise(len(parents), rng)
    values = equation(parents, offset, drawn)
    if plan.kind == "binary":
        equation.cuts = np.quantile(values, [rng.uniform(0.3, 0.7)])
    if plan.kind == "ordered":
        equation.cuts = np.quantile(values, np.cumsum(rng.dirichlet(np.full(5, 10)))[:-1])
    if "floored" in plan.traits:
        equation.floor = float(np.quantile(values, rng.uniform(0.15, 0.5)))
    if "capped" in plan.traits:
        top = float(np.quantile(values, rng.uniform(0.7, 0.9)))
        equation.ceiling = top - (equation.floor or 0)
    if plan != ColumnSpec():
        values = equation(parents, offset, drawn)
    equation.scale = Scale.of(values)
    return values


def label_scores(rng: np.random.Generator) -> Array:
    """What a category's labels count for in one of its effects. Each effect ranks them anew."""
    return rng.permutation(np.linspace(-1.5, 1.5, _LEVELS))
