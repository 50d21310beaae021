"""The column reports as sentences, with like cases told together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

from nogam import hints
from nogam.tables.preparing.columns.contents import Column
from nogam.tables.preparing.report import ColumnReport, Limit
from nogam.tables.preparing.selection import KIND_WORDS
from nogam.wording import counted, joined, listed, number_label, quoted

_NAMED = 30
_PLACED = ("the group", "the time", "the weights", "the counts", "the condition")


def on_left_out(reports: list[ColumnReport]) -> list[str]:
    """The notes on the columns that are left out, one for each reason."""
    by_reason = defaultdict(list)
    for report in reports:
        if not report.used and report.reason not in _PLACED:
            by_reason[report.reason].append(report.name)
    return [f"Left out {listed(names, _NAMED)} ({why})." for why, names in by_reason.items()]


def on_columns(columns: list[Column], randomised: Sequence[str]) -> list[str]:
    """What was left out or changed, and what the user might want to change."""
    reports = [column.report for column in columns]
    used = [report for report in reports if report.used]
    said = on_left_out(reports)

    def tell(template: str, names: list[str]) -> None:
        if names:
            said.append(template.format(listed(names, _NAMED)))

    uncaused = [report.name for report in used if report.cause_only]
    tell("Used as a cause only: {}.", [name for name in uncaused if name not in randomised])
    tell("Randomised, so caused by nothing: {}.", [name for name in uncaused if name in randomised])
    tell("The natural logarithm was taken of {}.", [r.name for r in used if r.logged])
    for what, counts in (
        ("Infinite values", [(c.name, c.infinite) for c in columns]),
        ("The given codes", [(c.name, c.coded) for c in columns]),
    ):
        if places := [f"{count:,} in {quoted(name)}" for name, count in counts if count]:
            said.append(f"{what} count as missing: {joined(places)}.")
    for report in used:
        said += [f"{quoted(report.name)} {c}." for c in report.cautions if "as chosen" in c]
    tell(
        "Positive and skewed, so a logarithm may suit (--log): {}.",
        [r.name for r in used if r.log_suggested and not r.cause_only],
    )
    return said


def on_kinds(used: list[Column]) -> list[str]:
    """The kinds that were guessed, and each order of words that was found."""
    by_kind, by_order = defaultdict(list), defaultdict(list)
    for column in used:
        report = column.report
        if report.used_as == "ordered" and column.labels is not None:
            by_order[report.reason].append(report.name)
        elif report.used_as not in (None, "number") and not column.fixed:
            by_kind[KIND_WORDS[report.used_as or ""]].append(report.name)
    parts = "; ".join(f"{listed(names, 12)} as {kind}" for kind, names in by_kind.items())
    return [
        *([f"Took {parts}. Any kind can be changed (--kind)."] if parts else []),
        *(
            f"Took {listed(x, 12)} as {order}. The order can be changed (--order)."
            for order, x in by_order.items()
        ),
    ]


def on_codes(used: list[Column]) -> list[Limit]:
    """The likely missing-value codes, each with the columns that hold it."""
    by_code = defaultdict(list)
    for column in used:
        for code in column.report.missing_codes:
            by_code[number_label(code)].append(column.name)
    return [
        (
            f"{code} looks like a code for a missing value in {listed(names, _NAMED)}, but was "
            "used as a value.",
            "If it is a code, mark it as missing (--likely-missing"
            # Elsewhere in the table, a small number is likely to be a real value.
            + (")." if len(code) == 1 else f", or --missing={code})."),
        )
        for code, names in by_code.items()
    ]


def on_gaps(gaps: dict[str, int], rows: int, complete: int) -> Limit:
    """How many cells are missing, given each used column's count, and what is assumed of them."""
    worst = sorted((name for name in gaps if gaps[name]), key=lambda name: -gaps[name])
    cells = sum(gaps.values())
    where = joined((f"{quoted(name)} ({gaps[name]:,})" for name in worst), most=3)
    verb = "is" if cells == 1 else "are"
    return (
        f"{counted(cells, 'cell')} of {rows * len(gaps):,} {verb} missing, most in {where}, and "
        f"{complete:,} of {rows:,} rows are complete. Rows with gaps are kept: each fit uses the "
        "rows that have its columns. This assumes that a cell is missing at random given its "
        "causes, and not because of the value that it would have had.",
        "Leave out a column whose gaps depend on its own value.",
    )


def on_formula(names: tuple[str, ...]) -> Limit:
    """The question about a formula that could be solved for any of its columns."""
    return (
        f"{listed(names)} are tied by an exact formula, so one is derived from the rest. The data "
        "cannot say which, and the arrows among them cannot be trusted.",
        "Which one was computed? Name it (--derived), or leave it out.",
    )


def on_group(group: ColumnReport, rows: int) -> Limit:
    """The suggestion of a group."""
    noun = "group" if hints.names_code(group.name) else "subject"
    return (
        f"{quoted(group.name)} repeats: it seems to name {counted(group.distinct, noun)} with "
        f"about {(rows - group.missing) / group.distinct:.0f} rows each. Differences between "
        f"{noun}s can give false links.",
        "If so, give it as the group (--group).",
    )


def on_series(time: str | None, serial: list[str]) -> Limit:
    """The suggestion of a time and lags."""
    where = ", unless they are sorted" if time is None else f" in {quoted(time)}"
    return (
        f"The rows look like a time series{where}: each resembles the one before in "
        f"{listed(serial)}. Trends and delayed effects can give false links.",
        f"If so, give {'' if time is None else 'the time (--time) and '}a number of lags (--lags).",
    )


def on_roots(roots: Sequence[str]) -> str:
    """The suggestion of columns that nothing can cause."""
    return (
        f"Probably nothing in the table can cause {listed(roots, _NAMED)}. If so, say it "
        "(--cause-only), and no arrow will point there."
    )


def on_monotone(name: str, verb: str) -> str:
    """The caution about a column that "rises" or "falls" with the row."""
    return (
        f"{quoted(name)} {verb} with the row. Leave it out if it is a clock or a counter; if the "
        "rows are merely sorted by it, no harm is done."
    )


def on_weights(column: ColumnReport) -> Limit:
    """The suggestion of sampling weights."""
    use = "was used as a variable" if column.used else "was not used"
    return (
        f"{quoted(column.name)} looks like sampling weights, but {use}. The effects are those in "
        "the sample, which may differ from the population.",
        "If so, give it as the weights (--weights).",
    )


def on_counts(name: str) -> Limit:
    """The suggestion of counts."""
    return (
        f"{quoted(name)} seems to say how often each row occurs, but each row was counted once.",
        "If so, give it as the counts (--counts).",
    )


def on_condition(name: str, targets: Mapping[str, Sequence[str]]) -> Limit:
    """The suggestion of an experiment's condition, given the columns that its labels name."""
    guesses = [
        f"{listed(names)} under {quoted(label)}" for label, names in targets.items() if names
    ]
    perhaps = f", perhaps {joined(guesses, 3)}" if guesses else ""
    return (
        f"{quoted(name)} looks like an experiment's condition. If columns were set by hand"
        f"{perhaps}, the arrows at them can run backwards.",
        "If so, say which label sets which column (--intervened).",
    )


def on_totals(labels: Sequence[str]) -> Limit:
    """The doubt about rows that are labelled as totals, though no sums bear that out."""
    return (
        f"The rows labelled {listed(labels, 3)} look like totals of other rows, but were used as "
        "observations. They can give false links.",
        "If they are totals, remove them from the table.",
    )
