"""What one true edge does, apart from everything else that acts on its effect."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from nogam.errors import InputError
from nogam.numerics import Array
from nogam.simulation.model import Simulation, lagged_name

_DOTS, _POINTS, _DRAWS = 500, 60, 300


@dataclass(frozen=True, eq=False)
class Relation:
    """An effect against one cause, with its other causes held at their typical values.

    Attributes:
        dots: new rows of the two, with the effect's noise, in the table's units or labels.
        curve: the effect's mean at values of the cause, or the share of each of its labels.
    """

    cause: str
    effect: str
    dots: pd.DataFrame
    curve: pd.DataFrame


def own_relation(simulation: Simulation, cause: str, effect: str) -> Relation:
    """The relation of this edge of `simulation.graph`."""
    if not simulation.graph.has_edge(cause, effect):
        raise InputError(f"The true graph has no edge from {cause!r} to {effect!r}. Name one.")
    system, measurements = simulation._system, simulation._measurements
    source, lag = next(
        (measurement, lag)
        for name, measurement in measurements.items()
        for lag in range(system.lags + 1)
        if lagged_name(name, lag) == cause
    )
    column, equation = source.equation.column, measurements[effect].equation
    rng = np.random.default_rng(0)
    values = system.draw(_DOTS, rng, {}).values
    typical = np.quantile(values[:, equation.parents], 0.5, axis=0, method="lower")

    def respond(true: Array, noise: Array) -> Array:
        parents, offset = np.tile(typical, (len(true), 1)), np.zeros(len(true))
        if lag:
            [dynamic] = [
                each for each in equation.dynamic_causes if (each.column, each.lag) == (column, lag)
            ]
            offset = dynamic(source.equation.scale(true))
        else:
            parents[:, equation.parents.index(column)] = true
        return equation(parents, offset, noise)

    true = values[:, column]
    effects = measurements[effect].read(respond(true, equation.noise(_DOTS, rng)), rng)
    dots = pd.DataFrame({cause: source.read(true, rng), effect: effects})

    grid = np.unique(true)
    if source.equation.plan.kind == "number":
        grid = np.linspace(np.quantile(true, 0.005), np.quantile(true, 0.995), _POINTS)
    noise = equation.noise(_DRAWS, rng)  # the same at every point, so that the curve is smooth
    exact_cause, exact_effect = (
        replace(g, error=0.0, step=None) for g in (source, measurements[effect])
    )
    drawn = respond(np.repeat(grid, _DRAWS), np.concatenate([noise] * len(grid)))
    seen = pd.get_dummies(pd.DataFrame({effect: exact_effect.read(drawn, rng)}), "", "")
    curve = seen.groupby(np.repeat(exact_cause.read(grid, rng), _DRAWS)).mean()
    return Relation(cause, effect, dots, curve)
