"""From test statistics to a verdict in plain words, and what to do next.

A test fails only if its finding is both unlikely by chance and large enough to matter. No real
table follows the model exactly, so with enough rows a p-value alone would fail them all.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Set

from nogam.evidence.findings import EdgeCheck, PairCheck, VariableCheck
from nogam.evidence.independence import Test
from nogam.numerics import Array
from nogam.wording import counted, joined, listed, quoted

LEVEL = 0.002  # for each of the three kinds of test, over the whole graph
LEAST_DEPENDENCE = 0.09
LEAST_SPREAD_RATIO = 1.4
# A direction is decided by a margin of this many standard errors, and this many nats in all.
LEAST_ERRORS = 2.0
LEAST_NATS = 5.0
FEW_ROWS = 200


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
            "Where the noise grows with a positive variable, take its logarithm and run again. "
            "Otherwise look for a cause that is not in the table, and doubt the arrows into it."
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
    source: str, target: str, margins: Sequence[tuple[float, float]], rows: int, failed: Set[str]
) -> EdgeCheck:
    """`margins` holds the margin and standard error against each graph that turns the edge.

    `failed` names the variables whose noise contradicts the model.
    """
    if not margins:
        finding = "What you stated about the columns rules out the reverse direction."
        return EdgeCheck(source, target, "known", finding, "Nothing to do.", None, None)

    def bar(error: float) -> float:
        return max(LEAST_ERRORS * error, LEAST_NATS / rows)

    margin, error = min(margins, key=lambda pair: pair[0] / bar(pair[1]))
    if margin > bar(error):
        verdict, finding = "decided", "The reverse direction fits clearly worse."
        advice = "Nothing to do."
        if failed & {source, target}:
            verdict = "doubtful"
            finding = "The reverse fits worse, but that may mislead: the model fails here."
            advice = "Before relying on a doubtful arrow, mend the failed check at its end."
    elif margin < -bar(error):
        verdict, finding = "reversed", "The reverse direction fits better than the one drawn."
        advice = "Settle a contradicted direction with what you know, or with an experiment."
    else:
        verdict = "undecided"
        finding = "The data cannot tell the direction: the reverse fits about as well."
        advice = (
            "Read an undecided arrow as a plain link. If you know which comes first, add that as "
            "knowledge. More rows help unless the link is linear and the noise Gaussian."
        )
    return EdgeCheck(source, target, verdict, finding, advice, margin, error)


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


def judge_graph(
    variables: Sequence[VariableCheck],
    edges: Sequence[EdgeCheck],
    pairs: Sequence[PairCheck],
    rows: int,
) -> tuple[str, bool, str]:
    """The one sentence, whether it is a warning, and what to do next."""
    failed = [each.name for each in variables if each.failed]
    undecided = sum(edge.undecided for edge in edges)
    unsure = f"the direction of {counted(undecided, 'arrow')} is undecided"
    if failed or pairs:
        faults = []
        if len(failed) == 1:
            faults.append(f"the noise of {listed(failed)} depends on its parents")
        elif failed:
            faults.append(f"the noise of {len(failed)} variables depends on their parents")
        if len(pairs) == 1:
            faults.append(f"{listed([pairs[0].first, pairs[0].second])} stay dependent")
        elif pairs:
            faults.append(f"{len(pairs):,} pairs of variables stay dependent")
        summary = f"Treat this graph with caution: {joined(faults + [unsure] * bool(undecided))}."
        advice = (
            "The data do not follow the model here, so arrows near these variables may be wrong. "
            "Try logarithms of skewed columns, add missing causes or what you know, and resample."
        )
        return summary, True, advice

    summary = "The checks found nothing against the model's assumptions"
    advice = (
        "Resample to see which arrows are stable, and ask whether a common cause could be missing: "
        "some leave no trace that a check could find."
    )
    if rows < FEW_ROWS:
        summary += f", though with {rows} rows they can see only gross faults"
    if undecided:
        summary += f"; {unsure}" if rows < FEW_ROWS else f", but {unsure}"
        advice = f"Settle undecided arrows with what you know of the order. {advice}"
    return f"{summary}.", False, advice


def _fails(test: Test, least: float) -> bool:
    return test.p < LEVEL and test.size >= least


def _worst(tests: Iterable[Test], least: float) -> Test:
    return max(tests, key=lambda test: (_fails(test, least), -test.p, test.size))
