"""The drivers of one outcome: every column's effect, with false discoveries controlled."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx
import numpy as np
from scipy import special, stats

from nogam.diagnostics.links import Link
from nogam.estimation.answers import Driver
from nogam.estimation.assessment import effect_or_reason
from nogam.estimation.effect import Effect
from nogam.estimation.inquiry import Inquiry
from nogam.estimation.queries import Response
from nogam.numerics.threads import usable_cores
from nogam.parallel.pool import Pool

FALSE_DISCOVERY_RATE = 0.05
MOST_TRIED = 60  # columns, beside the outcome's ancestors: each takes a few fits

_LEAST_SHARED_CELLS = 20_000  # on fewer, the work is done before another process has started
_LEAST_ASSOCIATION = 0.1
_WORST_FIRST: tuple[Link, ...] = ("hidden", "open", "unconfirmed", "arrow")


@dataclass(frozen=True)
class Associate:
    """A column that goes with the outcome, and is not shown to drive it.

    Attributes:
        follows: the graph draws it downstream of the outcome.
        shared: the nearest ancestors that it shares with the outcome.
    """

    name: str
    association: float
    follows: bool
    shared: tuple[str, ...]


@dataclass(frozen=True)
class Ranking:
    """The effects on one outcome, before any of it is put into words.

    Attributes:
        drivers: the discoveries and the outcome's ancestors in the graph, the largest effect first.
        others: the other columns that were tried, the likeliest to matter first.
        failed: the columns that have no estimate, each with the reason.
        untried: the columns for which there was no room.
        set_apart: the columns that are part of the outcome, by a formula or as its follow-up.
    """

    drivers: tuple[Driver, ...]
    others: tuple[Driver, ...]
    associates: tuple[Associate, ...]
    failed: Mapping[str, str]
    untried: tuple[str, ...]
    set_apart: tuple[str, ...]


def rankings(
    inquiry: Inquiry, response: Response, started: Callable[[float, str], None], workers: int | None
) -> Iterator[Ranking]:
    """The ranking after each column, the most promising first. The last one is the answer.

    `started` is told the share done and the next column. A discovery is never taken back, since a
    column that is yet to be tried counts as having no effect.
    """
    model, order, outcome = inquiry.model, inquiry.order, response.name
    paths = order.paths_to(outcome)
    apart = {*model.result.derived.get(outcome, ()), *inquiry.follow_up(outcome)}
    barred = {outcome, *apart, *order.known_after(outcome)}
    names = [n for n in model.columns if n not in barred and outcome not in order.stated_before(n)]
    asked = {*model.result.randomised, *inquiry.graph.pred[outcome]}
    names.sort(key=lambda n: (n not in asked, n not in paths, -abs(model.association(n, outcome))))
    tried = names[: max(MOST_TRIED, len(asked))]
    effects: dict[str, Effect] = {}
    failed: dict[str, str] = {}

    def ranking(final: bool) -> Ranking:
        found = _discoveries(effects, len(names), model.result.randomised)
        rows = [_driver(inquiry, each, paths.get(n, ()), n in found) for n, each in effects.items()]
        drivers = [each for each in rows if each.name in found or each.path]
        drivers.sort(key=lambda each: (not each.drawn, -abs(each.effect)))
        others = sorted((x for x in rows if x not in drivers), key=lambda x: effects[x.name].p)
        unlisted = set(model.columns) - {outcome, *apart, *(each.name for each in drivers)}
        return Ranking(
            tuple(drivers),
            tuple(others),
            _associates(inquiry, response, unlisted, paths) if final else (),
            dict(failed),
            tuple(names[len(tried) :]),
            model.sample.ordered(apart),
        )

    worth_it = len(tried) * len(model.every_row) >= _LEAST_SHARED_CELLS
    with Pool(inquiry, usable_cores(workers) if worth_it else 1) as pool:
        answers = pool.map(effect_or_reason, tried, response)
        for done, name in enumerate(tried):
            started(done / len(tried), name)
            if isinstance(answer := next(answers), Effect):
                effects[name] = answer
            else:
                failed[name] = answer
            if done + 1 < len(tried):
                yield ranking(final=False)
    yield ranking(final=True)


def _discoveries(effects: Mapping[str, Effect], count: int, planned: Container[str]) -> set[str]:
    """Benjamini and Hochberg's (1995) procedure over `count` columns.

    A randomised column is the question that the table was made for, so those are a family apart.
    """
    found = set()
    trials = [name for name in effects if name in planned]
    rest = [name for name in effects if name not in planned]
    for names, size in ((trials, len(trials)), (rest, count - len(trials))):
        if names:
            p_values = [effects[name].p for name in names] + [1.0] * (size - len(names))
            adjusted = stats.false_discovery_control(p_values)
            found |= {n for n, p in zip(names, adjusted, strict=False) if p < FALSE_DISCOVERY_RATE}
    return found


def _driver(inquiry: Inquiry, effect: Effect, path: tuple[str, ...], discovered: bool) -> Driver:
    order, name = inquiry.order, effect.cause
    kinds = {order.kind(edge) for edge in pairwise(path)}
    ends = [effect.effect, *(each.effect for each in effect.alternatives)]
    if effect.flags.keys() & {"drawn after", "order supposed", "hidden cause"}:
        ends.append(0.0)
    return Driver(
        name,
        effect.before,
        effect.after,
        effect.effect,
        effect.low,
        effect.high,
        order.confidence(path),
        effect.adjust_for,
        path,
        direct=inquiry.graph.has_edge(name, effect.outcome),
        least=min(ends),
        most=max(ends),
        caution="",
        kind=next((kind for kind in _WORST_FIRST if kind in kinds), "open"),
        drawn="drawn after" not in effect.flags,
        lag=inquiry.model.result.design.lagged.get(name, (name, 0))[1],
        turns="turns" in effect.flags,
        verdict=effect.verdict if discovered or effect.verdict == "depends" else "unclear",
        detail=effect,
    )


def _associates(
    inquiry: Inquiry, response: Response, names: set[str], ancestors: Container[str]
) -> tuple[Associate, ...]:
    model, outcome, found = inquiry.model, response.name, []
    # Chance must not explain the association, even for the closest of all these columns.
    chance = -special.ndtri(0.025 / max(len(names), 1))
    for name in model.sample.ordered(names):
        association = model.association(name, outcome)
        rows = np.isfinite(model.columns[name] + response.values).sum()
        if abs(association) >= _LEAST_ASSOCIATION and association**2 * rows >= chance**2:
            above = nx.shortest_path_length(inquiry.graph, target=name)
            shared = {each: steps for each, steps in above.items() if each in ancestors}
            nearest = tuple(each for each in shared if shared[each] == min(shared.values()))
            found.append(Associate(name, association, outcome in above, nearest))
    return tuple(sorted(found, key=lambda each: -abs(each.association)))
