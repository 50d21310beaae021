"""The rules that look at one column alone: what it is, and what may be wrong with it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from nogam.numerics import Array
from nogam.tables.limits import MAX_CATEGORIES
from nogam.tables.preparing.choices import Code
from nogam.tables.preparing.report import ColumnReport, Kind

FEW_VALUES = 10
BINS = 16

_UNNAMED = re.compile(r"unnamed[: _]*\d*|\.\.\.\d+|__index_level_\d+__|level_\d+", re.I)
_COUNTER = re.compile(
    r"#|no\.?|nr\.?|n°|idx|index|key|row(names?)?|obs|serial|record|case"
    r"|(row|serial|record|case|sample|patient|subject|order|account|s|sl|sr)"
    r"[ _.]*(no|nr|number)\.?",
    re.I,
)
_IDENTIFIER = re.compile(r"(?i:(.*[ _.-])?(id|uuid|identifier)|id[ _.-].*)|.*[a-z](Id|ID)")
_TIME_NAME = re.compile(r"(.*[ _.-])?(date|datetime|timestamp|epoch|datum|fecha)([ _.-].*)?", re.I)
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    r"(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{1,2}:\d\d|\d{4}[-/ ]?[qwm]\d\d?|q\d[-/ ]\d{2,4}"
    rf"|\d{{4}}[-/]\d\d|\d\d?/\d{{4}}|([a-z]+,? )?(\d\d?[-/. ]*)?{_MONTH}[-/ ]*\d{{1,4}})"
    r"([T ,:.].*)?",
    re.I,
)
_MISSING_CODE = re.compile(r"-(1|9+(\.9+)?|9+[78]|[125]00+|7{2,}|8{2,}|3276[78])|9{2,}(\.9+)?")


@dataclass(eq=False)
class Column:
    """A column's report and values. Texts are held as positions in `labels`; NaN is missing."""

    report: ColumnReport
    values: Array
    labels: tuple[str, ...] | None = None
    infinite: int = 0
    coded: int = 0


def numeric_column(name: str, values: Array, codes: Sequence[Code], log: bool) -> Column:
    """Describe a column of numbers, with its missing-value codes and logarithm applied."""
    infinite = np.isinf(values)
    numbers = [code for code in codes if not isinstance(code, str)]
    coded = np.isin(values, numbers) if numbers else np.zeros_like(infinite)
    values = np.where(infinite | coded, np.nan, values)
    ordered = np.sort(values[~np.isnan(values)])
    levels = ordered[np.r_[True, ordered[1:] != ordered[:-1]]] if len(ordered) else ordered
    report = ColumnReport(
        name,
        _numeric_kind(name, levels, len(ordered)),
        missing=len(values) - len(ordered),
        distinct=len(levels),
    )
    if report.kind not in ("empty", "constant"):
        report.can_use = True
        report.can_cause_only = len(levels) <= MAX_CATEGORIES
        report.can_log = bool(levels[0] > 0)
        report.missing_code = _likely_code(ordered, levels)
        if log and report.can_log:
            values, ordered, report.logged = np.log(values), np.log(ordered), True
        elif report.can_log and report.kind == "continuous":
            report.log_suggested = _logarithm_helps(ordered)
    if len(ordered):
        report.low, report.high = float(ordered[0]), float(ordered[-1])
        share = np.arange(1, BINS) / BINS
        cuts = np.searchsorted(ordered, ordered[0] * (1 - share) + ordered[-1] * share)
        report.histogram = tuple(np.diff([0, *np.sort(cuts), len(ordered)]).tolist())
    return Column(report, values, infinite=int(infinite.sum()), coded=int(coded.sum()))


def text_column(name: str, cells: pd.Series, codes: Sequence[Code], dated: bool) -> Column:
    """Describe a column of texts, in which the missing ones are already null."""
    coded = cells.isin([code if isinstance(code, str) else number_label(code) for code in codes])
    positions, uniques = pd.factorize(cells.mask(coded), sort=True)
    counts = np.bincount(positions[positions >= 0], minlength=len(uniques))
    present = int(counts.sum())
    spread = uniques[:: max(1, len(uniques) // 50)]
    kind: Kind
    if len(uniques) < 2:
        kind = "constant" if present else "empty"
    elif dated or np.mean([bool(_DATE.fullmatch(text[:60])) for text in spread]) > 0.8:
        kind = "date"
    elif len(uniques) == 2:
        kind = "binary"
    elif len(uniques) <= min(MAX_CATEGORIES, present / 2):
        kind = "categorical"
    elif len(uniques) == present and not any(" " in text for text in spread):
        kind = "identifier"
    else:
        kind = "text"
    few = len(uniques) <= MAX_CATEGORIES
    shown = np.arange(len(uniques)) if few else np.argsort(-counts, kind="stable")[:BINS]
    report = ColumnReport(
        name,
        kind,
        missing=len(cells) - present,
        distinct=len(uniques),
        histogram=tuple(counts[shown].tolist()),
        labels=tuple(uniques[shown]),
        can_cause_only=few and len(uniques) > 1,
    )
    values = np.where(positions < 0, np.nan, positions)
    return Column(report, values, labels=report.labels, coded=int(coded.sum()))


def number_label(value: float) -> str:
    """A number as a person writes it: 3, not 3.0."""
    return repr(float(value) + 0.0).removesuffix(".0")


def _numeric_kind(name: str, levels: Array, count: int) -> Kind:
    """Judged on the sorted values, so that the order of the rows has no say."""
    if not count:
        return "empty"
    low, high = float(levels[0]), float(levels[-1])
    if high - low <= 4 * np.spacing(max(abs(low), abs(high), 1e-300) / 2):
        return "constant"  # to within the rounding of floats, as 0.1 + 0.2 and 0.3 are
    if len(levels) == 2:
        return "binary"
    whole = max(abs(low), abs(high)) < 2**63 and bool((levels == np.rint(levels)).all())
    if _TIME_NAME.fullmatch(name) and _in_a_calendar(low, high, whole):
        return "date"
    if whole and len(levels) == count:
        # Measurements that filled their range this densely would repeat a value.
        if count > FEW_VALUES and count >= 0.8 * (high - low + 1):
            return "row number"
        if _UNNAMED.fullmatch(name) or (name != "NO" and _COUNTER.fullmatch(name)):
            return "identifier"  # NO in capitals is nitric oxide
    if whole and low >= 0 and _IDENTIFIER.fullmatch(name):
        return "identifier"
    return "few values" if len(levels) <= FEW_VALUES else "continuous"


def _in_a_calendar(low: float, high: float, whole: bool) -> bool:
    """Whether these could be 20240131, a spreadsheet's day count, or Unix time."""
    spans = [(3e8 * unit, 4e9 * unit) for unit in (1, 1e3, 1e6, 1e9)]
    spans += [(19000101, 21001231), (20000, 60000)] if whole else []
    return any(start <= low and high <= end for start, end in spans)


def _likely_code(ordered: Array, levels: Array) -> float | None:
    """The least or greatest value, if it is a usual code and stands well apart from the rest."""
    if len(levels) < 3:
        return None
    for code, others in ((float(levels[0]), levels[1:]), (float(levels[-1]), levels[-2::-1])):
        if not _MISSING_CODE.fullmatch(number_label(code)):
            continue
        gap, span = abs(float(others[0]) - code), abs(float(others[-1]) - float(others[0]))
        repeats = np.count_nonzero(ordered == code)
        if repeats == 1 and abs(code) < 99:
            continue
        apart = gap > 3 * span / (len(others) - 1)
        if apart and (code < 0 <= others[0] or gap > (span / 2 if repeats > 1 else 2 * span)):
            return code
    return None


def _logarithm_helps(ordered: Array) -> bool:
    """Compares the two tails by quantiles, which one wild cell cannot move."""
    points = ordered[(np.array([0.025, 0.5, 0.975]) * (len(ordered) - 1)).round().astype(int)]

    def skew(low: float, middle: float, high: float) -> float:
        return ((high - middle) - (middle - low)) / (high - low) if high > low else 0.0

    raw = skew(*points.tolist())
    return raw > 0.45 and abs(skew(*np.log(points).tolist())) < raw - 0.2
