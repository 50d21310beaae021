"""Follow a scenario down the arrows, with every row keeping its own noise."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

import networkx as nx
import numpy as np
import pandas as pd

from nogam.diagnostics.links import link_kind
from nogam.errors import InputError
from nogam.estimation import changes
from nogam.estimation.answers import WhatIf
from nogam.estimation.causal_model import CausalModel
from nogam.estimation.scenarios import Scenario
from nogam.model.fitted import Fitted
from nogam.numerics import Array
from nogam.numerics.canonical import Positions
from nogam.wording import counted, joined, listed, quoted

_DRAWN_ROWS, _FEW_ROWS = 300, 30
_FAR = 5.0  # standard deviations

World = dict[str, Array]


def follow(model: CausalModel, graph: nx.DiGraph, asked: Scenario) -> WhatIf:
    """`graph` is the result's, with whatever marks are known."""
    scenario = changes.checked(model, asked)
    rows = changes.segment(model, scenario)
    cut = nx.restricted_view(graph, (), list(graph.in_edges(scenario.to)))
    below = set().union(*(nx.descendants(cut, name) for name in scenario.changed))
    names = [name for name in model.result.order if name in below]
    families = {name: model.family(name, model.parents(name)) for name in names}
    copies = {name: model.copies(name, family) for name, family in families.items()}
    reported = [name for name in names if name not in scenario.changed]
    with np.errstate(over="ignore", invalid="ignore"):
        world, before, after = _worlds(model, scenario, families, rows)
        drawn = []
        for fits in zip(*copies.values(), strict=True):
            _, old, new = _worlds(
                model, scenario, dict(zip(names, fits, strict=True)), rows[:_DRAWN_ROWS]
            )
            drawn.append({name: np.mean(new[name] - old[name], axis=0) for name in reported})
        wider = _widenings(model, cut, scenario, names)
        columns: dict[str, tuple[Array, Array, float]] = {}
        shares = {}
        for name in reported:
            # The rows are a sample too, and each has a shift of its own.
            shifts = np.full((len(model.every_row), before[name].shape[1]), np.nan)
            shifts[rows] = after[name] - before[name]
            labels = model.shares(name)
            for at, shift in enumerate(shifts.T):
                column = f"{name}: {labels[at]}" if len(labels) > 1 else name
                of_fit = np.std([each[name][at] for each in drawn], ddof=1) * wider[name]
                of_rows = np.nanstd(shift) / np.sqrt(len(rows)) * model.widening(shift)
                columns[column] = before[name][:, at], after[name][:, at], np.hypot(of_fit, of_rows)
                if labels:
                    shares[column] = name, labels[at]
        moved = pd.DataFrame({column: each[1] for column, each in columns.items()})
        errors = pd.Series({column: each[2] for column, each in columns.items()}, dtype=float)
        first = scenario.changed[0]
        value = (scenario.to | scenario.shift | scenario.percent)[first]
        if not np.isfinite([*errors, *moved.std(ddof=0)]).all():
            if first in scenario.to:
                raise changes.unusable(model, first, value)
            raise InputError("That change is too far from the data to follow. Give a smaller one.")
        unsupported = [n for n in names if _unsupported(model, n, scenario.changed, world, rows)]
    cautions = [
        *_reach_cautions(model, graph, scenario, world, rows, unsupported),
        *_link_cautions(graph, scenario, names),
    ]
    return WhatIf(
        first,
        value,
        tuple(cautions),
        (*model.sample.notes, *_notes(model, scenario, rows)),
        before=pd.DataFrame({column: each[0] for column, each in columns.items()}),
        after=moved,
        errors=errors,
        scenario=scenario,
        shares=shares,
    )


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
            if model.shares(name):
                shown[name] = model.means(family, world, rows)
            else:
                shown[name] = model.in_units(name, world[name])[:, None]
        new[name] = changes.applied(model, scenario, name, new[name])
    return new, before, after


def _widenings(
    model: CausalModel, graph: nx.DiGraph, scenario: Scenario, names: list[str]
) -> dict[str, float]:
    """For each descendant, the greatest widening of any edge on the way to it."""
    wider = dict.fromkeys(scenario.changed, 1.0)
    for name in names:
        causes = [cause for cause in graph.pred[name] if cause in wider]
        wider[name] = max(max(wider[c], model.edge_widening(c, name)) for c in causes)
    return wider


def _unsupported(
    model: CausalModel, name: str, changed: Iterable[str], world: World, rows: Positions
) -> bool:
    """Whether, in most rows, a changed parent lies far from all that the other parents go with."""
    parents = set(model.parents(name))
    for cause in parents.intersection(changed):
        if len(parents) > 1 and not model.shares(cause):
            family = model.family(cause, parents - {cause})
            distance = np.abs(world[cause] - family.mean(world, rows))
            if np.median(distance) > _FAR * np.nanstd(family.residuals):
                return True
    return False


def _reach_cautions(
    model: CausalModel,
    graph: nx.DiGraph,
    scenario: Scenario,
    world: World,
    rows: Positions,
    unsupported: list[str],
) -> Iterator[str]:
    """Where the change leads nowhere, or beyond the data."""
    guess = "Nothing was seen there, so this is a guess."
    for name in scenario.changed:
        (low, high), values = model.range(name), model.in_units(name, world[name])
        outside = np.mean(np.maximum(low - values, values - high) > 1e-9 * (high - low))
        seen = f"the observed range of {quoted(name)}, {low:.6g} to {high:.6g}"
        if not graph.succ[name]:
            yield f"No arrow leaves {quoted(name)}, so setting it changes nothing."
        elif outside and name in scenario.to:
            unsupported = []
            yield f"{scenario.to[name]:.6g} is outside {seen}. {guess}"
        elif outside > 0.05:
            unsupported = []
            yield f"This takes {outside:.0%} of the rows outside {seen}. {guess}"
    if unsupported:
        yield (
            f"Few rows have such values of the parents of {listed(unsupported)}, so the "
            "answer there rests on little data."
        )
    if scenario.where and len(rows) < _FEW_ROWS:
        yield f"The segment has only {counted(len(rows), 'row')}."


def _link_cautions(graph: nx.DiGraph, scenario: Scenario, names: list[str]) -> Iterator[str]:
    moved = {*scenario.changed, *names}
    for kind, sentence, joint in (
        ("open", "This relies on open links, with undecided directions: {}.", "to"),
        ("hidden", "This relies on links that may be a hidden cause: {}.", "and"),
    ):
        # An open link into a changed variable matters too: turned round, it adds descendants.
        links = [
            f"{quoted(cause)} {joint} {quoted(effect)}"
            for cause, effect, marks in graph.edges(data=True)
            if link_kind(marks) == kind
            and ({cause, effect} <= moved or (kind == "open" and effect in scenario.changed))
        ]
        if links:
            yield sentence.format(joined(links, 3))


def _notes(model: CausalModel, scenario: Scenario, rows: Positions) -> Iterator[str]:
    if scenario.where:
        yield f"The segment holds {len(rows):,} of the {len(model.every_row):,} fitted rows."
    lagged, graph = model.result.design.lagged, model.result.graph
    for name in scenario.changed:
        if name in scenario.shift and model.labels(name):
            yield f"A shift of {quoted(name)} stops at the end of its scale."
        if name in lagged:
            variable, lag = lagged[name]
            yield (
                f"The shifts come {counted(lag, 'step')} after the change in {quoted(variable)}, "
                "with all other earlier values as they were."
            )
        elif earlier := [n for n, (of, _) in lagged.items() if of == name and graph.succ[n]]:
            yield (
                f"These are the shifts within the same step. {quoted(name)} also acts later: "
                f"for that, change {listed(earlier)}."
            )
