"""The causes of one outcome, ranked by their total effect, and the columns that only go with it."""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise

import networkx as nx
import numpy as np
from scipy import special

from nogam.constraints import constraints_of
from nogam.diagnostics.links import Link
from nogam.errors import InputError
from nogam.estimation.adjustment import Edge, Reading, Readings
from nogam.estimation.answers import Companion, Driver, Drivers, signed
from nogam.estimation.contrasts import Contrast, Response
from nogam.result import Progress, ProgressCallback
from nogam.wording import joined, listed, quoted

_MOST_ADJUSTED, _ROWS_FOR_EACH = 12, 20
_LEAST_ROWS_KEPT = 0.7  # of those that the gaps in the parents leave
_LEAST_ASSOCIATION = 0.1
_WORST_FIRST: tuple[Link, ...] = ("hidden", "open", "unconfirmed", "arrow")  # type: ignore[assignment]


def rank_drivers(
    outcome: Response, graph: nx.DiGraph, progress: ProgressCallback | None
) -> Drivers:
    """`graph` is the result's, with the marks of the checks."""
    model = outcome.model
    result, names = model.result, list(model.columns)
    constraints = constraints_of(result, result.knowledge, names)
    # A lagged column stands first in the order, but its value may depend on a lasting cause.
    past, roots = (np.isin(names, list(each)) for each in (result.design.lagged, result.cause_only))
    before = constraints.before & ~np.outer(past, roots)
    readings = Readings(graph, names, replace(constraints, before=before))
    ranking = _Ranking(outcome, readings)
    paths = readings.paths_to(outcome.name)
    doubted = [b for a, b in readings.open if a == outcome.name]
    drivers, notes = [], outcome.notes
    for done, name in enumerate(listing := [n for n in names if n in paths or n in doubted]):
        if progress:
            progress(Progress(done / len(listing), f"Weighing {name}"))
        try:
            drivers.append(ranking.cause(paths[name]) if name in paths else ranking.possible(name))
        except InputError as too_few_rows:
            notes += (f"{quoted(name)} may be a driver, but has no estimate. {too_few_rows}",)
    drivers.sort(key=lambda each: (-abs(each.effect), each.least - each.most))

    others = [name for name in names if name != outcome.name and name not in listing]
    # Chance must not explain the association, even for the closest of all these columns.
    chance = -special.ndtri(0.025 / max(len(others), 1))
    tied = model.clusters is not None
    companions = [
        Companion(name, association, _reason(readings, name, outcome.name, paths, tied))
        for name in others
        if abs(association := model.association(name, outcome.name)) >= _LEAST_ASSOCIATION
        and association**2 * outcome.complete((name,)).sum() >= chance**2
    ]
    companions.sort(key=lambda each: -abs(each.association))
    if any(each.lag for each in drivers):
        notes += ("An earlier value is changed alone, with all other earlier values as they were.",)
    mean = float(np.nanmean(outcome.values))
    return Drivers(outcome.name, outcome.label, mean, tuple(drivers), tuple(companions), notes)


class _Ranking:
    """Each driver's effect under the readings of the graph, with every estimate made once."""

    def __init__(self, outcome: Response, readings: Readings) -> None:
        self.outcome, self.readings = outcome, readings
        self.contrast = cache(outcome.contrast)
        self.association = cache(outcome.model.association)

    def cause(self, path: tuple[str, ...]) -> Driver:
        """A cause in the graph as drawn."""
        name, readings, outcome = path[0], self.readings, self.outcome.name
        links = list(pairwise(path))
        adjusted = self.adjusted(name, readings.drawn(name))
        drawn = self.contrast(name, adjusted, None)
        estimates, cautions = [drawn], []
        for reading in (readings.latest(name, links), readings.earliest(name, outcome)):
            if not reading.turned or (held := self.adjusted(name, reading)) == adjusted:
                continue
            try:
                other = self.contrast(name, held, drawn.ends)
            except InputError:
                cautions.append(f"{self.supposing(reading.turned)}, gaps leave no estimate.")
                continue
            # A change within the estimate's own standard error is not worth a word.
            if abs(other.effect - drawn.effect) > (drawn.high - drawn.low) / 4:
                estimates.append(other)
                cautions.append(f"{self.supposing(reading.turned)}, it is {self.amount(other)}.")
        ends = [each.effect for each in estimates]
        if outcome not in (latest := readings.latest(name)).after:
            ends.append(0.0)
            cut = [edge for edge in links if edge in latest.turned][:1] + list(latest.turned)
            cautions.insert(0, f"{self.supposing(cut[:1])}, it may have no effect.")
        turns = [readings.graph.edges[edge].get("sign") == "turns" for edge in links]
        if any(turns) and not self.outcome.model.shares(name):
            cautions.append("A curve on the way turns, so other values can give another sign.")
        kinds = {readings.kind(edge) for edge in links}
        return Driver(
            name,
            drawn.before,
            drawn.after,
            drawn.effect,
            min(each.low for each in estimates),
            max(each.high for each in estimates),
            readings.confidence(path),
            adjusted,
            path,
            direct=readings.graph.has_edge(name, outcome),
            least=min(ends),
            most=max(ends),
            caution=" ".join([*cautions, *drawn.cautions]),
            kind=next(kind for kind in _WORST_FIRST if kind in kinds),
            lag=self.outcome.model.result.design.lagged.get(name, (name, 0))[1],
            turns=turns[0],
        )

    def possible(self, name: str) -> Driver:
        """A column drawn as an effect of the outcome, by a link that may run the other way."""
        outcome, graph = self.outcome.name, self.readings.graph
        link = (outcome, name)
        after = {outcome, *nx.descendants(graph, outcome)} - {name}
        adjusted = self.adjusted(name, Reading(frozenset(after)))
        turned = self.contrast(name, adjusted, None)
        belief = self.readings.confidence(link)
        caution = (
            f"Drawn as an effect of {quoted(outcome)}, but the direction is open. "
            f"If it is the cause, its effect is {self.amount(turned)}."
        )
        return Driver(
            *(name, turned.before, turned.after, 0.0, min(turned.low, 0), max(turned.high, 0)),
            # The data chose the other way, so this one is at most as likely.
            confidence=None if belief is None else min(belief, 1 - belief),
            adjust_for=adjusted,
            path=(name, outcome),
            direct=True,
            least=min(turned.effect, 0),
            most=max(turned.effect, 0),
            caution=" ".join([caution, *turned.cautions]),
            kind=self.readings.kind(link),
            drawn=False,
        )

    def adjusted(self, name: str, reading: Reading) -> tuple[str, ...]:
        outcome = self.outcome
        parents = self.readings.graph.pred[outcome.name]

        def promise(other: str) -> float:
            shared = 0.1 + abs(self.association(name, other))
            return (other in parents) + abs(self.association(other, outcome.name)) * shared

        held, optional = self.readings.adjustment(name, reading)
        rows = outcome.complete((name, *held)).sum()
        for other in sorted(optional, key=promise, reverse=True):
            if len(held) >= min(_MOST_ADJUSTED, rows // _ROWS_FOR_EACH):
                break
            if outcome.complete((name, other, *held)).sum() >= _LEAST_ROWS_KEPT * rows:
                held.append(other)
        return tuple(sorted(held))

    def supposing(self, links: Sequence[Edge]) -> str:
        return "If " + joined(
            (
                f"a hidden cause links {quoted(a)} and {quoted(b)}"
                if (a, b) in self.readings.hidden
                else f"{quoted(b)} causes {quoted(a)}"
                for a, b in links
            ),
            most=2,
        )

    def amount(self, contrast: Contrast) -> str:
        return signed(contrast.effect, share=self.outcome.label is not None)


def _reason(readings: Readings, name: str, outcome: str, paths: Container[str], tied: bool) -> str:
    graph = readings.graph
    above = nx.shortest_path_length(graph, target=name)
    if outcome in above:
        reason = f"It is an effect of {quoted(outcome)}."
    elif shared := [each for each in above if each in paths]:
        nearest = [each for each in shared if above[each] == min(above[n] for n in shared)]
        reason = f"Both depend on {listed(nearest, 3)}."
    elif tied:
        return "No path joins them: they may differ alike between subjects, or over time."
    else:
        return "The graph has no path that explains it."
    if (reading := readings.earliest(name, outcome)).turned and outcome in reading.after:
        a, b = reading.turned[0]
        reason += f" It may be a driver if {quoted(b)} causes {quoted(a)}, which is open."
    return reason
