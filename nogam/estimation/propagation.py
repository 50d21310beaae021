"""Counterfactuals in the fitted structural model: each row keeps its own noise (Pearl 2009)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import networkx as nx
import numpy as np

from nogam.estimation import changes
from nogam.estimation.causal_model import CausalModel
from nogam.estimation.scenarios import Scenario
from nogam.model.fitted import Fitted
from nogam.numerics import Array
from nogam.numerics.canonical import Positions

_DRAWN_ROWS = 300
_FAR = 5.0  # standard deviations

World = dict[str, Array]


@dataclass(frozen=True, eq=False)
class Propagation:
    """A scenario followed down the arrows, in some rows of a model.

    Attributes:
        world: the changed rows, as the model holds them.
        before, after: the `followed` variables in the table's units, each of shape (rows, 1), or
            (rows, labels) with the probabilities of its labels.
    """

    model: CausalModel
    scenario: Scenario
    rows: Positions
    followed: tuple[str, ...]
    world: World
    before: World
    after: World

    def shift(self, name: str) -> Array:
        """The mean change of a variable, of shape (1,) or (labels,)."""
        weights = self.model.weights[self.rows]
        return np.average(self.after[name] - self.before[name], axis=0, weights=weights)

    def errors(self) -> World:
        """The standard error of each `shift`, if the graph is true."""
        model, names, rows = self.model, self.followed, self.rows
        copies = [model.copies(name, model.family(name, model.parents(name))) for name in names]
        drawn = []
        for fits in zip(*copies, strict=True):
            families = dict(zip(names, fits, strict=True))
            _, old, new = _worlds(model, self.scenario, families, rows[:_DRAWN_ROWS])
            drawn.append({name: np.mean(new[name] - old[name], axis=0) for name in names})
        wider, errors = dict.fromkeys(self.scenario.changed, 1.0), {}
        for name in names:
            causes = [cause for cause in model.parents(name) if cause in wider]
            widenings = (max(wider[cause], model.edge_widening(cause, name)) for cause in causes)
            wider[name] = max(widenings, default=1.0)
            of_fit = np.std([each[name] for each in drawn], axis=0, ddof=1) * wider[name]
            of_rows = np.std(self.after[name] - self.before[name], axis=0) / np.sqrt(len(rows))
            errors[name] = np.hypot(of_fit, of_rows * wider[name])
        return errors

    def share_outside(self, name: str) -> float:
        """The share of the rows in which a changed variable leaves its observed range."""
        (low, high), values = self.model.range(name), self.model.in_units(name, self.world[name])
        return float(np.mean(np.maximum(low - values, values - high) > 1e-9 * (high - low)))

    def is_unsupported(self, name: str) -> bool:
        """Whether, in most rows, a changed parent lies far from what the other parents go with."""
        parents = set(self.model.parents(name))
        for cause in parents.intersection(self.scenario.changed):
            if len(parents) > 1 and not self.model.is_categorical(cause):
                family = self.model.family(cause, parents - {cause})
                distance = np.abs(self.world[cause] - family.mean(self.world, self.rows))
                if np.median(distance) > _FAR * np.nanstd(family.residuals):
                    return True
        return False


def mutilated(graph: nx.DiGraph, scenario: Scenario) -> nx.DiGraph:
    """The graph without the edges into the variables that are set."""
    return nx.restricted_view(graph, (), list(graph.in_edges(scenario.to)))


def propagate(
    model: CausalModel, scenario: Scenario, rows: Positions, also: Iterable[str] = ()
) -> Propagation:
    """Follow `scenario` to the descendants of what it changes, and to the variables `also`."""
    cut = mutilated(model.result.graph, scenario)
    below = set(also).union(*(nx.descendants(cut, name) for name in scenario.changed))
    names = tuple(name for name in model.result.order if name in below)
    families = {name: model.family(name, model.parents(name)) for name in names}
    return Propagation(model, scenario, rows, names, *_worlds(model, scenario, families, rows))


def _worlds(
    model: CausalModel, scenario: Scenario, families: Mapping[str, Fitted], rows: Positions
) -> tuple[World, World, World]:
    """The changed rows as the model holds them, and the descendants as shown, before and after."""
    needed = {*scenario.changed, *(p for name in families for p in model.parents(name))}
    old = model.inputs(needed - set(families), rows)
    new = {name: changes.applied(model, scenario, name, values) for name, values in old.items()}
    before: World = {}
    after: World = {}
    for name, family in families.items():
        for world, shown in ((old, before), (new, after)):
            world[name] = family.moved(world, rows)
            if model.is_categorical(name):
                shown[name] = model.means(family, world, rows)
            else:
                shown[name] = model.in_units(name, world[name])[:, None]
        new[name] = changes.applied(model, scenario, name, new[name])
    return new, before, after
