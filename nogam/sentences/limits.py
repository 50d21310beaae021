"""What the checks come to for a table: a count of its links, and what limits the answer."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from nogam.diagnostics.assessment import EdgeAssessment
from nogam.diagnostics.records import EdgeCheck, PairCheck, VariableCheck
from nogam.result import Result
from nogam.wording import counted, joined, listed, quoted

Limit = tuple[str, str]  # a finding and its remedy, both true wherever they are shown

FEW_ROWS = 200
_MOST_LIMITS = 2


def count_links(edges: Sequence[EdgeCheck]) -> str:
    """Say in one sentence how many links there are of each kind."""
    if not edges:
        return "Found no link between the columns."
    kinds = Counter(edge.kind for edge in edges)
    parts = [f"{counted(kinds['arrow'], 'arrow')} to believe"]
    if kinds["unconfirmed"]:
        parts.append(counted(kinds["unconfirmed"], "unconfirmed arrow"))
    if kinds["open"]:
        parts.append(counted(kinds["open"], "open link"))
    if kinds["hidden"]:
        parts.append(f"{counted(kinds['hidden'], 'link')} that may be a hidden cause")
    return f"Found {joined(parts)}."


def resampling_advice(variables: Sequence[VariableCheck], edges: Sequence[EdgeCheck]) -> str:
    """Say whether stability selection is worth its time on this graph."""
    failed = sum(variable.failed for variable in variables)
    believed = sum(edge.kind == "arrow" for edge in edges)
    if 3 * failed >= len(variables) or 2 * believed < len(edges):
        return "Much is in doubt here, so resampling is worth the wait."
    return "Resampling would add little here."


def main_limits(
    result: Result,
    variables: Sequence[VariableCheck],
    edges: Sequence[EdgeAssessment],
    pairs: Sequence[PairCheck],
) -> tuple[Limit, ...]:
    """Name what most limits the answer, the table's own faults first, each with its remedy."""
    weighed = sorted(_weighed(len(result.data), variables, edges, pairs), key=lambda each: -each[0])
    return (*result.limits, *(limit for _, limit in weighed))[:_MOST_LIMITS]


def _weighed(
    rows: int,
    variables: Sequence[VariableCheck],
    edges: Sequence[EdgeAssessment],
    pairs: Sequence[PairCheck],
) -> Iterator[tuple[float, Limit]]:
    """Each limit that the checks show, weighed by the links that it touches and how gravely."""
    if rows < FEW_ROWS:
        finding = f"With {rows} rows, only strong links can be seen."
        yield len(edges) + 1, (finding, "More rows would help most.")
    if undirected := [edge for edge in edges if edge.is_open]:
        finding = f"The data alone leave {counted(len(undirected), 'link')} open."
        if any(edge.reason == "weak links" for edge in undirected):
            finding = "The links are too weak for the data to tell which way they run."
        yield len(undirected), (finding, "Knowing which columns come first would help most.")
    if hidden := [edge for edge in edges if edge.reason == "hidden cause"]:
        names = joined((f"{quoted(edge.source)} with {quoted(edge.target)}" for edge in hidden), 2)
        finding = f"Something outside the table may be what links {names}."
        yield 1.5 * len(hidden), (finding, "Measuring it, or an experiment, would tell.")
    if failed := [each.name for each in variables if each.failed]:
        finding = f"The model fits {listed(failed, 3)} poorly, so the links there are less sure."
        remedy = "A missing cause, mixed groups or a code for missing values can do this."
        yield 0.5 * sum(edge.target in failed for edge in edges), (finding, remedy)
    if pairs:
        yield 0.25 * len(pairs), (pairs[0].finding, pairs[0].advice)
