"""The column reports as sentences, with like cases told together."""

from __future__ import annotations

from collections import defaultdict

from nogam.tables.preparing.columns import Column, number_label
from nogam.tables.preparing.report import ColumnReport
from nogam.wording import counted, joined, listed, quoted

NOT_CHOSEN = "not chosen"
_NAMED = 30


def on_left_out(reports: list[ColumnReport]) -> list[str]:
    """One sentence for each reason."""
    by_reason = defaultdict(list)
    for report in reports:
        if not report.used:
            by_reason[report.reason].append(report.name)
    return [f"Left out {listed(names, _NAMED)} ({why})." for why, names in by_reason.items()]


def on_columns(columns: list[Column]) -> list[str]:
    """What was left out or changed, and what the user might want to change."""
    reports = [column.report for column in columns]
    used = [report for report in reports if report.used]
    said = on_left_out(reports)

    def tell(template: str, names: list[str]) -> None:
        if names:
            said.append(template.format(listed(names, _NAMED)))

    tell(
        "The model is for continuous variables. The robust method can take {} as a cause only "
        "(--cause-only).",
        [r.name for r in reports if r.kind in ("binary", "categorical") and not r.used],
    )
    tell("Used as a cause only: {}.", [r.name for r in used if r.cause_only])
    tell("The natural logarithm was taken of {}.", [r.name for r in used if r.logged])
    for what, counts in (
        ("Infinite values", [(c.report.name, c.infinite) for c in columns]),
        ("The given codes", [(c.report.name, c.coded) for c in columns]),
    ):
        if places := [f"{count:,} in {quoted(name)}" for name, count in counts if count]:
            said.append(f"{what} count as missing: {joined(places)}.")
    for code in dict.fromkeys(r.missing_code for r in used):
        if code is not None:
            label = number_label(code)
            tell(
                f"{label} looks like a code for a missing value in {{}}, but was used as a "
                f"number. If it is a code, mark it as missing (--missing={label}).",
                [r.name for r in used if r.missing_code == code],
            )
    tell(
        "Few different values in {}. The model is for continuous variables, so read the arrows "
        "there with caution.",
        [r.name for r in used if r.kind == "few values" and not r.cause_only],
    )
    for report in used:
        said += [f"{quoted(report.name)} {c}." for c in report.cautions if "as chosen" in c]
    tell(
        "Positive and skewed, so a logarithm may suit (--log): {}.",
        [r.name for r in used if r.log_suggested and not r.cause_only],
    )
    return said


def on_rows(reports: list[ColumnReport], rows: int, kept: int) -> list[str]:
    """How many rows were dropped, and for which columns."""
    if kept == rows:
        return []
    return [
        f"Dropped {counted(rows - kept, 'incomplete row')} of {rows:,}, which leaves {kept:,}. "
        f"Most values are missing in {costliest(reports)}."
    ]


def costliest(reports: list[ColumnReport]) -> str:
    """The used columns with most missing values."""
    gaps = sorted((r for r in reports if r.used and r.missing), key=lambda r: -r.missing)
    return joined((f"{quoted(r.name)} ({r.missing:,})" for r in gaps), most=3)
