"""What the checks come to for a table: a count of its links, and what limits the answer."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from statistics import median

from nogam.diagnostics.records import EdgeCheck, PairCheck, VariableCheck
from nogam.result import Result
from nogam.wording import counted, joined, listed, quoted

Pair = tuple[str, str]
Limit = tuple[str, str]

FEW_ROWS = 200
_MOST_LIMITS = 2
_WEAK = 0.35  # the share explained, midway between the simulator's usual and weak tables


def count_links(edges: Sequence[EdgeCheck]) -> str:
    """Say in one sentence how many links there are of each kind."""
    if not edges:
        return "Found no link between the columns."
    kinds = Counter(edge.kind for edge in edges)
    indirect = sum(edge.kind == "open" and edge.verdict == "doubtful" for edge in edges)
    parts = [f"{counted(kinds['arrow'], 'arrow')} to believe"]
    if either_way := kinds["open"] - indirect:
        parts.append(f"{counted(either_way, 'link')} whose direction is open")
    if indirect:
        parts.append(f"{counted(indirect, 'open link')} that may not be direct")
    if kinds["hidden"]:
        parts.append(f"{counted(kinds['hidden'], 'link')} that may be a hidden cause")
    return f"Found {joined(parts)}."


def resampling_advice(variables: Sequence[VariableCheck], edges: Sequence[EdgeCheck]) -> str:
    """Say whether stability selection is worth its time on this graph."""
    failed = sum(variable.failed for variable in variables)
    believed = sum(edge.kind == "arrow" for edge in edges)
    if 3 * failed >= len(variables) or 2 * believed < len(edges):
        return (
            "Resampling is worth the wait here: much is in doubt, and the links found in 90% of "
            "resamples are a second opinion on which to keep."
        )
    return "Resampling would add little here: it seldom overturns an arrow to believe."


def main_limits(
    result: Result,
    variables: Sequence[VariableCheck],
    edges: Sequence[EdgeCheck],
    pairs: Sequence[PairCheck],
    questions: Sequence[Pair],
    by_data: bool,
) -> tuple[Limit, ...]:
    """Name what most limits the answer, the table's own faults first, each with its remedy.

    `by_data` says whether the data alone direct any arrow to believe.
    """
    found = _limits(len(result.data), variables, edges, pairs, questions, by_data)
    return (*result.limits, *found)[:_MOST_LIMITS]


def _limits(
    rows: int,
    variables: Sequence[VariableCheck],
    edges: Sequence[EdgeCheck],
    pairs: Sequence[PairCheck],
    questions: Sequence[Pair],
    by_data: bool,
) -> list[Limit]:
    """The limits that the checks show, first the one that touches most links."""
    hidden = [edge for edge in edges if edge.hidden_cause]
    failed = [each.name for each in variables if each.failed]
    explained = [each.explained for each in variables if each.explained is not None]
    weighed: list[tuple[float, str, str]] = []
    if rows < FEW_ROWS:
        finding = f"With {rows} rows, only strong links and gross faults can be seen."
        weighed.append((len(edges) + 1, finding, "More rows would help most."))
    if explained and median(explained) < _WEAK and by_data:
        finding = (
            "The links are weak, as in most surveys. There the data alone often get a direction "
            "wrong, even that of an arrow to believe."
        )
        remedy = "Check each against what you know, and state any order that you are sure of."
        weighed.append((sum(edge.margin is not None for edge in edges), finding, remedy))
    if questions:
        first, second = map(quoted, questions[0])
        finding = f"What you know of their order could settle {len(questions):,} of the open links."
        remedy = f"Say which of {first} and {second} comes first: that settles most."
        weighed.append((len(questions), finding, remedy))
    if hidden:
        names = joined((f"{quoted(edge.source)} with {quoted(edge.target)}" for edge in hidden), 2)
        finding = f"Something outside the table may be what links {names}."
        weighed.append(
            (1.5 * len(hidden), finding, "Add what could drive both, if it was recorded.")
        )
    if failed:
        finding = f"No likelihood explains all of the noise of {listed(failed, 3)}."
        remedy = "Look there for a missing cause, a mix of groups, or a code for missing values."
        weighed.append((0.5 * sum(edge.target in failed for edge in edges), finding, remedy))
    if pairs:
        weighed.append((0.25 * len(pairs), pairs[0].finding, pairs[0].advice))
    return [(finding, remedy) for _, finding, remedy in sorted(weighed, key=lambda each: -each[0])]
