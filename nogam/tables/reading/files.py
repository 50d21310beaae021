"""From a file to a DataFrame. Its kind is told by its content, never by its name."""

from __future__ import annotations

import re
from contextlib import nullcontext, suppress
from dataclasses import asdict, dataclass, field, replace

import pandas as pd

from nogam.errors import InputError
from nogam.tables.limits import MAX_RECORDS_BYTES, MEGABYTE
from nogam.tables.reading.archives import SUFFIXES as SUFFIXES
from nogam.tables.reading.archives import ZIP, Unpacked, unpack
from nogam.tables.reading.formats.arff import ARFF_START, read_arff
from nogam.tables.reading.formats.labelled import (
    PROGRAMS,
    SAS_CATALOG,
    labelled_kind,
    read_labelled,
)
from nogam.tables.reading.formats.records import JSON_START, ORIENTATIONS, read_json
from nogam.tables.reading.formats.workbooks import read_sheet
from nogam.tables.reading.grids.assembly import Assembled, assemble
from nogam.tables.reading.grids.grid import Grid, TextNeeded
from nogam.tables.reading.options import NOTES, ReadOptions
from nogam.tables.reading.sources import Source, read_bytes
from nogam.tables.reading.text.decoding import SAVE_AS, to_utf8
from nogam.tables.reading.text.delimited import guess_separator, split, split_again
from nogam.wording import joined

_FOREIGN = {
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|\x04\x22\x4d\x18": (
        "The file is compressed or packed, but not as gzip, zip, tar, bzip2 or xz. Unpack it first."
    ),
    rb"%PDF-": f"The file is a PDF document. {SAVE_AS}",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": f"The file is a picture. {SAVE_AS}",
    rb"RD[ABX][23]\n|[AX]\n\0\0": f"The file is R's own, and cannot be read. {SAVE_AS}",
    rb"\x80[\x02-\x05]": f"The file is a binary Python pickle, which is never opened. {SAVE_AS}",
    rb"SQLite format|\x89HDF|\x93NUMPY|MATLAB \d\.\d MAT|CDF[\x01\x02\x05]|Obj\x01": (
        f"The file is in another program's binary format. {SAVE_AS}"
    ),
    SAS_CATALOG: "The file holds SAS's value labels alone. Zip it with its sas7bdat file.",
}
_MARKUP = re.compile(rb"\s*<(!doctype|html|\?xml|table)\b", re.I)
_COLUMNAR = re.compile(rb"(?P<parquet>PAR1[^ -~])|ARROW1\0|FEA1\0|\xff{4}..\0\0", re.S)


@dataclass(frozen=True, eq=False)
class LoadedTable:
    """A file as it was read.

    Attributes:
        data: numeric columns as floats, labelled ones as categories, the others as text.
        format: "text", "xlsx", "xls", "ods", "parquet", "feather", "json", "arff", "spss",
            "stata" or "sas".
        sheets: a workbook's sheets that are not empty, an archive's several tables, or the two
            ways to read JSON objects within an object.
        options: the overrides, with every guess filled in. None does not apply to this format.
        notes: whatever was skipped, changed or in doubt.
        readings: where the encoding was a close guess, the likely ones, best first, each with
            the words that it reads differently.
    """

    data: pd.DataFrame
    format: str
    sheets: tuple[str, ...]
    options: ReadOptions
    notes: list[str]
    readings: dict[str, str] = field(default_factory=dict)


def read_table(
    source: Source,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    skip_rows: int | None = None,
    header_rows: int | None = None,
    skip_footer: int | None = None,
) -> pd.DataFrame:
    r"""Read a table from a path, bytes or an open file.

    It may be delimited text, a workbook, SPSS, Stata, SAS, JSON, ARFF, Parquet or Feather, and
    packed or not. Whatever is left None is guessed. Notes on what was skipped or in doubt travel
    with the DataFrame, and `discover` repeats them in `Result.notes`.

    Args:
        source: a path, the file's bytes, or an open file. Its kind is told by its content.
        sheet: a workbook's sheet or an archive's file, by name. For JSON objects within an
            object, what the outer keys name: "columns" or "rows".
        encoding: a text file's encoding, such as "cp1252".
        separator: between a text file's cells: one character, or "comma", "semicolon", "tab",
            "pipe" or "whitespace".
        decimal: the decimal mark, "." or ",". The other one may then group thousands.
        skip_rows: rows above the header, empty ones included.
        header_rows: rows of names; 0 if there are none.
        skip_footer: rows below the data, empty ones not counted.

    Returns:
        A row per observation. Numbers are floats with NaN at gaps, labelled columns are
        categories, and the others are texts.

    Raises:
        InputError: the file holds no table, is damaged or is over a limit, or an override is
            not valid.

    >>> read_table(b"Trial 7\ndose;gain\n1,5;20 %\n2,5;?\n3,5;40 %\n")
       dose  gain
    0   1.5  20.0
    1   2.5   NaN
    2   3.5  40.0
    """
    options = ReadOptions(sheet, encoding, separator, decimal, skip_rows, header_rows, skip_footer)
    return load_table(source, options).data


def load_table(source: Source, options: ReadOptions | None = None) -> LoadedTable:
    """Read a table as `read_table` does, and give the guesses and notes with it.

    Args:
        source: a path, the file's bytes, or an open file.
        options: overrides of the reader's guesses. None leaves all to the reader.

    Raises:
        InputError: the file holds no table, is damaged or is over a limit.
    """
    given = options or ReadOptions()
    file = unpack(read_bytes(source), given.sheet)
    table = _read(file, replace(given, sheet=file.sheet))
    notes = file.notes + table.notes
    idle = [
        name.replace("_", " ")
        for name, value in (asdict(given) | {"sheet": file.sheet}).items()
        if value is not None and getattr(table.options, name) is None
    ]
    if idle:
        kind = table.format
        notes.append(f"The choice of {joined(idle)} has no effect on a file of this kind ({kind}).")
    if table.data.empty:
        raise InputError("The file has no rows of data. It needs a row per observation.")
    if file.member:
        inner = [f"{file.member}:{name}" for name in table.sheets if len(table.sheets) > 1]
        sheet = f"{file.member}:{table.options.sheet}" if inner else file.member
        options = replace(table.options, sheet=sheet)
        table = replace(table, sheets=(*file.members, *inner), options=options)
    table.data.attrs[NOTES] = notes
    return replace(table, notes=notes)


def _read(file: Unpacked, given: ReadOptions) -> LoadedTable:
    content, file.content = file.content, b""  # so that recoding a text frees its first form
    for start, refusal in _FOREIGN.items():
        if re.match(start, content, re.DOTALL):
            raise InputError(refusal)
    if found := _COLUMNAR.match(content):
        from nogam.tables.reading.formats.parquet import read_feather, read_parquet

        data, notes = read_parquet(content) if found["parquet"] else read_feather(content)
        return LoadedTable(data, found.lastgroup or "feather", (), ReadOptions(), notes)
    if kind := labelled_kind(content):
        used = ReadOptions(encoding=None if kind == "por" else given.encoding)
        data, notes = read_labelled(content, kind, used.encoding, file.catalog)
        return LoadedTable(data, PROGRAMS[kind].lower(), (), used, notes)
    if content.startswith((*ZIP, b"\xd0\xcf\x11\xe0")):
        grid, kind, sheet, sheets, notes = read_sheet(content, given.sheet)
        used = replace(given, sheet=sheet, encoding=None, separator=None)
        data, used, remarks = _from_grid(grid, given, used)
        return LoadedTable(data, kind, tuple(sheets), used, notes + remarks)
    content, encoding, notes, readings = to_utf8(content, given.encoding)
    table = _from_text(content, replace(given, encoding=encoding))
    return replace(table, notes=notes + table.notes, readings=readings)


def _from_text(content: bytes, given: ReadOptions) -> LoadedTable:
    if _MARKUP.match(content[:1000]):
        raise InputError(f"The file is HTML or XML. {SAVE_AS}")
    kind = "json" if JSON_START.match(content) else "arff" if ARFF_START.match(content) else "text"
    if kind != "text" and len(content) > MAX_RECORDS_BYTES:
        raise InputError(
            f"The file is larger than {MAX_RECORDS_BYTES // MEGABYTE} MB, which is the limit for "
            f"{kind.upper()}. Save it as CSV or Parquet."
        )
    if kind == "json":
        data, used, notes = read_json(content, given)
        return LoadedTable(data, kind, ORIENTATIONS if used.sheet else (), used, notes)
    if kind == "arff":
        (data, notes), used = read_arff(content), ReadOptions(encoding=given.encoding)
    else:
        data, used, notes = _from_delimited(content, replace(given, sheet=None))
    return LoadedTable(data, kind, (), used, notes)


def _from_delimited(content: bytes, given: ReadOptions) -> Assembled:
    separator = given.separator or guess_separator(content, given.skip_rows or 0)
    used = replace(given, separator=separator)
    grid = split(content, separator, convert=True)
    # A refusal counts rows, so it too must come from a grid that has them all.
    with suppress(TextNeeded, InputError) if grid.bulk else nullcontext():
        return _from_grid(grid, given, used)
    del grid
    return _from_grid(split(content, separator), given, used)


def _from_grid(grid: Grid, given: ReadOptions, used: ReadOptions) -> Assembled:
    inner = split_again(grid) if given.separator is None else None
    data, used, notes = assemble(inner or grid, used)
    if inner:
        notes.insert(0, "Each row was held in a single cell, and was split into columns.")
    return data, used, notes
