"""Delimited text a stretch of lines at a time, each by the quickest way that reads it rightly.

Python's reader defines the result. Arrow's takes over where every line is one row of the usual
width, and converts the columns that the stretch before showed to be plain numbers.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from nogam.errors import InputError
from nogam.numerics import Array
from nogam.tables.limits import refuse_shape
from nogam.tables.reading.grids.layout import totals
from nogam.tables.reading.values.cells import among, filled, holds, trimmed
from nogam.tables.reading.values.numbers import MISSING, as_floats, is_number

_LINE_END = re.compile(rb"\r\n?|\n")
_EDGE_BYTES = 1 << 16  # at either end, where titles and footers are
_BYTES_AT_ONCE = 1 << 22  # larger blocks are quicker, and hold more memory
_BYTES_A_COLUMN = 4000  # in a wide table, or the work for each column would outweigh its cells


@dataclass(frozen=True)
class Block:
    """Some rows: their line numbers, how many fields each has, and the trimmed cells.

    A column in `numbers` was converted with the `decimal` mark, and has only its gaps as cells.
    `stop` is where the rows end in the file.
    """

    lines: np.ndarray
    fields: np.ndarray
    columns: list[pa.Array]
    numbers: dict[int, Array] = field(default_factory=dict)
    decimal: str | None = None
    stop: int = 0


@dataclass(frozen=True)
class _Plan:
    """The columns to convert, their decimal mark (None for whole numbers), and how a gap reads.

    The columns in `grouped` have the other mark between their thousands.
    """

    places: tuple[int, ...] = ()
    decimal: str | None = None
    gap: str = ""
    grouped: tuple[int, ...] = ()


def blocks(content: bytes, separator: str, convert: bool) -> Iterator[Block]:
    """The rows of UTF-8 text that are not empty."""
    start = done = width = replan = 0
    plan, tail = _Plan(), len(content) - _EDGE_BYTES
    while start < len(content):
        reach = start + (max(_BYTES_AT_ONCE, _BYTES_A_COLUMN * width) if start else _EDGE_BYTES)
        stop = _end_of_line(content, min(reach, tail) if 0 < start < tail else reach)
        quotes = content.find(b'"', start, stop) >= 0
        even = partial(_even, memoryview(content)[start:stop], quotes, separator, width)
        block = even(plan) if plan.places and start < tail else None
        if block := block or even(_Plan()):
            count = len(block.lines)
        elif quotes:
            lines, records, stop, count = _records(content, start, stop, separator, done, width)
            block = _uneven(lines, pa.array(records, pa.list_(pa.string())), len(content))
        else:
            nested = _plain_split(content[start:stop], separator)
            block, count = _uneven(np.arange(1, len(nested) + 1), nested, len(content)), len(nested)
        block = block if block.numbers else _without_empty_rows(block)
        if convert and not block.numbers and replan <= stop < tail:
            plan = _plan(block, separator)
            replan = 0 if plan.places else 2 * stop  # a table of texts is seldom asked again
        yield replace(block, lines=done + block.lines, stop=stop)
        start, done, width = stop, done + count, int(block.fields[-1:].sum()) or width


def reader(lines: Iterable[str], separator: str) -> Any:
    """Python's reader of these lines."""
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def refuse_ragged(rows: int, width: int, size: int) -> None:
    """Refuse a grid that is over a limit, or far larger than the `size` bytes that it came from."""
    refuse_shape(0, width)
    if rows * width > 2_000_000 + 4 * size:
        raise InputError(
            f"One line has {width:,} fields and most have far fewer, so this is not a table. "
            "Remove that line, or check the separator."
        )
    refuse_shape(rows, width)


def _end_of_line(content: bytes, position: int) -> int:
    found = _LINE_END.search(content, position)
    return found.end() if found else len(content)


def _plan(block: Block, separator: str) -> _Plan:
    """Which columns Arrow may convert, judged on the block's later half, which has no header."""
    if len(block.lines) < 10 or len(block.columns) > 1000:
        return _Plan()
    columns = [cells[len(cells) // 2 :][:1000] for cells in block.columns]
    gaps = [among(cells, MISSING) for cells in columns]
    marks = [set(c.filter(gap).to_pylist()) for c, gap in zip(columns, gaps, strict=True)]
    usual = max(sorted(set().union(*marks)), key=lambda m: marks.count({m}), default="")
    plain = {
        place: cells.filter(~gaps[place])
        for place, cells in enumerate(columns)
        if marks[place] <= {usual} and not gaps[place].all()
    }

    def fitting(decimal: str, group: str) -> _Plan:
        grouped = tuple(at for at in plain if group != separator and holds(plain[at], group))
        bare = plain | {place: pc.replace_substring(plain[place], group, "") for place in grouped}
        places = tuple(at for at, cells in bare.items() if as_floats(cells, decimal) is not None)
        grouped = tuple(at for at in grouped if at in places and _all_grouped(plain[at], group))
        places = tuple(at for at in places if bare[at] is plain[at] or at in grouped)
        whole = separator != "," and not any(holds(plain[at], ".,eE") for at in places)
        return _Plan(places, None if whole else decimal, usual, grouped)

    plans = fitting(".", ","), fitting(",", ".")
    return max(plans, key=lambda plan: (len(plan.places), -len(plan.grouped)))


def _all_grouped(cells: pa.Array, group: str) -> bool:
    pattern = rf"^-?([1-9][0-9]{{0,2}}(\{group}[0-9]{{3}})+|[0-9]+)([^0-9{group}][0-9]*)?$"
    return bool(pc.all(pc.match_substring_regex(cells, pattern)).as_py())


def _even(
    text: bytes | memoryview, quotes: bool, separator: str, width: int, plan: _Plan
) -> Block | None:
    """Arrow's reader, if every line is one row of `width` fields that fits the plan. Else None."""
    spaced = separator == " "
    if width < 2 or (
        quotes and (b"\t" in bytes(text) if spaced else _padded(bytes(text), separator))
    ):
        return None
    from pyarrow import csv as arrow

    if spaced and not quotes:
        text = _squeezed(bytes(text))
    if plan.grouped and not (text := _ungrouped(bytes(text), separator, width, plan)):
        return None
    names = list(map(str, range(width)))
    kinds = dict.fromkeys(names, pa.string())
    kinds |= {str(place): pa.float64() if plan.decimal else pa.int64() for place in plan.places}
    try:
        table = arrow.read_csv(
            pa.py_buffer(text),
            arrow.ReadOptions(column_names=names, use_threads=False, block_size=len(text) + 1),
            arrow.ParseOptions(
                delimiter=separator, ignore_empty_lines=False, newlines_in_values=quotes
            ),
            arrow.ConvertOptions(
                check_utf8=False,
                column_types=kinds,
                null_values=[plan.gap],
                decimal_point=plan.decimal or ".",
            ),
        )
    except pa.ArrowInvalid:
        return None
    columns, numbers, nothing = [], {}, pa.array([], pa.string())
    for place, chunks in enumerate(table.columns):
        cells = chunks.chunk(0) if chunks.num_chunks == 1 else chunks.combine_chunks()
        if cells.type != pa.string():
            numbers[place] = np.asarray(cells, dtype=float)
            if np.count_nonzero(np.isnan(numbers[place])) > cells.null_count:
                return None  # "nan" written out, which a note must name
            cells = pa.repeat(plan.gap, cells.null_count) if cells.null_count else nothing
        if len(cells):
            if (quotes and holds(cells, "\r\n")) or (spaced and not filled(cells).all()):
                return None
            cells = trimmed(cells)
        columns.append(cells)
    if numbers and not _plainly_data(columns, numbers):
        return None
    lines = np.arange(1, len(table) + 1)
    return Block(lines, np.full(len(table), width, np.int32), columns, numbers, plan.decimal)


def _plainly_data(columns: list[pa.Array], numbers: dict[int, Array]) -> bool:
    """Whether every row has a number, and none may be a total or a comment."""
    gapped = all(len(columns[place]) for place in numbers)
    if gapped and np.isnan(list(numbers.values())).all(axis=0).any():
        return False
    labels = [cells for place, cells in enumerate(columns[:2]) if place not in numbers]
    return not any(totals(cells).any() or holds(cells, "#") for cells in labels)


def _padded(text: bytes, separator: str) -> bool:
    """Whether a space stands before a quote that may open a cell, which Arrow would not see."""
    data = np.frombuffer(text, np.uint8)
    if b" " not in text or not ((data[:-1] == ord(" ")) & (data[1:] == ord('"'))).any():
        return False
    return text.startswith(b" ") or any(f"{mark} ".encode() in text for mark in separator + "\r\n")


def _squeezed(text: bytes) -> bytes:
    """The text with one space between the fields, and none at the ends of a line."""
    data = np.frombuffer(b"\n" + text.replace(b"\t", b" ") + b"\n", np.uint8)
    data = data[:-1].compress((data[:-1] != ord(" ")) | (data[1:] > ord(" ")))
    leading = (data[:-1] == ord("\n")) & (data[1:] == ord(" "))
    return (data[1:][~leading] if leading.any() else data[1:]).tobytes()


def _ungrouped(text: bytes, separator: str, width: int, plan: _Plan) -> bytes:
    """The text without the marks between thousands. Empty if one stands where none would."""
    group = ord("," if plan.decimal == "." else ".")
    data = np.frombuffer(b"\n" * 4 + text + b"\0" * 4, np.uint8)
    events = np.flatnonzero((data == group) | (data == ord(separator)) | (data == ord("\n")))[4:]
    ranks = np.flatnonzero(data.take(events) == group)
    column = (ranks - np.arange(len(ranks))) % width
    if len(events) - len(ranks) != width * np.count_nonzero(data[4:] == ord("\n")):
        return b""  # a separator within quotes, so the columns cannot be counted off
    marks = events.take(ranks)[np.isin(np.arange(width), plan.grouped).take(column)]
    digit = data - ord("0") < 10
    two = digit.take(marks - 2)
    first = marks - 1 - two - (two & digit.take(marks - 3))
    lead = data.take(first - 1)
    opens = (lead == ord(separator)) | (lead == ord("\n")) | (lead == ord("-")) | (lead == ord('"'))
    three = digit[1:-3] & digit[2:-2] & digit[3:-1] & ~digit[4:]
    fits = (lead == group) | (opens & (data.take(first) != ord("0")))
    if not (fits & digit.take(marks - 1) & three.take(marks)).all():
        return b""
    if len(marks) == len(ranks):
        return text.translate(None, bytes([group]))
    return np.delete(data, marks)[4:-4].tobytes()


def _without_empty_rows(block: Block) -> Block:
    kept = np.zeros(len(block.lines), dtype=bool)
    for cells in block.columns:
        kept |= filled(cells)
        if kept.all():
            return block
    columns = [cells.filter(kept) for cells in block.columns] if kept.any() else []
    return Block(block.lines[kept], block.fields[kept], columns)


def _plain_split(text: bytes, separator: str) -> pa.ListArray:
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    lines = pc.split_pattern(pa.array([text.removesuffix(b"\n")], pa.string()), "\n").values
    if separator == " ":
        return pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines))
    return pc.split_pattern(lines, separator)


def _uneven(lines: np.ndarray, nested: pa.ListArray, size: int) -> Block:
    """Rows of any length, without the empty ones."""
    offsets = nested.offsets.to_numpy()
    cells = pa.concat_arrays([trimmed(nested.values), pa.array([""])])
    kept = np.logical_or.reduceat(filled(cells), offsets[:-1])
    starts, counts = offsets[:-1][kept], np.diff(offsets)[kept]
    refuse_ragged(len(counts), counts.max(initial=0), size)
    columns = [
        cells.take(np.where(place < counts, starts + place, len(cells) - 1))
        for place in range(counts.max(initial=0))
    ]
    return Block(lines[kept], counts, columns)


def _records(
    content: bytes, start: int, stop: int, separator: str, done: int, usual: int
) -> tuple[np.ndarray, list[list[str]], int, int]:
    """Python's reader, up to the row that ends at or after `stop`, with `done` lines behind it.

    Gives the rows' line numbers, their fields, where it stopped, and how many lines it read.
    """

    def lines() -> Iterator[str]:
        nonlocal start
        while start < len(content):
            for line in content[start : _end_of_line(content, max(start, stop - 1))].splitlines(
                True
            ):
                start += len(line)
                text = line.decode(errors="replace")
                yield text.rstrip("\r\n") + "\n" if "\r" in text else text

    rows = reader(lines(), separator)
    numbers: list[int] = []
    records: list[list[str]] = []
    last = 0
    try:
        for record in rows:
            if rows.line_num > last + 1:
                # A quoted text may hold line breaks, but not whole rows of the table.
                inside = "".join(record).count(separator)
                if inside >= max(usual - 1, 1) * (rows.line_num - last - 1) and (
                    len(record) != usual or _holds_a_row(record, separator)
                ):
                    raise csv.Error
            if record:
                numbers.append(last + 1)
                records.append(record)
                usual = len(record)
            last = rows.line_num
            if start >= stop:
                break
    except csv.Error:
        raise InputError(
            f"Line {done + last + 1:,} opens a quote that is not closed, or has a cell of more "
            f"than {csv.field_size_limit():,} characters. Mend that line, or check the separator."
        ) from None
    return np.array(numbers, dtype=int), records, start, last


def _holds_a_row(record: list[str], separator: str) -> bool:
    pieces = re.split(f"[\n{re.escape(separator)}]", max(record, key=lambda c: c.count("\n")))
    return sum(is_number(piece.strip()) for piece in pieces[:200]) > len(pieces[:200]) / 3
