"""A what-if: the graph gives each row's counterfactual, and AIPW gives their mean shift.

So a what-if and an effect come from one estimator, and neither hangs on a single edge. With
several changes, each has its own estimate, and only their interplay is read off the graph.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
from scipy import optimize, special

from nogam.errors import InputError
from nogam.estimation import changes
from nogam.estimation.answers import Z_95, WhatIf
from nogam.estimation.causal_model import CausalModel
from nogam.estimation.inquiry import Comparison, Inquiry
from nogam.estimation.overlap import overlap_of
from nogam.estimation.propagation import Propagation, mutilated, propagate
from nogam.estimation.queries import Query, Response
from nogam.estimation.scenarios import Scenario
from nogam.estimation.sensitivity import pivotal_column
from nogam.numerics import Array

MOST_ESTIMATED = 30  # variables, each of which takes a few fits
_MOST_LATER = 10  # columns to report for a change from which no arrow leads


class Shift(NamedTuple):
    """A change of a mean, with its standard error and its 95% interval."""

    mean: float
    error: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Followed:
    """A what-if without its sentences, and the findings that they are made from.

    Attributes:
        by_graph: the variables whose shift is read off the graph alone.
        questions: variable -> the two columns on whose order the sign of its shift depends.
        poor_overlap: the changed labels that many rows have no counterpart for.
    """

    answer: WhatIf
    propagation: Propagation
    by_graph: tuple[str, ...]
    questions: dict[str, tuple[str, str]]
    poor_overlap: tuple[str, ...]


def follow(
    model: CausalModel, inquiry: Inquiry, scenario: Scenario, outcome: str | None
) -> Followed:
    """Follow a checked scenario in `model`. `outcome` is reported even without a path."""
    rows = np.flatnonzero(changes.segment_mask(model, scenario.where))
    with np.errstate(over="ignore", invalid="ignore"):
        joint = propagate(model, scenario, rows, _also_reported(inquiry, scenario, outcome))
        _check_finite(joint)
    names = [name for name in joint.followed if name not in scenario.changed]
    ranked = sorted(names, key=lambda name: name != outcome)
    estimated = ranked[:MOST_ESTIMATED] if _has_plain_segment(inquiry, scenario) else []
    several = len(scenario.changed) > 1
    graph_errors = joint.errors() if several or len(estimated) < len(names) else {}
    alone = {
        name: propagate(model, scenario.only(name), rows, names) if several else joint
        for name in scenario.changed
    }
    before, after, shifts, shares = {}, {}, {}, {}
    by_graph, questions, poor = [], {}, set()
    for name in names:
        labels = model.shares(name)
        for at in range(joint.before[name].shape[1]):
            column = f"{name}: {labels[at]}" if len(labels) > 1 else name
            response = Response.of(inquiry.model, name, labels[at] if labels else None)
            parts = _parts(inquiry, scenario, response) if name in estimated else {}
            interplay = joint.shift(name)[at] - sum(alone[cause].shift(name)[at] for cause in parts)
            if not parts and not graph_errors:
                graph_errors = joint.errors()
            error = 0.0 if len(parts) == 1 else float(graph_errors[name][at])
            shifts[column] = _summed(list(parts.values()), float(interplay), error)
            before[column] = joint.before[name][:, at]
            after[column] = _recentred(joint, name, at, shifts[column].mean)
            if labels:
                shares[column] = name, labels[at]
            if not parts:
                by_graph.append(name)
            for cause, part in parts.items():
                if part.verdict == "depends":
                    pivot = pivotal_column(inquiry.model, response, part.drawn, part.others[0])
                    questions[name] = pivot, cause
                if model.is_categorical(cause) and overlap_of(inquiry.model, part.drawn).poor:
                    poor.add(cause)
    table = pd.DataFrame(list(shifts.values()), list(shifts), Shift._fields, dtype=float)
    first = scenario.changed[0]
    answer = WhatIf(
        first,
        (scenario.to | scenario.shift | scenario.percent)[first],
        cautions=(),
        notes=(),
        before=pd.DataFrame(before),
        after=pd.DataFrame(after),
        errors=table["error"].rename(None),
        scenario=scenario,
        shares=shares,
        intervals=table[["low", "high"]],
        weights=model.weights[rows],
    )
    return Followed(answer, joint, tuple(dict.fromkeys(by_graph)), questions, tuple(sorted(poor)))


def _also_reported(inquiry: Inquiry, scenario: Scenario, outcome: str | None) -> set[str]:
    """A missing edge is no sign of no effect, so what is known to come later is reported too."""
    order, changed = inquiry.order, scenario.changed
    if outcome is not None:
        acts = any(outcome not in order.stated_before(name) for name in changed)
        return {outcome} - set(changed) if acts else set()
    later = set()
    for name in changed:
        known = order.stated_after(name)
        if not inquiry.graph.succ[name]:
            closest = sorted(sorted(known), key=lambda n: -abs(inquiry.model.association(name, n)))
            later.update(closest[:_MOST_LATER])
    return later - set(changed)


def _check_finite(joint: Propagation) -> None:
    spreads = [each.std() for each in joint.after.values()]
    if np.isfinite(spreads).all():
        return
    for name, value in joint.scenario.to.items():
        raise changes.unusable(joint.model, name, value)
    raise InputError("That change is too far from the data to follow. Give a smaller one.")


def _has_plain_segment(inquiry: Inquiry, scenario: Scenario) -> bool:
    """Whether no change acts on a column that chooses the rows. Adjustment cannot serve if so."""
    moved = set().union(*(nx.descendants(inquiry.graph, name) for name in scenario.changed))
    return not moved.intersection(scenario.where)


def _parts(inquiry: Inquiry, scenario: Scenario, response: Response) -> dict[str, Comparison]:
    """The estimate of each change alone, but for those that another change cuts off."""
    model, graph, name = inquiry.model, inquiry.graph, response.name
    cut, parts = mutilated(graph, scenario), {}
    for cause in scenario.changed:
        blocked = nx.has_path(graph, cause, name) and not nx.has_path(cut, cause, name)
        if blocked or nx.has_path(graph, name, cause) or name in inquiry.order.stated_before(cause):
            continue
        given = {other: values for other, values in scenario.where.items() if other != cause}
        own = {other: values for other, values in scenario.where.items() if other == cause}
        after = changes.applied(model, scenario, cause, model.sample.filled[cause])
        masks = changes.segment_mask(model, given), changes.segment_mask(model, own)
        try:
            parts[cause] = inquiry.compare(response, Query(cause, None, after, *masks), given)
        except InputError:  # too few rows, so the graph's answer is all there is
            return {}
    return parts


def _summed(parts: list[Comparison], interplay: float, interplay_error: float) -> Shift:
    """The interval reaches as far beyond its own as the other readings take each part."""
    mean = interplay + sum(part.drawn.effect for part in parts)
    influences = [
        part.drawn.influence * part.drawn.error / (np.linalg.norm(part.drawn.influence) or 1)
        for part in parts
    ]
    error = math.hypot(interplay_error, float(np.linalg.norm(np.sum(influences, axis=0))))
    low, high = mean - Z_95 * error, mean + Z_95 * error
    for part in parts:
        below, above = np.subtract(part.envelope, part.interval(part.drawn))
        low, high = low + below, high + above
    return Shift(mean, error, low, high)


def _recentred(joint: Propagation, name: str, at: int, shift: float) -> Array:
    """The counterfactual rows, moved so that their mean shift is the one estimated."""
    model, after = joint.model, joint.after[name][:, at]
    weights = model.weights[joint.rows]
    wanted = float(np.average(joint.before[name][:, at], weights=weights)) + shift
    if not model.is_categorical(name):
        mean = float(np.average(after, weights=weights))
        positive = name in model.result.logged and wanted > 0
        return after * wanted / mean if positive else after + wanted - mean
    odds, wanted = special.logit(after.clip(1e-9, 1 - 1e-9)), min(max(wanted, 1e-6), 1 - 1e-6)

    def excess(offset: float) -> float:
        return float(np.average(special.expit(odds + offset), weights=weights)) - wanted

    return special.expit(odds + optimize.brentq(excess, -50, 50))
