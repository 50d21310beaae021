"""Where the table lies in a grid: what is title, header, data and footnote."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from nogam.errors import InputError
from nogam.numerics import Mask
from nogam.tables.reading.grids.grid import Grid
from nogam.tables.reading.options import ReadOptions
from nogam.tables.reading.values.bounds import is_bound
from nogam.tables.reading.values.cells import as_mask, without_final_digit
from nogam.tables.reading.values.numbers import MISSING, is_code, is_number, is_step

Row = tuple[str, ...]
TOTAL = r"(?i)^((grand |sub-?)?totals?|sum|summe|gesamt|totale?|итого|合计|合計):?$"
_SUMMARY = re.compile(
    r"(?i)(mean|average|avg|median|std|sd|st\.? ?dev|standard deviation|min|max|minimum|maximum"
    r"|count|mittelwert|moyenne|(grand )?totals?\b.*)[.:]?"
)
SURVEY_FILLERS = ("Response", "Open-Ended Response")  # SurveyMonkey's, below a plain question
_WINDOW = 250  # rows at either end. More would find longer preambles, and slow a wide file


@dataclass(frozen=True)
class Layout:
    """The positions of rows in the grid: titles, then header from `top`, then data `start:stop`.

    `numeric` are the columns that mostly hold numbers, and `width` is how many columns the
    data's rows fill.
    """

    top: int
    start: int
    stop: int
    numeric: list[int]
    width: int


@dataclass(frozen=True)
class _Body:
    """What a row of data looks like, from a sample of the rows.

    `familiar` are the words that recur in a numeric column, such as the worded end of a scale.
    """

    numeric: list[int]
    live: list[int]
    usual: float
    fields: int
    familiar: frozenset[tuple[int, str]] = frozenset()

    def sort(self, row: Row) -> tuple[int, list[tuple[int, str]]]:
        """How many numbers stand in the numeric columns, and the words there that data lacks."""
        cells = [(at, row[at]) for at in self.numeric[:200] if row[at].lower() not in MISSING]
        others = [(at, cell) for at, cell in cells if not is_number(cell)]
        words = [each for each in others if each not in self.familiar and not is_bound(each[1])]
        return len(cells) - len(others), words

    def tally(self, row: Row) -> tuple[int, int]:
        """How many numbers, and how many words that data lacks, stand in the numeric columns."""
        numbers, words = self.sort(row)
        return numbers, len(words)

    def is_data(self, row: Row) -> bool:
        numbers, words = self.tally(row)
        return numbers > words and numbers >= max(self.usual / 2, min(2, self.usual))

    def filled(self, row: Row) -> list[int]:
        """The ranks, among the columns that hold data, of the cells that this row fills."""
        return [rank for rank, place in enumerate(self.live) if row[place]]


def totals(cells: pa.Array) -> Mask:
    """Which cells label their row as a total."""
    found = np.zeros(len(cells), dtype=bool)
    worded = without_final_digit(cells)
    found[worded] = as_mask(pc.match_substring_regex(cells.take(worded), TOTAL))
    return found


def find_layout(grid: Grid, options: ReadOptions) -> Layout:
    """Find the header and the data in a grid, guessing whatever `options` leaves open."""
    first = int(np.searchsorted(grid.lines, min(options.skip_rows or 0, 2**31), side="right"))
    if first == len(grid):
        raise InputError(
            f"Skipping {options.skip_rows} rows leaves nothing: the file has {grid.lines[-1]}."
        )
    body = _survey(grid, first)
    head = grid.rows(range(first, min(first + _WINDOW, len(grid))))
    fields = None if grid.fields is None else grid.fields[first:]
    top, start = _find_header(_Head(head, grid.lines[first:], fields, body))
    if options.skip_rows is not None:
        top = 0
    if options.header_rows is not None:
        if options.skip_rows is None and top == start and options.header_rows <= top:
            top -= options.header_rows  # what was taken for a title is the header
        start = top + options.header_rows
    top, start = first + top, first + start
    if options.skip_footer is None:
        stop = _find_footer(grid, start, body)
    else:
        stop = len(grid) - options.skip_footer
    if start >= stop:
        raise InputError(
            "The file has no rows of data, only a header or text. It needs a row per observation."
        )
    return Layout(top, start, stop, body.numeric, body.fields)


def _survey(grid: Grid, first: int) -> _Body:
    count = max(15, min(150, 20_000 // len(grid.columns)))
    begin = first + (len(grid) - first) // 5  # the top is where titles are
    positions = np.unique(np.linspace(begin, len(grid) - 1, count).astype(int))
    rows = grid.rows(positions)
    fields = len(grid.columns)
    if grid.fields is not None:
        widths = np.bincount(grid.fields[positions])
        fields = int(np.flatnonzero(widths >= widths.max() / 2)[-1])
    numeric, live = [], []
    for place, cells in enumerate(zip(*rows, strict=True)):
        present = [cell for cell in cells if cell.lower() not in MISSING]
        if sum(map(bool, cells)) > len(cells) / 5:
            live.append(place)
        others = [cell for cell in present if not is_number(cell)]
        words = [cell for cell in others if not is_bound(cell)]
        coded = len(set(filter(is_code, words))) > 2
        if len(words) < len(present) / 2 and len(others) < len(present) and not coded:
            numeric.append(place)
    draft = _Body(numeric, live or [0], 0, fields)
    contents = list(map(draft.sort, rows))
    seen = Counter(word for numbers, words in contents if numbers for word in words)
    usual = max(float(np.median([numbers for numbers, _ in contents])), 1)
    return replace(draft, usual=usual, familiar=frozenset(w for w in seen if seen[w] > 1))


@dataclass(frozen=True)
class _Head:
    """The first rows of a grid, with the tests that tell a header from a title and from data.

    Attributes:
        lines: each row's number in the file.
        fields: how many fields each line of a text file had. None for a sheet.
    """

    rows: list[Row]
    lines: np.ndarray
    fields: np.ndarray | None
    body: _Body

    def is_full(self, at: int) -> bool:
        """Whether a row fills most of the columns that hold data."""
        return len(self.body.filled(self.rows[at])) > 0.6 * len(self.body.live)

    def fits(self, at: int) -> bool:
        """Whether a line has about as many fields as the data's lines."""
        return self.fields is None or abs(self.fields[at] - self.body.fields) <= 1

    def has_names(self, at: int) -> bool:
        """Whether a row is full, with words where the data has numbers."""
        numbers, words = self.body.tally(self.rows[at])
        return words > numbers and self.is_full(at)

    def adjoins_next(self, at: int) -> bool:
        """Whether no empty line follows a row, whose cells may hold line breaks."""
        return bool(self.lines[at + 1] - self.lines[at] == 1 + "".join(self.rows[at]).count("\n"))

    def starts_data(self, at: int) -> bool:
        """Whether a row is data, and no comment or line of figures in a preamble."""
        if not self.body.is_data(self.rows[at]) or self.rows[at][0].startswith("#"):
            return False
        if self.is_full(at):
            return True
        names_follow = any(map(self.has_names, range(at, min(at + 10, len(self.rows)))))
        return self.fits(at) and not names_follow


def _find_header(head: _Head) -> tuple[int, int]:
    """The positions of the header's first row and of the first row of data."""
    positions = range(len(head.rows))
    start = next(filter(head.starts_data, positions), None)
    if start is None:  # no numbers to go by
        top = next(filter(head.is_full, positions), 0)
        if top and _completes(head, top):
            return top - 1, top + 1
        return top, _end_of_worded_header(head, top + 1)
    if start > 1 and _completes(head, start - 1) and head.body.tally(head.rows[start - 2])[1]:
        return _whole_header(head, start - 2, start)[0], start
    names = _row_of_names(head, start)
    if names is None and _is_numbered_header(head.rows[start:], head.body):
        return start, start + 1
    if names is None and _is_sparse_header(head, start - 1):
        names = start - 1
    if names is None or _is_comment(head, names):
        start = _start_without_header(head, start)
        return start, start
    top, end = _whole_header(head, names, start)
    return top, _end_of_worded_header(head, end)


def _row_of_names(head: _Head, start: int) -> int | None:
    """The last row of names above the data. Those that fit it and whose names differ go first."""
    rows = [at for at in range(start) if head.has_names(at)]
    rows = [at for at in rows if head.fits(at)] or rows
    varied = [at for at in rows if len({head.rows[at][place] for place in head.body.numeric}) > 1]
    return max(varied or rows, default=None)


def _is_sparse_header(head: _Head, at: int) -> bool:
    """Whether a row is a header with many gaps, or with names that are mostly numbers or bounds."""
    if at < 0:
        return False
    row, body = head.rows[at], head.body
    worded = body.tally(row)[1] > 0 or all(is_bound(row[place]) for place in body.numeric)
    return worded and len(body.filled(row)) > 1 and head.adjoins_next(at)


def _completes(head: _Head, at: int) -> bool:
    """Whether a row names the columns that the row above skips, as a question's options do."""
    above, row = (set(head.body.filled(head.rows[each])) for each in (at - 1, at))
    if head.body.tally(head.rows[at])[0] or not head.adjoins_next(at - 1) or not head.fits(at - 1):
        return False
    spans = len(above) > 1 and len(row - above) > 1 and len(above | row) == len(head.body.live)
    # A title and a header cover all columns too, but then the header alone does.
    return spans and (bool(above - row) or not set(SURVEY_FILLERS).isdisjoint(head.rows[at]))


def _is_comment(head: _Head, at: int) -> bool:
    """Whether a row is a remark behind a #, as opposed to names behind one."""
    return head.rows[at][0].split(" ")[0] == "#" and not head.fits(at)


def _start_without_header(head: _Head, start: int) -> int:
    """The first row of data in a file with no header, where the first rows may have gaps."""
    while start and head.fits(start - 1):
        row = head.rows[start - 1]
        numbers, words = head.body.tally(row)
        if words or (not numbers and len(head.body.filled(row)) < 2):
            break
        start -= 1
    return start


def _whole_header(head: _Head, names: int, start: int) -> tuple[int, int]:
    """The span of a row of names, with the units below it and the groups of names above it."""
    top, end = names, names + 1
    while end < start and _is_units(head.rows[end], head.body):
        end += 1
    while top and end - top < 3 and head.adjoins_next(top - 1) and head.fits(top - 1):
        if not _is_upper_header(head.rows[top - 1], head.body):
            break
        top -= 1
    return top, end


def _end_of_worded_header(head: _Head, end: int) -> int:
    """The first row of data, past up to two more rows of a header over answers in words."""
    for _ in range(2):
        if end + 1 >= len(head.rows) or not _is_subheader(head.rows[end:], head.body):
            break
        end += 1
    return end


def _is_subheader(rows: list[Row], body: _Body) -> bool:
    """Whether the first row has no numbers, and words that the repeating answers below it lack."""
    row, *below = rows
    if body.tally(row)[0]:
        return False
    if is_qualtrics_ids(row):
        return True
    strange = familiar = 0
    for cell, answers in zip(row[:200], zip(*below, strict=True), strict=False):
        seen = Counter(filter(None, answers))
        if cell in SURVEY_FILLERS and cell not in seen:
            return True
        # Where under one answer in twenty is the only one of its kind, a new one is a surprise.
        settled = seen.total() >= 20 and list(seen.values()).count(1) < seen.total() / 20
        if cell.lower() not in MISSING and settled and len(seen) > 1:
            strange, familiar = strange + (cell not in seen), familiar + (cell in seen)
    return strange >= 2 and not familiar


def is_qualtrics_ids(row: Sequence[str]) -> bool:
    """Whether a row is the last of a Qualtrics header, which names each column for a program."""
    return any(re.match(r"\{[\"']ImportId[\"']", cell) for cell in row)


def _is_units(row: Row, body: _Body) -> bool:
    numbers, words = body.tally(row)
    return words > numbers


def _is_upper_header(row: Row, body: _Body) -> bool:
    """Whether a row holds names or groups of names, and is no title or "key, value" line."""
    filled = body.filled(row)
    if not filled or row[0].split(" ")[0] == "#" or any(cell.endswith(":") for cell in row):
        return False
    packed_left = filled == list(range(len(filled)))
    return not packed_left or len(filled) == len(body.live) > 1


def _is_numbered_header(rows: list[Row], body: _Body) -> bool:
    """Whether a first row of numbers is a header, such as 0, 1, 2 or a run of years."""
    if body.tally(rows[0])[1]:
        return True

    def counts_up(row: Row) -> bool:
        cells = [row[place] for place in body.numeric if row[place]]
        if len(cells) < 2 or not all(re.fullmatch("[0-9]{1,9}", cell) for cell in cells):
            return False
        steps = set(np.diff([int(cell) for cell in cells]))
        return steps == {1} or (len(steps) == 1 and min(steps) > 0 and len(cells) > 3)

    return counts_up(rows[0]) and not any(map(counts_up, rows[1:]))


def _find_footer(grid: Grid, start: int, body: _Body) -> int:
    positions = range(len(grid) - 1, max(start, len(grid) - _WINDOW) - 1, -1)
    tail = grid.rows(positions)

    def is_footer(at: int) -> bool:
        row = tail[at]
        numbers, strays = body.sort(row)
        labels = sum(is_code(cell) or is_step(cell) for _, cell in strays)
        words = len(strays) - labels if len(body.filled(row)) > 1 else len(strays)
        label = next(cell for cell in row if cell)
        if _SUMMARY.fullmatch(label) or re.match(TOTAL, label):
            return sum(label in other for other in tail) == 1
        if not body.numeric or body.is_data(row):
            return False
        short = grid.fields is not None and grid.fields[positions[at]] < body.fields
        alone = len(body.filled(row)) <= 1 and not numbers and label.lower() not in MISSING
        alone = alone and not is_bound(label)
        keyed = label.endswith(":")
        return bool(
            short or keyed or (words and words >= numbers) or (alone and label_is_prose(label))
        )

    def label_is_prose(label: str) -> bool:
        return sum(map(str.isalpha, label)) > len(label) / 3 or not any(map(str.isdigit, label))

    return len(grid) - len(list(takewhile(is_footer, range(len(tail)))))
