"""Numbers as people write them: decimal commas, thousands, signs, units and gaps."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from nogam.numerics import Array, Mask
from nogam.wording import counted, joined, listed, quoted

# In a column of texts "none" or "unknown" is a category, so it takes the shorter list.
MISSING_TEXT = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "-nan", "nat", "null", "\\n", "?"}
    | {"??", "*", "**", "***", "-", "--", "---", ".", "..", "...", "\u2013", "\u2014", "…"}
    | {"#value!", "#div/0!", "#ref!", "#num!", "#name?", "#null!"}
)
MISSING = MISSING_TEXT | {"none", "nil", "missing", "unknown", "n.a", "n.d.", "nd", "n/d", ":", "_"}
PADDING = " \t\r\n\0\x0b\x0c\x1a\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"

_TYPED = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width forms
_TYPED |= dict.fromkeys((0x2212, 0x2010, 0x2011, 0x2012, 0x2013), ord("-"))
_TYPED |= dict.fromkeys((0xA0, 0x2007, 0x2009, 0x202F, 0x3000), ord(" ")) | {0x2019: ord("'")}
_SIGN = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺₪¢%‰]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|kr\.?|zł|Kč|Rs\.?)"
_UNIT = re.compile(r"[-+]?[0-9][0-9.,]* ?([A-Za-zµμ°Ω][A-Za-zµμ°Ω/²³]{0,7})")


def _digits(decimal: str) -> str:
    point, group = (r"\.", ",") if decimal == "." else (",", r"\.")
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})+"
    if decimal == ".":
        whole += r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"  # lakhs and crores
    return rf"(?:(?:{whole})(?:{point}[0-9]*)?|{point}[0-9]+)(?:[eE][-+]?[0-9]+|D[-+][0-9]+)?"


def _written(digits: str, unit: str = _SIGN) -> str:
    """The quotes are a spreadsheet's ways to keep a number as text."""
    return (
        rf"(?:'|=\")?(?P<before>[-+(]? ?(?:{_SIGN} ?)?[-+(]?)"
        rf"(?P<digits>{digits}|(?i:inf(?:inity)?|∞))(?P<after>\)? ?(?:{unit})?[-)]?)['\"]?"
    )


_ANY_NUMBER = _written(f"{_digits('.')}|{_digits(',')}")
_IS_NUMBER = re.compile(_ANY_NUMBER)
_PLAINLY_POINT = re.compile(r"(?<!\S)-?(?:0\.\d+|\d+\.(?:\d\d?|\d{4,}))(?!\S)")
_EITHER_WAY = r"^[^0-9.,]*[1-9][0-9]{0,2}[.,][0-9]{3}[^0-9.,]*$"


@dataclass(eq=False)
class Numbers:
    """A column that was read as numbers. NaN is missing; `strays` are the positions of words."""

    values: Array
    strays: Sequence[int] = ()
    gaps: list[str] = field(default_factory=list)
    signs: list[str] = field(default_factory=list)
    unsigned: int = 0
    grouped: bool = False


def is_number(cell: str) -> bool:
    """Whether one cell is a number under either decimal mark."""
    return len(cell) < 400 and bool(_IS_NUMBER.fullmatch(cell.translate(_TYPED)))


def is_quantity(cell: str) -> bool:
    """Whether one cell is a number, with or without a unit."""
    return is_number(cell) or bool(_UNIT.fullmatch(cell))


def spread(cells: pa.Array, count: int = 200) -> list[str]:
    """Some filled cells, from all over a column."""
    filled = np.flatnonzero(as_mask(pc.not_equal(cells, "")))
    step = max(1, len(filled) // count) | 1
    return cells.take(filled[::step]).to_pylist()


def as_mask(flags: pa.Array) -> Mask:
    """Arrow's booleans as NumPy's."""
    return flags.fill_null(False).to_numpy(zero_copy_only=False)


def among(cells: pa.Array, words: frozenset[str]) -> Mask:
    """Which cells are one of the lower-case `words`, in any case."""
    return as_mask(pc.is_in(pc.utf8_lower(cells), _word_set(words, cells.type)))


@lru_cache(maxsize=16)
def _word_set(words: frozenset[str], kind: pa.DataType) -> pa.Array:
    return pa.array(sorted(words), kind)


def decimal_evidence(cells: pa.Array) -> tuple[str | None, str | None]:
    """The decimal mark that a column proves, or else a cell that could be read either way."""
    head = " ".join(cells[:40].to_pylist())
    if "," not in head and len(_PLAINLY_POINT.findall(head)) > 5:
        return ".", None  # spares a wide table the patterns below, which are slow to compile
    doubtful = None
    for part in (cells[:200], cells):
        marked = pc.or_(pc.match_substring(part, "."), pc.match_substring(part, ","))
        part = _typed(part.filter(marked))
        if not len(part):
            continue
        either = pc.match_substring_regex(part, _EITHER_WAY)
        clear = part.filter(pc.invert(either))[:2000]
        point, comma = (
            as_mask(pc.match_substring_regex(clear, f"^{_written(_digits(mark), '[^0-9]*')}$"))
            for mark in ".,"
        )
        if point.sum() != comma.sum():
            return "." if point.sum() > comma.sum() else ",", None
        doubtful = next(iter(part.filter(either)[:1].to_pylist()), None)
    return None, doubtful


def looks_numeric(cells: pa.Array) -> bool:
    """A quick look, which spares the columns of text a full parse."""
    sample = [cell for cell in spread(cells, 25) if cell.lower() not in MISSING]
    return sum(map(is_quantity, sample)) >= 0.3 * len(sample)


def parse_numbers(cells: pa.Array, decimal: str, known: Array | None = None) -> Numbers | None:
    """Trimmed texts as numbers, or None for a column of texts. `known` are a workbook's numbers."""
    values = np.full(len(cells), np.nan) if known is None else known.copy()
    found = Numbers(values)
    open_ = np.isnan(values)
    gaps = among(cells, MISSING)
    found.gaps = sorted(set(pc.unique(cells.filter(gaps)).to_pylist()) - {""})
    todo = np.flatnonzero(open_ & ~gaps)
    rest = cells if len(todo) == len(cells) else cells.take(todo)
    plain = _as_floats(rest, decimal)
    if plain is None:
        bare = as_mask(pc.match_substring_regex(rest, f"^-?{_digits(decimal)}$"))
        values[todo[bare]] = _ungrouped(rest.filter(bare), decimal, found)
        todo = todo[~bare]
        _parse_dressed(_typed(rest.filter(~bare)), decimal, todo, found)
        found.strays = todo[np.isnan(values[todo])].tolist()
    else:
        values[todo] = plain
    numbers = values[~np.isnan(values)]
    if len(found.strays) >= max(len(numbers), 1) or not len(numbers):
        return None
    if len(found.strays) > len(numbers) / 10 and len(np.unique(numbers)) <= 10:
        return None  # categories such as 1, 2 and "3+"
    return found


def _as_floats(cells: pa.Array, decimal: str) -> Array | None:
    """The quick way, for a column of plain numbers. Failing is slow, so a few are tried first."""
    try:
        for part in (cells[:200], cells):
            if decimal == ",":  # "!" makes a cell with a point fail
                part = pc.replace_substring(pc.replace_substring(part, ".", "!"), ",", ".")
            floats = pc.cast(part, pa.float64())
    except pa.ArrowInvalid:
        return None
    return floats.to_numpy()


def _ungrouped(digits: pa.Array, decimal: str, found: Numbers) -> Array:
    """Cells that match `_digits`, as floats."""
    bare = digits
    for group in ", '" if decimal == "." else ". '":
        bare = pc.replace_substring(bare, group, "")
    found.grouped |= not bare.equals(digits)
    for old, new in ((",", "."), ("D", "e"), ("∞", "inf")):
        bare = pc.replace_substring(bare, old, new)
    return pc.cast(bare, pa.float64()).to_numpy()


def _typed(cells: pa.Array) -> pa.Array:
    return retyped(cells, lambda cell: cell.translate(_TYPED))


def retyped(cells: pa.Array, change: Callable[[str], str]) -> pa.Array:
    """`change` on each distinct text, unless all are ASCII, which it must leave alone."""
    if pc.all(pc.string_is_ascii(cells)).as_py() is not False:
        return cells
    packed = pc.dictionary_encode(cells)
    changed = pa.array(list(map(change, packed.dictionary.to_pylist())), cells.type)
    return changed.take(packed.indices)


def _parse_dressed(cells: pa.Array, decimal: str, places: np.ndarray, found: Numbers) -> None:
    """Fill in the numbers that carry groups, signs, brackets or the column's one unit."""
    numbers = np.count_nonzero(~np.isnan(found.values))
    sample = spread(cells, 60)
    units = [match[1] for match in map(_UNIT.fullmatch, sample) if match]
    unit = _SIGN
    if len(set(units)) == 1 and len(units) > 0.8 * len(sample) and len(cells) > numbers:
        unit = f"{_SIGN}|{units[0]}"
    parts = pc.extract_regex(cells, f"^{_written(_digits(decimal), unit)}$")
    matched = as_mask(parts.is_valid())
    before, digits, after = parts.filter(matched).flatten()
    space = pa.scalar(" ", before.type)
    dress = pc.dictionary_encode(pc.binary_join_element_wise(before, after, space))
    forms = dress.dictionary.to_pylist()
    form_of = dress.indices.to_numpy()
    factor = np.array([_factor(form) for form in forms])[form_of]
    found.values[places[matched]] = factor * _ungrouped(digits, decimal, found)
    signs = [re.sub(r"[-+() ]", "", form) for form in forms]
    found.signs = sorted(set(signs) - {""})
    found.unsigned = int(numbers + np.array([not sign for sign in signs])[form_of].sum())


def _factor(dress: str) -> float:
    """-1 for a minus on either side or for an accountant's brackets; NaN for a muddle."""
    marks = "".join(re.findall(r"[-+()]", dress))
    return {"": 1.0, "+": 1.0, "-": -1.0, "()": -1.0, "(-)": -1.0}.get(marks, np.nan)


def number_notes(
    columns: dict[str, tuple[pa.Array, Numbers]], row_name: Callable[[int], object]
) -> list[str]:
    """What was done to the texts of these columns to get numbers."""
    said = []
    gapped = [name for name, (_, found) in columns.items() if found.gaps]
    if gapped:
        gaps = sorted({gap for name in gapped for gap in columns[name][1].gaps})
        said.append(f"Read {listed(gaps)} as missing in {listed(gapped)}.")
    if grouped := [name for name, (_, found) in columns.items() if found.grouped]:
        said.append(f"Thousands separators were removed in {listed(grouped)}.")
    for name, (cells, found) in columns.items():
        if found.signs:
            mixed = len(found.signs) > 1 or found.unsigned
            said.append(
                f"Dropped {listed(found.signs)} from the numbers in {quoted(name)}, which are "
                "taken as written."
                + (" Its cells do not all carry the same sign: check their units." if mixed else "")
            )
        if found.strays:
            places = [
                f"{quoted(cells[i].as_py(), 30)} in row {row_name(i)}" for i in found.strays[:5]
            ]
            more = [f"{len(found.strays) - 5:,} more"] if len(found.strays) > 5 else []
            said.append(
                f"{quoted(name)} is numeric but for {counted(len(found.strays), 'cell')}, read as "
                f"missing: {joined(places + more)}."
            )
    return said
