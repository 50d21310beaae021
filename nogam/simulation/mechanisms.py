"""Random functions from a node's parents to the node."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from nogam.numerics import Array

MECHANISMS = ("gp", "additive", "neural", "linear", "monotone")

# Random Fourier features. More come closer to a true Gaussian process, and take longer.
_WAVES = 1024
_WAVES_A_PARENT = 128
_HIDDEN_UNITS = 10
_CHUNK_ROWS = 1024

Function = Callable[[Array], Array]

# None grows faster than a line, so a long chain of them keeps its tails. The last is a valley.
_SHAPES: tuple[Function, ...] = (
    lambda x: np.tanh(1.5 * x),
    lambda x: np.logaddexp(0, 2 * x),
    lambda x: -np.logaddexp(0, -2 * x),
    lambda x: np.arcsinh(2 * x),
    lambda x: x + 0.5 * np.sin(1.5 * x),
    lambda x: np.hypot(1, 2 * x),
)
_SHAPE_SHARES = (0.18, 0.18, 0.18, 0.18, 0.18, 0.1)
_INTERACTING = 0.3
_NORMAL = ndtri(np.linspace(0.005, 0.995, 100))


@dataclass(frozen=True)
class Curve:
    """A bent line whose values on a standard normal have mean 0 and deviation `abs(weight)`."""

    shape: int
    shift: float
    weight: float
    centre: float
    spread: float

    def __call__(self, x: Array) -> Array:
        return self.weight * (_SHAPES[self.shape](x - self.shift) - self.centre) / self.spread


def draw_curve(rng: np.random.Generator, least: float, most: float) -> Curve:
    """A curve of either sign with a weight in that range. Nine in ten are monotone."""
    shape, shift = int(rng.choice(len(_SHAPES), p=_SHAPE_SHARES)), rng.uniform(-0.5, 0.5)
    values = _SHAPES[shape](_NORMAL - shift)
    weight = rng.uniform(least, most) * rng.choice([-1, 1])
    return Curve(shape, shift, weight, values.mean(), values.std())


@dataclass(frozen=True, eq=False)
class Curves:
    """A curve of each parent, and `interaction` times a product of the two parents in `pair`."""

    curves: list[Curve]
    pair: tuple[int, ...]
    interaction: float

    def __call__(self, parents: Array) -> Array:
        total = self.interaction * np.prod(2 * np.tanh(parents[:, self.pair] / 2), axis=1)
        return sum((curve(x) for curve, x in zip(self.curves, parents.T, strict=True)), total)


@dataclass(frozen=True, eq=False)
class Mechanism:
    """f(x) = activation(x @ inner + bias) @ outer, a form that the other four kinds share."""

    kind: str
    inner: Array
    bias: Array
    outer: Array

    def __call__(self, parents: Array) -> Array:
        chunks = range(0, len(parents), _CHUNK_ROWS)
        return np.concatenate([self._apply(parents[i : i + _CHUNK_ROWS]) for i in chunks])

    def _apply(self, parents: Array) -> Array:
        hidden = parents @ self.inner + self.bias
        if self.kind == "linear":
            return hidden @ self.outer
        if self.kind == "neural":
            return np.tanh(hidden) @ self.outer
        return np.cos(hidden.astype(np.float32)).astype(float) @ self.outer


def draw_mechanism(kind: str, parents: int, rng: np.random.Generator) -> Function:
    """A random function of `parents` inputs."""
    if kind == "monotone":
        curves = [draw_curve(rng, 0.6, 1.2) for _ in range(parents)]
        if parents < 2 or rng.random() > _INTERACTING:
            return Curves(curves, (), 0.0)
        pair = tuple(rng.choice(parents, 2, replace=False).tolist())
        return Curves(curves, pair, rng.uniform(0.5, 1) * rng.choice([-1, 1]))
    if kind == "linear":
        slopes = rng.uniform(0.5, 1.5, parents) * rng.choice([-1, 1], parents)
        return Mechanism(kind, np.eye(parents), np.zeros(parents), slopes)
    if kind == "neural":
        inner = rng.normal(size=(parents, _HIDDEN_UNITS))
        return Mechanism(kind, inner, *rng.normal(size=(2, _HIDDEN_UNITS)))
    # Random Fourier features (Rahimi and Recht 2007) draw from a Gaussian process with a
    # unit-bandwidth RBF kernel in time linear in rows, and can be evaluated at new points.
    if kind == "gp":
        waves, inner = _WAVES, rng.normal(size=(parents, _WAVES))
    else:
        waves = _WAVES_A_PARENT
        inner = np.repeat(np.eye(parents), waves, axis=1) * rng.normal(size=parents * waves)
    phases = rng.uniform(0, 2 * np.pi, (inner.shape[1],))
    return Mechanism(kind, inner, phases, rng.normal(size=len(phases)) * np.sqrt(2 / waves))
