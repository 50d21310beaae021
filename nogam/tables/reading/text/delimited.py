"""Text with separators: which separator it is, and the cells that it gives."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa

from nogam.errors import InputError
from nogam.numerics import Array
from nogam.tables.reading.grids.grid import Bulk, Grid
from nogam.tables.reading.text.blocks import Block, blocks, reader, refuse_ragged
from nogam.tables.reading.values.cells import PADDING
from nogam.tables.reading.values.numbers import is_number, is_quantity

_CANDIDATES = "\t;|, "  # the rarer in ordinary text, the earlier
_SPENT = np.empty(0)  # in place of a block's numbers, once they are copied
_GLUED = re.compile(r"[-+0-9.,]+([ \t;|]+[-+0-9.,]+)+")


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
            rows = list(reader(head, separator))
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


def split(content: bytes, separator: str, convert: bool = False) -> Grid:
    """UTF-8 text as a grid. With `convert`, long stretches of numbers go to its `bulk`."""
    parts: list[Block] = []
    numbers: dict[int, Array] = {}
    rows = width = 0
    for block in blocks(content, separator, convert):
        start, rows, width = rows, rows + len(block.lines), max(width, len(block.columns))
        refuse_ragged(rows, width, len(content))
        for place in numbers.keys() | block.numbers.keys():
            if (old := numbers.get(place)) is None or len(old) < rows:  # room for the whole file
                numbers[place] = np.empty(int(1.1 * rows * len(content) / block.stop) + 1)
                numbers[place][:start] = np.nan if old is None else old[:start]
            numbers[place][start:rows] = block.numbers.get(place, np.nan)
        parts.append(replace(block, numbers=dict.fromkeys(block.numbers, _SPENT)))
    if not rows:
        raise InputError("The file holds only empty lines. Save or export it again.")
    texts = [block for block in parts if not block.numbers]
    bulk = None
    if omitted := [block for block in parts if block.numbers]:
        bulk = Bulk(
            np.concatenate([block.lines for block in parts]),
            np.repeat([not block.numbers for block in parts], [len(b.lines) for b in parts]),
            {place: values[:rows] for place, values in numbers.items()},
            _joined([replace(block, columns=[*block.columns]) for block in parts], width),
            {block.decimal for block in omitted if block.decimal},
            {len(block.columns) for block in omitted},
        )
    lines = np.concatenate([block.lines for block in texts])
    fields = np.concatenate([block.fields for block in texts])
    return Grid(_joined(texts, width), lines, fields, {}, bulk, content[-1] not in b"\r\n")


def _joined(parts: list[Block], width: int) -> list[pa.Array]:
    """The blocks' columns end to end. Popping frees each block's share as its column is joined."""
    return [
        pa.concat_arrays(
            [b.columns.pop(0) if b.columns else pa.repeat("", len(b.lines)) for b in parts]
        )
        for _ in range(width)
    ]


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
    """The file's first lines, enough of them that a long preamble is outnumbered."""
    lines = islice(_text(content[: 1 << 20]), min(skip_rows, 1 << 20), None)
    return list(islice((line for line in lines if line.strip(PADDING + ",;|")), 400))
