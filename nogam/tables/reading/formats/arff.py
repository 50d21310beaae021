"""Weka's ARFF, dense or sparse, with the names and the nominal values that it declares."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd
import pyarrow as pa

from nogam.errors import InputError
from nogam.tables.limits import refuse_shape
from nogam.tables.preparing.columns.frames import text_series, unique_names
from nogam.tables.reading.grids.assembly import convert
from nogam.tables.reading.options import ReadOptions
from nogam.wording import counted, quoted

ARFF_START = re.compile(rb"(?i)(\s*+%[^\r\n]*+)*+\s*+@(relation|attribute)\s")
_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s+({_QUOTED}|[^\s{{]+)\s*(\S.*)")
# A quoted value, a remark, or a bare value, which may hold spaces if a comma ends it.
_VALUE = re.compile(rf"{_QUOTED}|%.*|[^\s,{{}}%]+(?: +[^\s,{{}}%]+)*+(?=\s*,)|[^\s,{{}}%]+")
_WORD = re.compile(rf"{_QUOTED}|%.*|[^\s,{{}}%]+")


def read_arff(content: bytes) -> tuple[pd.DataFrame, list[str]]:
    """Read an ARFF file into a table, with notes."""
    stripped = (line.strip().decode() for line in content.splitlines())
    lines = ((at, line) for at, line in enumerate(stripped, start=1) if line[:1] not in "%")
    given, kinds = [], []
    for _, line in lines:
        if line.lower().startswith("@data"):
            break
        if found := _ATTRIBUTE.match(line):
            given.append(_plain(found[1]))
            kinds.append(found[2])
    if any(kind.lower().startswith("relational") for kind in kinds):
        raise InputError("The ARFF file has a table within each row. Save a flat one.")
    names, notes = unique_names(given)
    labels = [_labels(kind) if kind.startswith("{") else [] for kind in kinds]
    absent = [options[0] if options else "0" for options in labels]
    numbers, rows, weighted = [], [], False
    for number, line in lines:
        if weight := line.endswith("}") and re.search(r",\s*\{[-+.0-9eE ]+\}$", line):
            line, weighted = line[: weight.start()], True
        rows.append(_row(line, number, absent))
        numbers.append(number)
        refuse_shape(len(rows), len(names))
    if not rows:
        raise InputError("The ARFF file has no rows below '@data'. It may be cut off.")
    if weighted:
        notes.append("The file gives its rows weights, which are not used.")
    cells = {
        name: pa.array([row[at] for row in rows], pa.string()) for at, name in enumerate(names)
    }
    numeric = [n for n, k in zip(names, kinds, strict=True) if re.match("(?i)num|real|int", k)]
    data, _, remarks = convert(
        {name: cells[name] for name in numeric}, ReadOptions(decimal="."), np.array(numbers), {}
    )
    columns = {}
    for name, options in zip(names, labels, strict=True):
        if options:
            texts = cells[name].to_pandas()
            seen = dict.fromkeys(texts[texts != ""].unique())
            order = dict.fromkeys([*(label for label in options if label in seen), *seen])
            columns[name] = pd.Series(pd.Categorical(texts.mask(texts == ""), list(order)))
        else:
            columns[name] = data[name] if name in data else text_series(cells[name])
    return pd.DataFrame(columns), notes + remarks


def _labels(kind: str) -> list[str]:
    return _values(kind[1 : kind.rfind("}")] + ",", _VALUE)


def _values(line: str, pattern: re.Pattern[str]) -> list[str]:
    return [_plain(word) for word in pattern.findall(line) if word[0] != "%"]


def _plain(word: str) -> str:
    if len(word) > 1 and word[0] == word[-1] and word[0] in "'\"":
        return re.sub(r"\\(.)", lambda found: " " if found[1] in "nrt" else found[1], word[1:-1])
    return "" if word == "?" else word


def _row(line: str, number: int, absent: list[str]) -> list[str]:
    """The cells of one line of data. A sparse line lists places and values.

    The cells that it does not list are those of `absent`.
    """
    if line.startswith("{"):
        words, row = _values(line, _WORD), absent.copy()
        places = [
            int(word) if re.fullmatch("[0-9]{1,9}", word) else len(row) for word in words[::2]
        ]
        if len(words) % 2 or max(places, default=-1) >= len(row):
            raise InputError(
                f"Line {number:,} of the ARFF file, {quoted(line)}, is broken. Mend it."
            )
        for place, word in zip(places, words[1::2], strict=True):
            row[place] = word
        return row
    if re.search(r"""['"%\s]""", line):
        row = _values(f"{line}," if "," in line else line, _VALUE)
    else:
        row = ["" if word == "?" else word for word in line.removesuffix(",").split(",")]
    if len(row) != len(absent):
        raise InputError(
            f"Line {number:,} of the ARFF file has {counted(len(row), 'value')} for "
            f"{counted(len(absent), 'attribute')}. Mend it: a missing value is written '?'."
        )
    return row
