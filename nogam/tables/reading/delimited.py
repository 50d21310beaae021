"""Text with separators: which separator it is, and the cells that it gives."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from nogam.errors import InputError
from nogam.tables.limits import MAX_FILE_COLUMNS
from nogam.tables.reading.grid import Grid
from nogam.tables.reading.numbers import PADDING, as_mask, is_number, is_quantity

_CANDIDATES = "\t;|, "  # the rarer in ordinary text, the earlier
_GLUED = re.compile(r"[-+0-9.,]+([ \t;|]+[-+0-9.,]+)+")
_LINE_END = re.compile(rb"\r\n?|\n")
_LINE_COUNT = ((b"\n", 1), (b"\r", 1), (b"\r\n", -1))
_CELLS_AT_ONCE = 200_000
_BYTES_AT_ONCE = 1 << 22


def guess_separator(content: bytes, skip_rows: int = 0) -> str:
    """The separator that splits the lines most evenly, and into most numbers."""
    head = _sample(content, skip_rows)
    if declared := re.match(r'"?sep=([^\w"\r\n])', "".join(head[:1]), re.ASCII):
        return declared[1] if declared[1].isascii() else ","
    alone = re.compile(r"-?\d+(,\d+)?\s*")
    if head[1:] and "," not in head[0] and all(map(alone.fullmatch, head[1:])):
        return ";"  # one named column, perhaps with decimal commas
    scores = {}
    for separator in _CANDIDATES:
        try:
            rows = list(_reader(head, separator))
        except csv.Error:
            continue
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if not widths:
            continue
        width, count = widths.most_common(1)[0]
        even = [row for row in rows if len(row) == width][-20:]
        cells = [cell.strip() for row in even for cell in row[:200] if cell.strip()] or [""]
        worth = [1 if is_quantity(c) else -1 if _GLUED.fullmatch(c) else 0 for c in cells]
        # Rows that are merely cut short still count for the separator, by half.
        share = (count + widths.total()) / 2 / len(rows)
        if share > 0.25:
            scores[separator] = share**2 * max(0.02, sum(worth) / len(worth))
    best = max(scores.values(), default=0)
    return next((separator for separator, score in scores.items() if score >= 0.6 * best), ",")


def split(content: bytes, separator: str) -> Grid:
    """UTF-8 text as a grid, a block of rows at a time."""
    blocks: list[list[pa.Array]] = []
    lines, fields = [], []
    rows = width = 0
    for numbers, nested in _blocks(content, separator):
        cells = pc.utf8_trim(nested.values, PADDING)
        offsets = nested.offsets.to_numpy()
        filled = np.logical_or.reduceat(as_mask(pc.not_equal(cells, "")), offsets[:-1])
        starts, counts = offsets[:-1][filled], np.diff(offsets)[filled]
        rows, width = rows + len(starts), max(width, counts.max(initial=0))
        _refuse_shape(rows, width, len(content))
        blocks.append(
            [
                cells.take(pa.array(starts + place, mask=counts <= place)).fill_null("")
                for place in range(counts.max(initial=0))
            ]
        )
        lines.append(numbers[filled])
        fields.append(counts)
    if not rows:
        raise InputError("The file holds only empty lines. Save or export it again.")
    columns = []
    for _ in range(width):  # popping frees each block's share as its column is joined
        parts = [
            block.pop(0) if block else pa.repeat("", len(numbered))
            for block, numbered in zip(blocks, lines, strict=True)
        ]
        columns.append(pa.concat_arrays(parts))
    return Grid(columns, np.concatenate(lines), np.concatenate(fields))


def split_again(grid: Grid) -> Grid | None:
    """A table whose every line sits in one cell, as when a spreadsheet opened it unsplit."""
    if len(grid.columns) > 1 or not re.search("[,;\t|]", grid.columns[0][0].as_py()):
        return None
    content = "\n".join(grid.columns[0].to_pylist()).encode()
    if content.count(b"\n") >= len(grid) or is_number(grid.columns[0][-1].as_py()):
        return None
    inner = split(content, guess_separator(content))
    return replace(inner, lines=grid.lines[inner.lines - 1]) if len(inner.columns) > 1 else None


def _text(content: bytes) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", errors="replace")


def _sample(content: bytes, skip_rows: int) -> list[str]:
    """Enough lines that a long preamble is outnumbered."""
    lines = islice(_text(content[: 1 << 20]), min(skip_rows, 1 << 20), None)
    return list(islice((line for line in lines if line.strip(PADDING + ",;|")), 400))


def _reader(lines: Iterable[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _blocks(content: bytes, separator: str) -> Iterator[tuple[np.ndarray, pa.ListArray]]:
    """Line numbers and fields. Past the last quote a plain split will do, and is far quicker."""

    def end_of_line(position: int) -> int:
        found = _LINE_END.search(content, position)
        return found.end() if found else len(content)

    start = end_of_line(content.rindex(b'"')) if b'"' in content else 0
    for numbers, records in _quoted_blocks(content[:start], separator):
        yield np.array(numbers), pa.array(records, pa.list_(pa.string()))
    done = sum(sign * content.count(end, 0, start) for end, sign in _LINE_COUNT)
    while start < len(content):
        stop = end_of_line(start + _BYTES_AT_ONCE)
        text = content[start:stop].replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        lines = pc.split_pattern(pa.array([text.removesuffix(b"\n")], pa.string()), "\n").values
        if separator == " ":
            nested = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines))
        else:
            nested = pc.split_pattern(lines, separator)
        yield done + 1 + np.arange(len(lines)), nested
        start, done = stop, done + len(lines)


def _quoted_blocks(content: bytes, separator: str) -> Iterator[tuple[list[int], list[list[str]]]]:
    reader = _reader(_text(content), separator)
    numbers: list[int] = []
    records: list[list[str]] = []
    last = size = usual = 0
    try:
        for record in reader:
            if reader.line_num > last + 1:
                # A quoted text may hold line breaks, but not whole rows of the table.
                inside = "".join(record).count(separator)
                if inside >= max(usual - 1, 1) * (reader.line_num - last - 1) and (
                    len(record) != usual or _holds_a_row(record, separator)
                ):
                    raise csv.Error
            if record:
                numbers.append(last + 1)
                records.append(record)
                usual = len(record)
                size += usual
                if size > _CELLS_AT_ONCE and (len(records) > 500 or usual > MAX_FILE_COLUMNS):
                    yield numbers, records
                    numbers, records, size = [], [], 0
            last = reader.line_num
    except csv.Error:
        raise InputError(
            f"Line {last + 1:,} opens a quote that is not closed, or has a cell of more than "
            f"{csv.field_size_limit():,} characters. Mend that line, or check the separator."
        ) from None
    if records:
        yield numbers, records


def _holds_a_row(record: list[str], separator: str) -> bool:
    pieces = re.split(f"[\n{re.escape(separator)}]", max(record, key=lambda c: c.count("\n")))
    return sum(is_number(piece.strip()) for piece in pieces[:200]) > len(pieces[:200]) / 3


def _refuse_shape(rows: int, width: int, size: int) -> None:
    if width > MAX_FILE_COLUMNS:
        raise InputError(
            f"The file has {width:,} columns, and at most {MAX_FILE_COLUMNS:,} can be opened. "
            "Save it with a column per variable, and fewer of them."
        )
    if rows * width > 2_000_000 + 4 * size:
        raise InputError(
            f"One line has {width:,} fields and most have far fewer, so this is not a table. "
            "Remove that line, or check the separator."
        )
