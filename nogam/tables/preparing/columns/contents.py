"""The rules that look at one column alone: what it holds, and what may be wrong with it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from nogam import hints
from nogam.numerics import Array, Mask
from nogam.tables.limits import MAX_CATEGORIES
from nogam.tables.preparing.choices import Choices
from nogam.tables.preparing.columns.codes import likely_codes
from nogam.tables.preparing.report import ColumnReport, Content
from nogam.wording import number_label

FEW_VALUES = 10  # up to which numbers are ordered steps. Each step costs the fit a threshold
BINS = 16  # of a histogram

_MOST_COUNTED = 50  # values. Beyond them a count is as well fitted as a number, and quicker
_SETTING = 0.1  # of the set rows share a value that was set. Lower would spare real codes too
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    r"(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{1,2}:\d\d|\d{4}[-/ ]?[qwm]\d\d?|q\d[-/ ]\d{2,4}"
    rf"|\d{{4}}[-/]\d\d|\d\d?/\d{{4}}|([a-z]+,? )?(\d\d?[-/. ]*)?{_MONTH}[-/ ]*\d{{1,4}})"
    r"([T ,:.].*)?",
    re.I,
)


@dataclass(eq=False)
class Column:
    """A column's report and values, which may be the user's own array. NaN is missing.

    Attributes:
        labels: for texts, all the different ones. `values` are positions among them.
        ordered: whether the table itself gives the labels an order. None if it does not say.
        counts: the numbers look like a count.
        seconds: the values are dates, in seconds since 1970.
        fixed: the user chose its kind.
        nominal: the numbers are codes, such as postcodes.
        zeros: the rows that hold 0, if that looks like a code for a missing value.
    """

    report: ColumnReport
    values: Array
    labels: pd.Index | None = None
    infinite: int = 0
    coded: int = 0
    ordered: bool | None = None
    counts: bool = False
    seconds: bool = False
    fixed: bool = False
    nominal: bool = False
    zeros: Mask | None = None

    @property
    def name(self) -> str:
        """The name in the report."""
        return self.report.name

    def relabel(self, labels: Sequence[str], places: Sequence[float] | Array) -> None:
        """Give each present label the position `places[its own]` among new labels, or NaN."""
        own = np.nan_to_num(self.values, nan=-1).astype(np.intp)
        self.values = np.append(np.asarray(places, dtype=float), np.nan)[own]
        self.labels = pd.Index(labels, dtype=object)
        tally = self.tally()
        self.report.labels, self.report.histogram = tuple(labels), tuple(tally.tolist())
        self.report.missing = len(self.values) - int(tally.sum())

    def tally(self) -> np.ndarray:
        """How many rows have each label."""
        assert self.labels is not None
        present = self.values[~np.isnan(self.values)]
        return np.bincount(present.astype(np.intp), minlength=len(self.labels))


def in_use(columns: list[Column]) -> list[Column]:
    """The columns that are analysed."""
    return [column for column in columns if column.report.used]


def numeric_column(
    name: str, values: Array, choices: Choices, by_hand: Mask | None = None
) -> Column:
    """Describe a column of numbers, with its missing-value codes and logarithm applied.

    `by_hand` marks the rows in which an experiment or another column set it. What it was set to is
    no code.
    """
    given = [code for code in choices.codes_for(name) if isinstance(code, float)]
    describes_rows = name in (choices.weights, choices.counts, *choices.intervened)
    coded = np.isin(values, given) & np.isfinite(values)
    levels, counts = _tally(values[~coded])
    observed = ~coded if by_hand is None else ~coded & ~_settings(values, by_hand)
    judged = (levels, counts) if by_hand is None else _tally(values[observed])
    likely = () if describes_rows else likely_codes(*judged)
    zeros = values == 0 if 0 in likely else None
    if choices.likely_missing and likely:
        coded, likely = coded | (observed & np.isin(values, likely)), ()
        levels, counts = _tally(values[~coded])
    infinite, applied = int(np.isinf(values).sum()), int(coded.sum())
    if infinite or applied:
        values = np.where(np.isinf(values) | coded, np.nan, values)
    present = int(counts.sum())
    content = _numeric_content(name, levels, present)
    report = ColumnReport(name, content, missing=len(values) - present, distinct=len(levels))
    if content not in ("empty", "constant"):
        report.can_log = bool(levels[0] > 0) and content != "binary" and not describes_rows
        report.can_weight = bool(levels[0] >= 0) and content != "date"
        report.can_count = report.can_weight and not (levels % 1).any()
        report.missing_codes, report.missing_code = likely, next(iter(likely), None)
        if name in choices.log and report.can_log:
            values, levels, report.logged = np.log(values), np.log(levels), True
        elif report.can_log and content == "continuous":
            report.log_suggested = _logarithm_helps(levels, counts)
    if present:
        report.low, report.high = float(levels[0]), float(levels[-1])
        share = np.arange(1, BINS) / BINS
        cuts = np.searchsorted(levels, levels[0] * (1 - share) + levels[-1] * share)
        below = np.r_[0, np.cumsum(counts)][np.sort(cuts)]
        report.histogram = tuple(np.diff([0, *below, present]).tolist())
    column = Column(report, values, None, infinite, applied, zeros=zeros)
    column.counts = _is_count(levels, counts)
    column.nominal = report.can_count and holds_codes(name, report.low or 0)
    if column.nominal:
        report.log_suggested = False
    return column


def _tally(values: Array) -> tuple[Array, np.ndarray]:
    """The different finite values in order, and how often each occurs."""
    return np.unique(values[np.isfinite(values)], return_counts=True)


def _settings(values: Array, by_hand: Mask) -> Mask:
    """The set rows whose value many of them share."""
    levels, counts = _tally(values[by_hand])
    return by_hand & np.isin(values, levels[counts > _SETTING * by_hand.sum()])


def text_column(name: str, cells: pd.Series, choices: Choices) -> Column:
    """Describe a column of texts, in which the missing ones are already null."""
    codes = [x if isinstance(x, str) else number_label(x) for x in choices.codes_for(name)]
    coded = cells.isin(codes)
    positions, uniques = pd.factorize(cells.mask(coded))
    counts = np.bincount(positions[positions >= 0], minlength=len(uniques))
    by_text = uniques.argsort()
    uniques, counts = uniques[by_text], counts[by_text]
    few = len(uniques) <= MAX_CATEGORIES
    shown = np.arange(len(uniques)) if few else np.argsort(-counts, kind="stable")[:BINS]
    report = ColumnReport(
        name,
        _text_content(name, uniques, counts),
        missing=len(cells) - int(counts.sum()),
        distinct=len(uniques),
        histogram=tuple(counts[shown].tolist()),
        labels=tuple(uniques[shown]),
    )
    values = np.append(np.argsort(by_text), np.nan)[positions]
    return Column(report, values, labels=uniques, coded=int(coded.sum()))


def date_column(name: str, series: pd.Series) -> Column:
    """Describe a column that pandas holds as dates."""
    report = ColumnReport(name, "date", missing=int(series.isna().sum()), distinct=series.nunique())
    report.labels = (str(series.min()), str(series.max()))
    return Column(report, seconds_of(series), seconds=True)


def seconds_of(dates: pd.Series | pd.DatetimeIndex) -> Array:
    """Seconds since 1970, or NaN."""
    stamps = pd.DatetimeIndex(dates).as_unit("us")
    return np.where(stamps.isna(), np.nan, stamps.asi8 / 1e6)


def _text_content(name: str, uniques: pd.Index, counts: np.ndarray) -> Content:
    present, spread = counts.sum(), uniques[:: max(1, len(uniques) // 50)]
    if len(uniques) < 2:
        return "constant" if present else "empty"
    if np.mean([bool(_DATE.fullmatch(text[:60])) for text in spread]) > 0.8:
        return "date"
    if len(uniques) == 2:
        return "binary"
    codes = all(re.search(r"\d", text) for text in spread)
    many = len(uniques) > FEW_VALUES
    if (hints.names_subject(name) and (codes or many)) or (hints.names_identifier(name) and many):
        return "identifier"
    commonest = counts[counts > np.sort(counts)[-MAX_CATEGORIES:][0]].sum()
    if len(uniques) <= present / 2 and (
        len(uniques) <= MAX_CATEGORIES or commonest > 0.9 * present
    ):
        return "categorical"
    unbroken = not any(" " in text for text in spread)
    return "identifier" if unbroken and (codes or len(uniques) == present) else "text"


def _numeric_content(name: str, levels: Array, count: int) -> Content:
    """What numbers hold, judged on their sorted values, so that the rows' order has no say."""
    if not count:
        return "empty"
    low, high = float(levels[0]), float(levels[-1])
    if high - low <= 4 * np.spacing(max(abs(low), abs(high), 1e-300) / 2):
        return "constant"  # to within the rounding of floats, as 0.1 + 0.2 and 0.3 are
    if len(levels) == 2:
        return "binary"
    whole = max(abs(low), abs(high)) < 2**63 and bool((levels == np.rint(levels)).all())
    if hints.names_date(name) and _in_a_calendar(low, high, whole):
        return "date"
    if whole and holds_codes(name, low) and len(levels) > MAX_CATEGORIES:
        return "identifier"
    if whole and len(levels) == count:
        # Measurements that filled their range this densely would repeat a value.
        if count > FEW_VALUES and count >= 0.8 * (high - low + 1):
            return "row number"
        if hints.names_counter(name):
            return "identifier"
    if whole and low >= 0 and hints.names_identifier(name):
        bare = hints.names_subject(name) and " " not in hints.words(name) and name[-2:] != "id"
        if not bare or low > 0 or len(levels) > FEW_VALUES:  # `child` may count children
            return "identifier"
    return "few values" if len(levels) <= FEW_VALUES else "continuous"


def holds_codes(name: str, low: float) -> bool:
    """Whether whole numbers from `low` up are codes, by their name. `hospital` may count stays."""
    if hints.names_phone(name):
        return low >= 1e5
    sureness = hints.names_code(name)
    return sureness is not None and low >= (0 if sureness == "surely" else 1)


def _in_a_calendar(low: float, high: float, whole: bool) -> bool:
    """Whether these could be 20240131, a spreadsheet's day count, or Unix time."""
    spans = [(3e8 * unit, 4e9 * unit) for unit in (1, 1e3, 1e6, 1e9)]
    spans += [(19000101, 21001231), (20000, 60000)] if whole else []
    return any(start <= low and high <= end for start, end in spans)


def _is_count(levels: Array, counts: np.ndarray) -> bool:
    """Whether values are multiples of one step that start near 0 and thin out at the top."""
    if not 3 <= len(levels) <= _MOST_COUNTED or levels[0] < 0:
        return False
    with np.errstate(over="ignore", invalid="ignore"):
        steps = levels / np.diff(levels).min()
        if not (np.abs(steps - np.rint(steps)) < 1e-6).all():
            return False
    starts_low = steps[0] == 0 or (steps[0] < 3.5 and len(levels) > FEW_VALUES)
    if steps[-1] > 3 * len(levels):
        return False
    skewed = np.average((steps - np.average(steps, weights=counts)) ** 3, weights=counts) > 0
    return bool(starts_low and skewed and counts[-1] < 0.1 * counts.max() + 1)


def _logarithm_helps(levels: Array, counts: np.ndarray) -> bool:
    """Whether a logarithm evens out the tails, by quantiles, which one wild cell cannot move."""
    ranks = (np.array([0.025, 0.5, 0.975]) * (counts.sum() - 1)).round()
    points = levels[np.searchsorted(np.cumsum(counts), ranks, side="right")]

    def skew(low: float, middle: float, high: float) -> float:
        return ((high - middle) - (middle - low)) / (high - low) if high > low else 0.0

    raw = skew(*points.tolist())
    return raw > 0.45 and abs(skew(*np.log(points).tolist())) < raw - 0.2
