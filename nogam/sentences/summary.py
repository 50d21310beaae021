"""A result in a few plain sentences, which claim no more than the estimates allow."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import networkx as nx

from nogam.diagnostics.links import link_kind
from nogam.diagnostics.marks import Diagnostics
from nogam.diagnostics.records import Checks
from nogam.estimation.answers import Driver, Drivers
from nogam.result import Result
from nogam.sentences import effects
from nogam.sentences.numbers import amounts, sizes, unit_of
from nogam.suggestions.notes import leak_question
from nogam.wording import counted, joined, listed, quoted

_MOST_LEADING, _LEAST_LEADING = 6, 3
_VERBS = {"+": "raises", "-": "lowers"}


def summarise(
    result: Result, checks: Checks | None = None, drivers: Drivers | None = None
) -> list[str]:
    """The finding: about the outcome of `drivers` if given, and else about the graph."""
    if drivers is not None:
        return list(_of_outcome(drivers))
    graph = Diagnostics(checks).mark(result).graph
    if not graph.edges:
        return [
            f"No link was found among the {len(graph)} columns.",
            f"An effect may still be too weak to show in {counted(len(result.data), 'row')}.",
        ]
    if checks is None:
        found = f"{counted(len(graph.edges), 'link')} among {len(graph)} columns"
        return [f"The graph has {found}.", "None has been checked, so take no direction on trust."]
    return list(_of_graph(graph, checks))


def verdict_word(driver: Driver) -> str:
    """Its verdict. An unclear one is "maybe" if its interval excludes 0, or else "varies" if it
    is an average of effects that differ."""
    if driver.verdict != "unclear":
        return driver.verdict
    if driver.low * driver.high > 0:
        return "maybe"
    differs = driver.turns or (driver.detail is not None and driver.detail.subgroups)
    return "varies" if differs else "unclear"


def leading(found: Drivers, *, clear_only: bool = False) -> list[Driver]:
    """The few rows to show first: what was randomised, the clear drivers, then the likeliest."""
    every = [*found.drivers, *found.others]
    first = [each for each in every if _is_randomised(each)]
    for words in (("raises", "lowers"), ("varies", "depends")):
        first += [x for x in found.drivers if verdict_word(x) in words and x not in first]
    if not clear_only:
        rest = sorted(
            (x for x in every if x not in first), key=lambda x: x.detail.p if x.detail else 1
        )
        first += rest[: max(_LEAST_LEADING - len(first), 0)]
    return first[:_MOST_LEADING]


def folded(found: Drivers) -> list[Driver]:
    """The rows beyond the leading ones."""
    first = leading(found)
    return [each for each in (*found.drivers, *found.others) if each not in first]


def rest_title(found: Drivers, rest: Sequence[Driver]) -> str:
    """What lies beyond the leading rows. A clear driver must not pass for just another column."""
    drivers = sum(each in rest for each in clear_drivers(found))
    counts = {"more driver": drivers, "other column": len(rest) - drivers}
    return " and ".join(counted(count, what) for what, count in counts.items() if count) or "More"


def clear_drivers(found: Drivers) -> list[Driver]:
    """Those that raise or lower the outcome, the largest first."""
    return [each for each in found.drivers if each.verdict in ("raises", "lowers")]


def headline(found: Drivers) -> str:
    """The answer in a few words, with the names as they are."""
    outcome, first, clear = found.outcome, leading(found, clear_only=True), clear_drivers(found)
    if found.leaks:
        return f"{found.leaks[0]} all but gives {outcome} away"
    if not first:
        return f"No clear driver of {outcome}"
    top = first[0]
    if top not in clear:
        phrases = {"varies": "varies", "depends": "depends on what comes first"}
        return (
            f"The effect of {top.name} on {outcome} {phrases.get(verdict_word(top), 'is unclear')}"
        )
    if _is_randomised(top) or len(clear) == 1:
        # Between two labels such as "red" and "blue", neither way is up.
        upwards = not isinstance(top.after, str) or top.after.lower() in ("1", "yes", "true")
        return f"{top.name} {top.verdict if upwards else 'moves'} {outcome}"
    if _is_close(top, clear[1]):
        return f"{top.name} and {clear[1].name} move {outcome} most"
    return f"{top.name} moves {outcome} most"


def lead(found: Drivers) -> str:
    """One sentence on the first of the `leading` rows."""
    if not (first := leading(found)):
        return f"No column can come before {quoted(found.outcome)}."
    if first[0].detail is None:  # saved before version 3
        return next(_of_outcome(found))
    return effects.answer(replace(first[0].detail, verdict=first[0].verdict))


def open_question(found: Drivers) -> tuple[str, str] | None:
    """The two columns whose order would settle most of the effects that depend on one."""
    stakes: dict[tuple[str, str], float] = defaultdict(float)
    for each in (*found.drivers, *found.others):
        if each.detail is not None and (pair := each.detail.question) is not None:
            weight = 1.0 if each.verdict == "depends" else 0.5
            stakes[pair[::-1] if pair[::-1] in stakes else pair] += weight * (
                each.most - each.least
            )
    return max(stakes, key=stakes.__getitem__, default=None)


def _is_randomised(driver: Driver) -> bool:
    return driver.detail is not None and "randomised" in driver.detail.flags


def _is_close(first: Driver, second: Driver) -> bool:
    return abs(second.effect) > min(abs(first.low), abs(first.high))


def _of_outcome(found: Drivers) -> Iterator[str]:
    outcome, clear = quoted(found.outcome), clear_drivers(found)
    by_word = defaultdict(list)
    for each in found.drivers:
        by_word[verdict_word(each)].append(each)
    if found.leaks:
        yield leak_question(list(found.leaks), found.outcome)
    if clear:
        narrowly = ", narrowly," if any(_is_close(clear[0], each) for each in clear[1:]) else ""
        leader = f"{quoted(clear[0].name)}: {_effect(found, clear[0])}"
        yield f"The largest driver of {outcome}{narrowly} is {leader}."
        if rest := [f"{quoted(d.name)} ({d.change}: {_amounts(found, d)[0]})" for d in clear[1:]]:
            yield f"Next {'come' if rest[1:] else 'comes'} {joined(rest, 2)}."
    elif not by_word["varies"] and not by_word["depends"]:
        yield f"No column has a clear effect on {outcome}, which does not rule one out."
        for each in leading(found)[:1]:
            yield f"The likeliest is {quoted(each.name)}: {_range(found, each)}."
    for each in leading(found):
        if _is_randomised(each) and each not in clear[:1]:
            yield f"{quoted(each.name)} was assigned by chance: {_range(found, each)}."
    if turning := [each.name for each in found.drivers if each.turns]:
        yield (
            f"{outcome} both rises and falls with {listed(turning, 3)}, so read "
            f"{'their curves' if turning[1:] else 'its curve'} rather than one figure."
        )
    for each in by_word["varies"][:2]:
        if each.detail is not None and (segments := each.detail.subgroups[:2]):
            parts = (f"{effects.amount(each.detail, x.effect)} for {x.segment}" for x in segments)
            column = quoted(segments[0].column)
            yield f"The effect of {quoted(each.name)} differs with {column}: {joined(parts)}."
    if depending := by_word["depends"]:
        names = listed((each.name for each in depending), 3)
        yield f"The effect of {names} depends on what comes first."
        if depending[0].detail is not None and (pair := depending[0].detail.question):
            yield effects.question(pair)


def _amounts(found: Drivers, driver: Driver) -> tuple[str, str, str]:
    size, low, high = amounts(driver.effect, driver.low, driver.high, share=found.label is not None)
    return size + unit_of(found.label), low, high


def _range(found: Drivers, driver: Driver) -> str:
    size, low, high = _amounts(found, driver)
    return f"going from {driver.change} gives {size} (95% interval {low} to {high})"


def _effect(found: Drivers, driver: Driver) -> str:
    measure = "the mean" if found.label is None else f"the share of {quoted(found.label)}"
    size, low, high = sizes(*_amounts(found, driver))
    later = f" {counted(driver.lag, 'step')} later" if driver.lag else ""
    return (
        f"going from {driver.change} {driver.verdict} {measure}{later} by {size} "
        f"(95% interval {low} to {high})"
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
        yield f"Well supported: {joined(claims)}."
        believed = nx.DiGraph([edge[:2] for edge in arrows])
        reach = Counter({name: len(nx.descendants(believed, name)) for name in believed})
        (widest, count), (_, second) = reach.most_common(2)
        if count >= 3 and count > second:
            yield f"{quoted(widest)} reaches furthest: {count} of the other columns depend on it."
    else:
        yield "The data show which columns are linked, but settle the direction of none."
    for kind, doubt in (
        ("open", "the data do not tell which acts on which"),
        ("unconfirmed", "the link may not be direct"),
        ("hidden", "something outside the table may drive both"),
    ):
        if rest := [e for e in edges if link_kind(e[2]) == kind]:
            more = f", as for {counted(len(rest) - 1, 'other link')}" if rest[1:] else ""
            yield f"{listed(rest[0][:2])} go together, but {doubt}{more}."
