"""Simulations that break one assumption of the additive noise model."""

from __future__ import annotations

import networkx as nx
import numpy as np
import pandas as pd

from nogam.numerics import Array
from nogam.numerics.canonical import standardise
from nogam.simulation import simulate
from nogam.simulation.mechanisms import draw_mechanism
from nogam.simulation.noise import standard_noise


def broken_simulation(
    seed: int,
    *,
    rows: int = 1000,
    nodes: int = 10,
    multiplied: int = 0,
    confounded: int = 0,
    linear: bool = False,
) -> tuple[pd.DataFrame, nx.DiGraph]:
    """A table with one edge a variable, and its graph over the observed variables.

    Each variable is a function of its parents with variance 1, plus noise of a random family
    with a standard deviation of 0.5 (1 without parents).

    Args:
        multiplied: up to this many variables are instead that function times (1 + noise).
        confounded: a hidden Gaussian variable adds a random curve of variance 1 to this many.
        linear: every function is linear and every noise Gaussian.
    """
    graph = simulate(nodes, rows=2, mechanism="linear", seed=seed).graph
    rng = np.random.default_rng([seed, 1])
    kind, noise = ("linear", "normal") if linear else (("gp", "neural")[seed % 2], "mixed")
    scaled = rng.permutation([name for name in graph if graph.pred[name]])[:multiplied]
    touched = rng.permutation(list(graph))[:confounded]
    hidden = rng.normal(size=(rows, 1))

    def function(kind: str, inputs: Array) -> Array:
        return standardise(draw_mechanism(kind, inputs.shape[1], rng)(standardise(inputs)))

    columns: dict[str, Array] = {}
    for name in nx.topological_sort(graph):
        values = standard_noise(noise, rows, rng)
        if graph.pred[name]:
            signal = function(kind, np.column_stack([columns[p] for p in graph.pred[name]]))
            values = signal * (1 + values / 2) if name in scaled else signal + values / 2
        elif name in touched:
            values /= 2
        if name in touched:
            values += function("linear" if linear else "gp", hidden)
        columns[name] = values
    return pd.DataFrame(columns)[list(graph)], graph
