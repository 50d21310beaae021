"""Questions put to a whole column of texts, answered from its bytes where that is quicker."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from nogam.numerics import Mask

PADDING = " \t\r\n\0\x0b\x0c\x1a\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"


def as_mask(flags: pa.Array) -> Mask:
    """Arrow's booleans as NumPy's."""
    return flags.fill_null(False).to_numpy(zero_copy_only=False)


def unpacked(cells: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """The cells' bytes end to end, and where each cell begins, with the end as the last entry."""
    data, bounds = cells.buffers()[2] or b"", _offsets(cells)
    used = np.frombuffer(data, np.uint8)[bounds[0] : bounds[-1]]
    return used, bounds - bounds[0] if bounds[0] else bounds


def _offsets(cells: pa.Array) -> np.ndarray:
    kind = np.int64 if cells.type == pa.large_string() else np.int32
    if not len(cells):
        return np.zeros(1, kind)
    return np.frombuffer(cells.buffers()[1], kind, cells.offset + len(cells) + 1)[cells.offset :]


def packed(data: np.ndarray | bytes, bounds: np.ndarray) -> pa.Array:
    """The inverse of `unpacked`."""
    kind = pa.large_string() if bounds.dtype == np.int64 else pa.string()
    buffers = [None, pa.py_buffer(bounds), pa.py_buffer(data)]
    return pa.Array.from_buffers(kind, len(bounds) - 1, buffers)


def filled(cells: pa.Array) -> Mask:
    """Which cells are not empty."""
    bounds = _offsets(cells)
    return bounds[1:] > bounds[:-1]


def holds(cells: pa.Array, characters: str) -> bool:
    """Whether any cell has one of these ASCII characters."""
    data = unpacked(cells)[0]
    return any((data == ord(character)).any() for character in characters)


def last_bytes(cells: pa.Array) -> np.ndarray:
    """The byte that ends each cell, or 0 for an empty one."""
    data, bounds = unpacked(cells)
    if not len(data):
        return np.zeros(len(cells), np.uint8)
    return data.take(bounds[1:] - 1) * (bounds[1:] > bounds[:-1])


def without_final_digit(cells: pa.Array) -> np.ndarray:
    """The positions of the cells that are filled and do not end as a plain number does."""
    last = last_bytes(cells)
    return np.flatnonzero((last - ord("0") > 9) & (last > 0))


def trimmed(cells: pa.Array) -> pa.Array:
    """The cells without padding."""
    data = unpacked(cells)[0].view(np.int8)  # bytes outside ASCII are negative
    return cells if data.min(initial=127) > ord(" ") else pc.utf8_trim(cells, PADDING)


def among(cells: pa.Array, words: frozenset[str]) -> Mask:
    """Which cells are one of the lower-case `words`, in any case."""
    listing, endings = _word_set(words, cells.type)
    found = np.diff(_offsets(cells)) >= min(map(len, words), default=0)
    if np.count_nonzero(found) > 1000:
        found &= endings.take(last_bytes(cells))
    places = np.flatnonzero(found)
    if len(places):
        found[places] = as_mask(pc.is_in(pc.utf8_lower(cells.take(places)), listing))
    return found


@lru_cache(maxsize=16)
def _word_set(words: frozenset[str], kind: pa.DataType) -> tuple[pa.Array, Mask]:
    """The words, and the bytes that one of them may end in."""
    endings = np.arange(256) > 127
    endings[[(b"\0" + form.encode())[-1] for word in words for form in (word, word.upper())]] = True
    return pa.array(sorted(words), kind), endings


def retyped(cells: pa.Array, change: Callable[[str], str]) -> pa.Array:
    """`change` on each distinct text, unless all are ASCII, which it must leave alone."""
    if unpacked(cells)[0].max(initial=0) < 128:
        return cells
    coded = pc.dictionary_encode(cells)
    changed = pa.array(list(map(change, coded.dictionary.to_pylist())), cells.type)
    return changed.take(coded.indices)
