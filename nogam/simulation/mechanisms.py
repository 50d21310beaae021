"""Random functions from a node's parents to the node."""

from dataclasses import dataclass

import numpy as np

from nogam.numerics import Array

MECHANISMS = ("gp", "additive", "neural", "linear")

_WAVES = 1024
_WAVES_A_PARENT = 128
_HIDDEN_UNITS = 10
_CHUNK_ROWS = 1024


@dataclass(frozen=True, eq=False)
class Mechanism:
    """f(x) = activation(x @ inner + bias) @ outer, a form that all four kinds share."""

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


def draw_mechanism(kind: str, parents: int, rng: np.random.Generator) -> Mechanism:
    """A random function of `parents` inputs."""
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
