"""A result in a few plain sentences, which claim no more than the confidences allow."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import networkx as nx

from nogam.diagnostics.links import BELIEVED, link_kind
from nogam.diagnostics.marks import Diagnostics
from nogam.diagnostics.records import Checks
from nogam.estimation.answers import Driver, Drivers
from nogam.estimation.scenarios import shown
from nogam.result import Result
from nogam.wording import counted, joined, listed, quoted

_VERBS = {"+": "raises", "-": "lowers"}


def summarise(
    result: Result, checks: Checks | None = None, drivers: Drivers | None = None
) -> list[str]:
    """The finding: about the outcome of `drivers` if given, and else about the graph."""
    graph = Diagnostics(checks).mark(result).graph
    if not graph.edges:
        return [
            f"No link was found among the {len(graph)} columns.",
            f"An effect may still be too weak to show in {counted(len(result.data), 'row')}.",
        ]
    if drivers is not None:
        return list(_of_outcome(drivers))
    if checks is None:
        found = f"{counted(len(graph.edges), 'link')} among {len(graph)} columns"
        return [f"The graph has {found}.", "None has been checked, so take no direction on trust."]
    return list(_of_graph(graph, checks))


def _of_outcome(found: Drivers) -> Iterator[str]:
    outcome = quoted(found.outcome)
    clear = [each for each in found.drivers if each.drawn and each.low * each.high > 0]
    sure = [each for each in clear if _believed(each)]
    unsure = [each for each in clear if not _believed(each)]
    turning = [each.name for each in found.drivers if each.turns and _believed(each)]
    if sure:
        largest = "largest driver" if clear[0] is sure[0] else "largest well-supported driver"
        least = min(abs(sure[0].low), abs(sure[0].high))
        narrowly = ", narrowly," if any(abs(each.effect) > least for each in sure[1:]) else ""
        leader = quoted(sure[0].name)
        yield f"The {largest} of {outcome}{narrowly} is {leader}: {_effect(found, sure[0])}."
        if rest := [f"{quoted(d.name)} ({d.change}: {found.amount(d.effect)})" for d in sure[1:]]:
            yield f"Next {'come' if rest[1:] else 'comes'} {joined(rest, 2)}."
        if unsure:
            doubted = listed((each.name for each in unsure), 3)
            yield f"{doubted} may drive it too, but {_doubt(unsure)}."
    elif unsure:
        first = unsure[0]
        if not turning:
            yield f"No driver of {outcome} is established."
        yield f"The largest candidate is {quoted(first.name)}, but {_doubt([first])}."
        yield f"If it is a cause, {_effect(found, first)}."
        if unsure[1:]:
            yield f"{listed((each.name for each in unsure[1:]), 3)} may drive it too."
    elif not (drawn := [each.name for each in found.drivers if each.drawn]):
        yield f"No column in the table was found to drive {outcome}."
    elif not turning:
        yield (
            f"The graph leads to {outcome} from {listed(drawn, 3)}, but no effect on it can be "
            "told from zero."
        )
    if turning:
        yield (
            f"{outcome} both rises and falls with {listed(turning, 3)}, so read "
            f"{'their curves' if turning[1:] else 'its curve'} rather than one figure."
        )
    if turned := [each.name for each in found.drivers if not each.drawn]:
        others = listed(turned, 3)
        yield f"The data do not settle whether {outcome} acts on {others} or the reverse."
    if names := [each.name for each in found.companions]:
        go, do = ("go", "do") if names[1:] else ("goes", "does")
        yield f"{listed(names, 3)} {go} with {outcome} but {do} not drive it in this graph."


def _believed(driver: Driver) -> bool:
    return driver.kind == "arrow" and (driver.confidence or 0) >= BELIEVED


def _doubt(drivers: list[Driver]) -> str:
    kinds = {each.kind for each in drivers}
    if kinds == {"hidden"}:
        return "a hidden cause may explain the link"
    if "hidden" in kinds:
        return "a link on the way is open or may be a hidden cause"
    return "the data do not settle every link on the way"


def _effect(found: Drivers, driver: Driver) -> str:
    measure, unit, factor, figures = "the mean", "", 1, 3
    if found.label is not None:
        measure, unit, factor, figures = f"the share of {quoted(found.label)}", " points", 100, 3
    ends = sorted((driver.low, driver.high), key=abs)
    size, low, high = (shown(factor * abs(each), figures) for each in (driver.effect, *ends))
    verb = "raises" if driver.effect > 0 else "lowers"
    later = f" {counted(driver.lag, 'step')} later" if driver.lag else ""
    way = "" if driver.direct else f", through {listed(driver.path[1:-1], 2)}"
    return (
        f"going from {driver.change} {verb} {measure}{later} by {size}{unit} "
        f"(95% interval {low} to {high}){way}"
    )


def _of_graph(graph: nx.DiGraph, checks: Checks) -> Iterator[str]:
    edges = sorted(graph.edges(data=True), key=lambda e: (-e[2].get("strength", 0), e[:2]))
    # A version 1 analysis leaves its doubtful arrows unmarked.
    doubtful = {(e.source, e.target) for e in checks.edges if e.verdict == "doubtful"}
    arrows = [e for e in edges if link_kind(e[2]) == "arrow" and e[:2] not in doubtful]
    if arrows:
        claims = [
            f"{quoted(a)} {_VERBS.get(marks.get('sign'), 'acts on')} {quoted(b)}"
            for a, b, marks in arrows[:3]
        ]
        lead = "The strongest arrows to believe say" if arrows[1:] else "The arrow to believe says"
        yield f"{lead} that {joined(claims)}."
        believed = nx.DiGraph([edge[:2] for edge in arrows])
        reach = Counter({name: len(nx.descendants(believed, name)) for name in believed})
        (widest, count), (_, second) = reach.most_common(2)
        if count >= 3 and count > second:
            yield f"{quoted(widest)} reaches furthest: {count} of the other columns depend on it."
    else:
        yield "The data show which columns are linked, but settle the direction of none."
    for kind, doubt in (
        ("open", "the data do not settle whether or which way one acts"),
        ("hidden", "something outside the table may drive both"),
    ):
        if rest := [e for e in edges if link_kind(e[2]) == kind]:
            more = f", as for {counted(len(rest) - 1, 'other link')}" if rest[1:] else ""
            yield f"{listed(rest[0][:2])} go together, but {doubt}{more}."
