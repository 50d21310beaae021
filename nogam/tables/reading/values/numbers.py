"""Numbers as people write them: decimal commas, thousands, signs, units and gaps."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from nogam.numerics import Array, Mask
from nogam.tables.reading.values import bounds, units
from nogam.tables.reading.values.cells import PADDING as PADDING
from nogam.tables.reading.values.cells import (
    among,
    as_mask,
    filled,
    holds,
    packed,
    retyped,
    unpacked,
)
from nogam.wording import counted, joined, listed, quoted

# In a column of texts "none" or "unknown" is a category, so it takes the shorter list.
MISSING_TEXT = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "-nan", "nat", "null", "\\n", "?"}
    | {"??", "*", "**", "***", "-", "--", "---", ".", "..", "...", "\u2013", "\u2014", "…"}
    | {"#value!", "#div/0!", "#ref!", "#num!", "#name?", "#null!"}
)
MISSING = MISSING_TEXT | {"none", "nil", "missing", "unknown", "n.a", "n.d.", "nd", "n/d", ":", "_"}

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
_SCALING = f"{units.UNIT} ?{_SIGN}?|{_SIGN}"
_SCALED = re.compile(_written(f"{_digits('.')}|{_digits(',')}", _SCALING))
_LIST = r"^[0-9]{1,2}(, ?[0-9]{1,2}){2,}$"  # the codes of several choices
_PLAINLY_POINT = re.compile(r"(?<!\S)-?(?:0\.\d+|\d+\.(?:\d\d?|\d{4,}))(?!\S)")
_CODE = re.compile(
    r"(?!(?:[A-Z]?[a-z]+\.? )+[0-9]|[-+]?[0-9.,]+(?: |[a-zµ°%]{2}))"  # "about 7", "7kg"
    r"(?=.*[0-9])(?=.*[A-Za-z])[A-Za-z0-9][-A-Za-z0-9_/. ]*"
)
_STEP = re.compile(r"[0-9]{1,2} ?[-\u2013=:.()]+ ?\w.*|.*[^\W0-9] ?\([0-9]{1,2}\)")
_EITHER_WAY = r"^[^0-9.,]*[1-9][0-9]{0,2}[.,][0-9]{3}[^0-9.,]*$"


@dataclass(eq=False)
class Numbers:
    """A column that was read as numbers. NaN is missing; `strays` are the positions of words.

    `parsed` are the positions that were given as texts.
    `ends` gives, for "lowest" and "highest", the cells such as `<0.5` and the value that they took.
    `scale` says how units were converted. `duration` is the position of one, if they are durations.
    """

    values: Array
    parsed: np.ndarray
    strays: Sequence[int] = ()
    gaps: list[str] = field(default_factory=list)
    signs: list[str] = field(default_factory=list)
    unsigned: int = 0
    grouped: bool = False
    ends: dict[str, tuple[np.ndarray, float]] = field(default_factory=dict)
    scale: units.Scale | None = None
    duration: int | None = None

    def texts(self, cells: pa.Array, positions: Sequence[int] | np.ndarray) -> pa.Array:
        """How these positions were written, given the `cells` that were parsed."""
        return cells.take(np.searchsorted(self.parsed, positions))


def is_number(cell: str) -> bool:
    """Whether one cell is a number under either decimal mark."""
    return len(cell) < 400 and bool(_IS_NUMBER.fullmatch(cell.translate(_TYPED)))


def is_quantity(cell: str) -> bool:
    """Whether one cell is a number, with or without a unit or a bound."""
    return (
        is_number(cell) or bool(_UNIT.fullmatch(cell)) or bounds.is_bound(cell) or _is_scaled(cell)
    )


def _is_scaled(cell: str) -> bool:
    return len(cell) < 60 and bool(_SCALED.fullmatch(cell.translate(_TYPED)))


def is_code(cell: str) -> bool:
    """Whether one cell mixes letters and digits as codes do: B12 or 7A, but not `7 kg`."""
    return bool(_CODE.fullmatch(cell[:60])) and not is_number(cell)


def is_step(cell: str) -> bool:
    """Whether one cell is a step of a scale with its number in it: `5 - Very much`, or `2-4`."""
    return bool(_STEP.fullmatch(cell[:200]))


def spread(cells: pa.Array, count: int = 200) -> list[str]:
    """Some filled cells, from all over a column."""
    if len(cells) > 200 * count:  # unless the column is nearly empty, a part of it is enough
        some = cells.take(np.arange(0, len(cells), len(cells) // (20 * count) | 1))
        cells = some if np.count_nonzero(filled(some)) > count else cells
    places = np.flatnonzero(filled(cells))
    step = max(1, len(places) // count) | 1
    return cells.take(places[::step]).to_pylist()


def decimal_evidence(cells: pa.Array) -> tuple[str | None, str | None]:
    """The decimal mark that a column proves, or else a cell that could be read either way."""
    head = " ".join(cells[:40].to_pylist())
    if "," not in head and len(_PLAINLY_POINT.findall(head)) > 5:
        return ".", None  # spares a wide table the patterns below, which are slow to compile
    doubtful = None
    for part in (cells[:200], cells):
        if not holds(part, ".,"):
            continue
        part = _typed(part.filter(_shaped(part, "[.,]")))
        either = _shaped(part, _EITHER_WAY)
        clear = part.filter(~either)[:2000]
        point, comma = (
            as_mask(pc.match_substring_regex(clear, f"^{_written(_digits(mark), '[^0-9]*')}$"))
            for mark in ".,"
        )
        if point.sum() != comma.sum():
            return "." if point.sum() > comma.sum() else ",", None
        doubtful = next(iter(part.filter(either)[:1].to_pylist()), None)
    return None, doubtful


def looks_numeric(cells: pa.Array) -> bool:
    """Whether a few cells look like numbers, which spares the columns of text a full parse."""
    head = cells[:500]
    if holds(head, ","):
        if np.count_nonzero(_shaped(head, _LIST)) > 1:
            return False
    elif len(head) and as_floats(head, ".") is not None:
        return True
    sample = [cell for cell in spread(cells, 25) if cell.lower() not in MISSING]
    return sum(is_quantity(x) or units.is_duration(x) for x in sample) >= 0.3 * len(sample)


def parse_numbers(
    cells: pa.Array, decimal: str, known: Array | None = None, name: str | None = None
) -> Numbers | None:
    """Trimmed texts as numbers, or None for a column of texts.

    With `known` numbers, the cells are those of its NaNs alone, and it is filled in. Given the
    column's `name`, times of day stay texts. Without one, they are durations too.
    """
    values = np.full(len(cells), np.nan) if known is None else known
    todo, rest = np.flatnonzero(np.isnan(values)), cells
    found = Numbers(values, todo)
    gaps = among(rest, MISSING)
    if gaps.any():
        found.gaps = sorted(set(pc.unique(rest.filter(gaps)).to_pylist()) - {""})
        todo, rest = todo[~gaps], rest.filter(~gaps)
    plain = as_floats(rest, decimal)
    if plain is not None:
        values[todo] = plain
        return found if np.isfinite(plain[:1]).any() or not np.isnan(values).all() else None
    bare = _shaped(rest, f"^-?{_digits(decimal)}$")
    values[todo[bare]] = _ungrouped(rest if bare.all() else rest.filter(bare), decimal, found)
    if bare.all():
        return found
    todo, rest = todo[~bare], _typed(rest.filter(~bare))
    if len(rest) > bare.sum() and any(map(units.is_duration, spread(rest, 25))):
        return _as_durations(rest, todo, found, name)
    sides, rest = bounds.split_bounds(rest)
    _parse_dressed(rest, decimal, todo, found)
    ends = bounds.settle(values, todo, sides)
    if ends is None:
        return None
    found.ends = ends
    found.strays = todo[np.isnan(values[todo])].tolist()
    return None if _is_text(values, found.texts(cells, found.strays)) else found


def _as_durations(
    cells: pa.Array, places: np.ndarray, found: Numbers, name: str | None
) -> Numbers | None:
    """Fill in the cells' seconds. None for times of day, and where many cells are no durations."""
    first = spread(cells, 25)
    hourly = all(cell.count(":") == 1 for cell in first)  # as a time of day, 14:30 has hours
    clocks = name is not None and all(re.fullmatch(r"[\d:.,]+", cell) for cell in first)
    seconds = units.durations(cells)
    unread = np.isnan(seconds)
    if unread.mean() > 0.1 or np.nan_to_num(found.values).any():  # a bare number has no unit
        return None
    if clocks and units.is_time_of_day(name or "", seconds * 60 if hourly else seconds):
        return None
    found.values[places], found.strays = seconds, places[unread].tolist()
    found.duration = int(places[~unread][0])
    return found


def _is_text(values: Array, words: pa.Array) -> bool:
    """Whether a column with these numbers and these other cells holds labels or codes."""
    numbers = values[~np.isnan(values)]
    if len(words) >= len(numbers):
        return True
    if not len(words):
        return False
    levels, sample = np.unique(numbers), spread(words)
    whole = bool(levels[0] >= 0 and (levels == np.rint(levels)).all())
    if len(levels) <= 11 and len(words) > len(numbers) / 10:
        return True
    if len(levels) <= 11 and whole and len(words) > 1:  # a scale, some of whose steps are worded
        lacks_an_end = (levels[0], levels[-1]) in ((2, 4), (2, 5), (2, 6), (2, 7), (2, 9), (1, 9))
        if all(map(is_step, sample)) or (lacks_an_end and len(set(sample)) <= 2):
            return True
    # A measurement with a letter behind it is flagged or mistyped. Only whole numbers end in one.
    codes = [cell for cell in sample if is_code(cell) and (whole or cell[0].isalpha())]
    count = len(words) * len(codes) / len(sample)
    return count >= max(2, len(numbers) / 100) or (whole and len(set(codes)) >= 10)


def _shaped(cells: pa.Array, pattern: str) -> Mask:
    """Which cells match a pattern that tells digits apart only as a leading 0 or not.

    A long column of numbers has few shapes, such as -11,111.11, and each is matched once.
    """
    if len(cells) < 5000:
        return as_mask(pc.match_substring_regex(cells, pattern))
    data, starts = unpacked(cells)
    digit = data - ord("0") < 10
    leading_zero = data == ord("0")
    leading_zero[1:] &= ~digit[:-1]
    first = starts[starts < len(data)]
    leading_zero[first] = data[first] == ord("0")
    shapes = data - (data - ord("1")) * (digit & ~leading_zero)
    coded = pc.dictionary_encode(packed(shapes, starts))
    return as_mask(pc.match_substring_regex(coded.dictionary, pattern)).take(coded.indices)


def as_floats(cells: pa.Array, decimal: str) -> Array | None:
    """A column of plain numbers as floats, or None. Failing is slow, so it goes in stretches."""
    if decimal == ",":
        if holds(cells, "."):
            return None
        cells = _swapped(cells, ",", ".")
    cuts = [0, *range(min(200, len(cells)), len(cells), 1 << 16), len(cells)]
    try:
        parts = [pc.cast(cells[start:stop], pa.float64()) for start, stop in pairwise(cuts)]
    except pa.ArrowInvalid:
        return None
    return np.concatenate(parts)


def _swapped(cells: pa.Array, old: str, new: str) -> pa.Array:
    data, starts = unpacked(cells)
    return packed(data ^ (data == ord(old)) * np.uint8(ord(old) ^ ord(new)), starts)


def _ungrouped(digits: pa.Array, decimal: str, found: Numbers) -> Array:
    """Cells that match `_digits`, as floats."""
    for group in ", '" if decimal == "." else ". '":
        if holds(digits, group):
            digits, found.grouped = pc.replace_substring(digits, group, ""), True
    for old, new in (",.", "De"):
        digits = _swapped(digits, old, new) if holds(digits, old) else digits
    digits = retyped(digits, lambda cell: cell.replace("∞", "inf"))
    return pc.cast(digits, pa.float64()).to_numpy()


def _typed(cells: pa.Array) -> pa.Array:
    return retyped(cells, lambda cell: cell.translate(_TYPED))


def _parse_dressed(cells: pa.Array, decimal: str, places: np.ndarray, found: Numbers) -> None:
    """Fill in the numbers that carry groups, signs, brackets or units."""
    numbers = int(np.count_nonzero(~np.isnan(found.values)))
    matched, digits, forms, form_of = _undressed(cells, decimal, _SCALING)
    signs = [re.sub(r"[-+() ]", "", form) for form in forms]
    suffixes = [re.sub(f"^{_SIGN}|{_SIGN}$", "", sign) for sign in signs]
    if matched.mean() > 0.8:  # else they may be codes: 1A to 9M
        bare = numbers > 0 or "" in suffixes
        found.scale = units.common_scale(set(suffixes) - {""}, signs != suffixes, bare)
    if found.scale is None:
        if any(suffixes) or not matched.all():
            matched, digits, forms, form_of = _undressed(cells, decimal, _one_unit(cells, numbers))
        signs = [re.sub(r"[-+() ]", "", form) for form in forms]
        sizes = np.ones(len(forms))
    else:
        sizes = np.array([found.scale.factors.get(suffix, 1.0) for suffix in suffixes])
    factor = (sizes * [_factor(form) for form in forms])[form_of]
    amounts = factor * _ungrouped(digits, decimal, found)
    if found.scale is not None:
        amounts = np.array([float(f"{x:.15g}") for x in amounts])  # 1.1 kg is 1100 g exactly
        if not found.scale.unit:
            signs = [sign.replace(x, "", 1) for sign, x in zip(signs, suffixes, strict=True)]
    found.values[places[matched]] = amounts
    found.signs = sorted(set(signs) - {""})
    found.unsigned = int(numbers + np.array([not sign for sign in signs])[form_of].sum())


def _one_unit(cells: pa.Array, numbers: int) -> str:
    """A pattern for the signs, and for a unit that most cells have beside so many bare numbers."""
    sample = spread(cells, 60)
    found = [match[1] for match in map(_UNIT.fullmatch, sample) if match]
    if len(set(found)) != 1 or len(found) <= 0.8 * len(sample) or len(cells) <= numbers:
        return _SIGN
    lettered = len(found[0]) == 1 and found[0].isupper() and numbers > len(cells) / 10
    return _SIGN if lettered else f"{_SIGN}|{found[0]}"  # 12A beside 12 is a code


def _undressed(
    cells: pa.Array, decimal: str, unit: str
) -> tuple[Mask, pa.Array, list[str], np.ndarray]:
    """Which cells are numbers, their digits, the forms of what surrounds those, and each one's."""
    parts = pc.extract_regex(cells, f"^{_written(_digits(decimal), unit)}$")
    matched = as_mask(parts.is_valid())
    before, digits, after = parts.filter(matched).flatten()
    space = pa.scalar(" ", before.type)
    dress = pc.dictionary_encode(pc.binary_join_element_wise(before, after, space))
    return matched, digits, dress.dictionary.to_pylist(), dress.indices.to_numpy()


def _factor(dress: str) -> float:
    """A number's sign: -1 for a minus on either side or for brackets, and NaN for a muddle."""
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
        if found.duration is not None:
            example = found.texts(cells, [found.duration])[0].as_py()
            unit = (
                "seconds, or minutes if those are hours" if example.count(":") == 1 else "seconds"
            )
            said.append(
                f"Read {quoted(name)} as durations: {quoted(example)} is "
                f"{found.values[found.duration]:,.12g} {unit}."
            )
        if found.scale is not None:
            said.append(_on_scale(name, found.scale, found.unsigned))
        if found.signs and not (found.scale and found.scale.unit):
            mixed = len(found.signs) > 1 or found.unsigned
            said.append(
                f"Dropped {listed(found.signs)} from the numbers in {quoted(name)}, which are "
                "taken as written."
                + (" Its cells do not all carry the same sign: check their units." if mixed else "")
            )
        for end, (rows, value) in found.ends.items():
            written = listed(pc.unique(found.texts(cells, rows)).to_pylist(), 3)
            said.append(
                f"Read {written} in {quoted(name)} as {value:.12g}, the column's {end} value "
                f"({counted(len(rows), 'cell')})."
            )
        if found.strays:
            places = [
                f"{quoted(found.texts(cells, [i])[0].as_py(), 30)} in row {row_name(i)}"
                for i in found.strays[:5]
            ]
            more = [f"{len(found.strays) - 5:,} more"] if len(found.strays) > 5 else []
            said.append(
                f"{quoted(name)} is numeric but for {counted(len(found.strays), 'cell')}, read as "
                f"missing: {joined(places + more)}."
            )
    return said


def _on_scale(name: str, scale: units.Scale, bare: int) -> str:
    unit = f" {scale.unit}" if scale.unit else ""
    steps = sorted((size, each) for each, size in scale.factors.items() if size != 1)
    sizes = joined(f"1 {each} as {size:,.12g}{unit}" for size, each in steps)
    note = f"Read {sizes} in {quoted(name)}." if steps else f"{quoted(name)} is in{unit}."
    if bare and unit:
        note += f" Numbers with no unit were taken in{unit} ({counted(bare, 'cell')}): check them."
    return note
