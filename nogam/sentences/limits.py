"""What the checks come to for a table: a sentence, what limits the answer, and what to ask."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence, Set
from statistics import median

from nogam.diagnostics.records import EdgeCheck, PairCheck, VariableCheck
from nogam.result import Result
from nogam.wording import counted, joined, listed, quoted

Pair = tuple[str, str]
Limit = tuple[str, str]

FEW_ROWS = 200
_MOST_LIMITS = 2
_WEAK = 0.35  # the share explained, midway between the simulator's usual and weak tables


def ranked_questions(doubts: Mapping[Pair, tuple[float, Set[Pair]]]) -> tuple[Pair, ...]:
    """The open links, first the one whose answer is expected to mend most.

    `doubts` holds each one's chance of being backwards, and the edges that would turn with it.
    A question counts for less once an earlier one would settle the same edges.
    """
    left, ranked = {pair: doubt for pair, (doubt, _) in doubts.items()}, []
    settles = {
        pair: {pair} | {other for other in doubts if other in turned or pair in doubts[other][1]}
        for pair, (_, turned) in doubts.items()
    }

    def worth(pair: Pair) -> float:
        return round(left[pair] + 0.5 * sum(left[other] for other in settles[pair] - {pair}), 9)

    waiting = sorted(doubts)
    while waiting:
        ranked.append(max(waiting, key=worth))
        waiting.remove(ranked[-1])
        for other in settles[ranked[-1]]:
            left[other] *= 0.25
    return tuple(ranked)


def judge_graph(
    result: Result,
    variables: Sequence[VariableCheck],
    edges: Sequence[EdgeCheck],
    pairs: Sequence[PairCheck],
    questions: Sequence[Pair],
    by_name: int,
) -> tuple[str, bool, str, tuple[Limit, ...]]:
    """The sentence, whether the data contradict the model, what to do next, and the limits.

    `by_name` of the decided arrows owe their direction to a name, and not to the data.
    """
    kinds = Counter(edge.kind for edge in edges)
    indirect = sum(edge.kind == "open" and edge.verdict == "doubtful" for edge in edges)
    either_way = kinds["open"] - indirect
    parts = [
        f"{counted(kinds['arrow'], 'arrow')} to believe",
        f"{counted(either_way, 'link')} whose direction is open" * bool(either_way),
        f"{counted(indirect, 'open link')} that may not be direct" * bool(indirect),
        f"{counted(kinds['hidden'], 'link')} that may be a hidden cause" * bool(kinds["hidden"]),
    ]
    summary = (
        f"Found {joined(filter(None, parts))}." if edges else "Found no link between the columns."
    )
    failed = [each.name for each in variables if each.failed]
    warning = bool(failed or pairs or kinds["hidden"])
    by_data = sum(edge.verdict == "decided" for edge in edges) > by_name
    found = _limits(len(result.data), variables, edges, pairs, questions, by_data)
    limits = (*result.limits, *found)
    if 3 * len(failed) >= len(variables) or 2 * kinds["arrow"] < len(edges):
        advice = (
            "Resampling is worth the wait here: much is in doubt, and the links found in 90% of "
            "resamples are a second opinion on which to keep."
        )
    else:
        advice = "Resampling would add little here: it seldom overturns an arrow to believe."
    return summary, warning, advice, limits[:_MOST_LIMITS]


def _limits(
    rows: int,
    variables: Sequence[VariableCheck],
    edges: Sequence[EdgeCheck],
    pairs: Sequence[PairCheck],
    questions: Sequence[Pair],
    by_data: bool,
) -> list[Limit]:
    """Each is weighed by the number of links that it touches."""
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
