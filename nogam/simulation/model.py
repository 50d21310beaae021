"""Draw an additive noise model, then draw rows from it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import networkx as nx
import numpy as np
import pandas as pd

from nogam.errors import InputError, check_choice, check_whole
from nogam.numerics import Array
from nogam.simulation.graphs import GRAPHS, RANDOM_GRAPHS
from nogam.simulation.mechanisms import MECHANISMS, Mechanism, draw_mechanism
from nogam.simulation.noise import NOISES, pick_family, standard_noise

UNITS = ("raw", "standardised", "random")

# The model's scales are set on rows of their own, so they do not depend on the rows asked for.
_CALIBRATION_ROWS = 2000


@dataclass(frozen=True, eq=False)
class _Equation:
    """One node: mechanism((parents - centre) / spread) + deviation * noise."""

    column: int
    parents: list[int]
    family: str
    deviation: float
    mechanism: Mechanism | None = None
    centre: Array | float = 0.0
    spread: Array | float = 1.0

    def draw(self, values: Array, rng: np.random.Generator) -> Array:
        noise = self.deviation * standard_noise(self.family, len(values), rng)
        if self.mechanism is None:
            return noise
        return self.mechanism((values[:, self.parents] - self.centre) / self.spread) + noise


@dataclass(frozen=True, eq=False)
class Simulation:
    """Simulated `data` and the true `graph`, whose edges run from cause to effect."""

    data: pd.DataFrame = field(repr=False)
    graph: nx.DiGraph
    _equations: list[_Equation] = field(repr=False)
    _origin: Array = field(repr=False)
    _unit: Array = field(repr=False)

    def intervene(
        self, values: Mapping[str, float], *, rows: int = 1000, seed: int = 0
    ) -> pd.DataFrame:
        """New rows from the same model with some variables set, in the units of `data`."""
        check_whole("rows", rows, least=1)
        check_whole("seed", seed, least=0)
        names = list(self.data.columns)
        fixed = {}
        for name, value in values.items():
            check_choice("variable", name, names)
            column = names.index(name)
            fixed[column] = value * self._unit[column] + self._origin[column]
        raw = _draw_rows(self._equations, rows, np.random.default_rng(seed), fixed)
        return pd.DataFrame((raw - self._origin) / self._unit, columns=names)


def simulate(
    nodes: int = 10,
    edges: int | None = None,
    rows: int = 1000,
    *,
    graph: str = "er",
    mechanism: str = "gp",
    noise: str = "normal",
    units: str = "raw",
    seed: int = 0,
) -> Simulation:
    """Draw a random additive noise model and `rows` rows from it.

    Neither a column's position nor its name says anything about the causal order.

    Args:
        nodes: the number of variables.
        edges: the exact number of edges; by default one a node, where that many fit.
        rows: the number of rows. The same seed gives the same model for any number.
        graph: "er" (Erdos-Renyi) or "sf" (scale-free).
        mechanism: "gp", "additive", "neural" or "linear".
        noise: "normal", "beta", "exponential", "gamma", "gumbel", "laplace", "uniform",
            "student", or "mixed" for a random family a variable.
        units: "raw", "standardised", or "random" for a factor from 0.1 to 10 a column.
        seed: fixes the model and the rows.

    >>> simulation = simulate(nodes=4, edges=3, rows=100, noise="gumbel")
    >>> simulation.data.shape, simulation.graph.number_of_edges()
    ((100, 4), 3)
    """
    check_whole("nodes", nodes, least=2)
    check_whole("rows", rows, least=2)
    check_whole("seed", seed, least=0)
    check_choice("graph", graph, GRAPHS)
    check_choice("mechanism", mechanism, MECHANISMS)
    check_choice("noise", noise, NOISES)
    check_choice("units", units, UNITS)
    pairs = nodes * (nodes - 1) // 2
    edges = min(nodes, pairs) if edges is None else edges
    check_whole("edges", edges, least=0)
    if edges > pairs:
        raise InputError(
            f"{nodes} nodes have room for {pairs} edges, not {edges}. "
            "Ask for fewer edges or more nodes."
        )

    model_rng, row_rng, unit_rng = np.random.default_rng(seed).spawn(3)
    adjacency = RANDOM_GRAPHS[graph](nodes, edges, model_rng)
    order = model_rng.permutation(nodes)
    calibration = np.zeros((_CALIBRATION_ROWS, nodes))
    equations = []
    for position, column in enumerate(order.tolist()):
        parents = order[adjacency[:, position]].tolist()
        equation = _draw_equation(column, parents, mechanism, noise, calibration, model_rng)
        calibration[:, column] = equation.draw(calibration, model_rng)
        equations.append(equation)

    raw = _draw_rows(equations, rows, row_rng, {})
    origin, unit = np.zeros(nodes), np.ones(nodes)
    if units == "standardised":
        origin, unit = raw.mean(axis=0), raw.std(axis=0)
    elif units == "random":
        unit = 10 ** unit_rng.uniform(-1, 1, nodes)
    names = [f"x{column + 1}" for column in range(nodes)]
    truth = nx.DiGraph()
    truth.add_nodes_from(names)
    links = sorted((parent, each.column) for each in equations for parent in each.parents)
    truth.add_edges_from((names[cause], names[effect]) for cause, effect in links)
    data = pd.DataFrame((raw - origin) / unit, columns=names)
    return Simulation(data, truth, equations, origin, unit)


def _draw_equation(
    column: int,
    parents: list[int],
    kind: str,
    noise: str,
    calibration: Array,
    rng: np.random.Generator,
) -> _Equation:
    family = pick_family(noise, rng)
    if not parents:
        return _Equation(column, parents, family, np.sqrt(rng.uniform(1, 2)))
    mechanism = draw_mechanism(kind, len(parents), rng)
    if kind == "gp":
        return _Equation(column, parents, family, np.sqrt(rng.uniform(0.4, 0.8)), mechanism)
    inputs = calibration[:, parents]
    centre, spread = inputs.mean(axis=0), inputs.std(axis=0)
    deviation = rng.uniform(0.3, 0.7) * float(mechanism((inputs - centre) / spread).std())
    return _Equation(column, parents, family, deviation, mechanism, centre, spread)


def _draw_rows(
    equations: list[_Equation], rows: int, rng: np.random.Generator, fixed: Mapping[int, float]
) -> Array:
    values = np.zeros((rows, len(equations)))
    for equation in equations:
        # A fixed node still draws its noise, so one seed gives the others the same noise.
        drawn = equation.draw(values, rng)
        values[:, equation.column] = fixed.get(equation.column, drawn)
    return values
