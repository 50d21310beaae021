"""From test statistics to a verdict in plain words, and what to do next.

A test fails only if its finding is both unlikely by chance and large enough to matter. No real
table follows the model exactly, so with enough rows a p-value alone would fail them all.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from nogam.diagnostics.edges.alternatives import Edge, Rivals
from nogam.diagnostics.edges.confidence import Belief
from nogam.diagnostics.edges.features import CLEAR_MARGIN
from nogam.diagnostics.links import BELIEVED, MEANINGS
from nogam.diagnostics.records import EdgeCheck, PairCheck, VariableCheck
from nogam.diagnostics.residuals.independence import Test
from nogam.numerics import Array
from nogam.wording import counted, joined, listed, quoted

LEVEL = 0.002  # for each of the three kinds of test, over the whole graph
LEAST_DEPENDENCE = 0.09
LEAST_SPREAD_RATIO = 1.4
_OVERRULED_NATS, _OVERRULED_SHARE = 15.0, 0.1
_BY_NAME = "The name of {} suggests that nothing in the table causes it."


def judge_variable(
    name: str,
    parents: tuple[str, ...],
    residuals: Array,
    explained: float | None,
    dependence: Sequence[Test],
    spread: Mapping[str | None, Test],
) -> VariableCheck:
    """The p-values are already corrected. In `spread`, None stands for the fitted value."""
    if not dependence:
        verdict = "untested" if parents else "source"
        reason = "has one value only in the rows tested" if parents else "has no parents"
        finding = f"{quoted(name)} {reason}, so there is no fit to test."
        figures = (None,) * 6
        return VariableCheck(name, parents, verdict, finding, "Nothing to do.", *figures, residuals)

    tie, change = _worst(dependence, LEAST_DEPENDENCE), _worst(spread.values(), LEAST_SPREAD_RATIO)
    along = next(key for key, test in spread.items() if test is change)
    if _fails(change, LEAST_SPREAD_RATIO):
        verdict = "uneven"
        finding = (
            f"The noise of {quoted(name)} is {change.size:.1f} times as wide in some rows as in "
            f"others, depending on {'its fitted value' if along is None else quoted(along)}."
        )
        advice = (
            "That is beyond what the model allows for. Look for a cause that is not in the table, "
            "or take the logarithm of a positive variable, and run again."
        )
    elif _fails(tie, LEAST_DEPENDENCE):
        verdict = "dependent"
        finding = f"The noise of {quoted(name)} changes shape with {listed(parents)}."
        advice = (
            "An arrow into a variable whose noise changes shape may be reversed, or stand for a "
            "hidden common cause. Add what you know, or the missing variable, and run again."
        )
    else:
        verdict, advice = "passed", "Nothing to do."
        finding = f"The noise of {quoted(name)} looks independent of {listed(parents)}."
    tests = (tie.size, tie.p, change.size, along, change.p)
    return VariableCheck(name, parents, verdict, finding, advice, explained, *tests, residuals)


def judge_edge(
    source: str, target: str, belief: Belief, rivals: Rivals, rows: int, required: bool
) -> EdgeCheck:
    """The verdict follows from the confidence, so the two never disagree."""
    nats, hidden = rivals.margin, belief.marked and not required
    confidence = 1.0 if required else min(round(belief.confidence, 3), 0.999)
    advice = "Nothing to do."
    if hidden:
        confidence = min(confidence, BELIEVED - 0.001)
        verdict, finding = "doubtful", MEANINGS["hidden"]
        advice = "Add what could drive both, if it was recorded. Do not act on this link alone."
    elif required or (confidence >= BELIEVED and nats is None):
        verdict, finding = "known", "What you stated about the columns rules out the reverse."
    elif confidence >= BELIEVED and belief.named > 0:
        verdict, finding = "decided", _BY_NAME.format(quoted(source))
        advice = "If something can, state the order of the two yourself."
    elif confidence >= BELIEVED:
        verdict, finding = "decided", "The reverse direction fits clearly worse."
    elif nats is None or belief.direction >= BELIEVED:
        verdict = "doubtful"
        way = "What you stated fixes the" if nats is None else "This is the likelier"
        finding = f"{way} direction, but the link may be indirect, confounded or chance."
        advice = "Confirm or remove it if you know, or resample to see whether it stays."
    elif nats < -CLEAR_MARGIN:
        verdict, finding = "reversed", "The reverse direction fits better than the one drawn."
        advice = "Settle a contradicted direction with what you know, or with an experiment."
    elif belief.named < 0:
        verdict, finding = "undecided", _BY_NAME.format(quoted(target))
        advice = "If so, make it a cause-only column. If not, confirm this arrow."
    elif nats > CLEAR_MARGIN:
        verdict = "undecided"
        finding = "This direction fits better, but in tables like this one that often misleads."
        advice = "Read it as a plain link. If you know which comes first, add that as knowledge."
    else:
        verdict = "undecided"
        finding = "The data cannot tell the direction: the reverse fits nearly as well."
        advice = (
            "Read it as a plain link. If you know which comes first, add that as knowledge. More "
            "rows help unless the link is linear and the noise Gaussian."
        )
    if _is_overruled(rivals):
        finding += " The data alone would clearly favour the reverse."
        advice = "Make sure of what you stated: it was obeyed."
    # The log ratio of two near models' likelihoods has a variance of about twice its mean.
    margin, error = (
        (None, None) if nats is None else (nats / rows, (2 * abs(nats) + 4) ** 0.5 / rows)
    )
    return EdgeCheck(source, target, verdict, finding, advice, margin, error, confidence, hidden)


def overruled(names: Sequence[str], edges: Mapping[Edge, Rivals]) -> tuple[str, ...]:
    """A note on the edges that the knowledge holds against a clear margin, if any."""
    held = [
        f"{quoted(names[cause])} to {quoted(names[effect])}"
        for (cause, effect), rivals in edges.items()
        if _is_overruled(rivals)
    ]
    note = (
        f"What you stated was obeyed, though the data clearly favour the reverse of {joined(held)}."
    )
    return (note,) if held else ()


def named(sources: Sequence[str]) -> tuple[str, ...]:
    """A note on the arrows to believe whose direction rests on a name, given each one's cause."""
    note = (
        f"The direction of {counted(len(sources), 'arrow')} to believe rests on a name: nothing "
        f"in a table usually causes {listed(list(dict.fromkeys(sources)))}."
    )
    return (note,) if sources else ()


def _is_overruled(rivals: Rivals) -> bool:
    return (rivals.free_margin or 0) < -max(_OVERRULED_NATS, _OVERRULED_SHARE * rivals.gain)


def judge_pair(first: str, second: str, linked: bool, test: Test) -> PairCheck | None:
    """None if the two variables' residuals look independent."""
    if not _fails(test, LEAST_DEPENDENCE):
        return None
    finding = (
        f"{quoted(first)} and {quoted(second)} still move together once their parents are "
        "accounted for."
    )
    advice = (
        "Look for a common cause that is not in the table: their edge does not explain it all."
        if linked
        else "Look for a common cause that is not in the table, or allow an edge between them."
    )
    return PairCheck(first, second, linked, finding, advice, test.size, test.p)


def _fails(test: Test, least: float) -> bool:
    return test.p < LEVEL and test.size >= least


def _worst(tests: Iterable[Test], least: float) -> Test:
    return max(tests, key=lambda test: (_fails(test, least), -test.p, test.size))
