"""From a file to a DataFrame. Its kind is told by its content, never by its name."""

from __future__ import annotations

import re
from dataclasses import asdict, dataclass, replace

import pandas as pd

from nogam.errors import InputError
from nogam.tables.reading.assembly import assemble
from nogam.tables.reading.decoding import to_utf8
from nogam.tables.reading.delimited import guess_separator, split, split_again
from nogam.tables.reading.options import NOTES, ReadOptions
from nogam.tables.reading.sources import Source, read_bytes
from nogam.tables.reading.workbooks import read_sheet
from nogam.wording import joined

_SAVE_AS = "Save the table as CSV, xlsx, xls, ods or Parquet."
_FOREIGN = {
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!\x1a", b"\x28\xb5\x2f\xfd"): (
        "The file is compressed. Unpack it first."
    ),
    (b"%PDF-",): f"The file is a PDF document. {_SAVE_AS}",
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF89a"): f"The file is a picture. {_SAVE_AS}",
    (b"$FL2@", b"<stata_dta>", b"SQLite format", b"\x89HDF", b"ARROW1", b"\x93NUMPY"): (
        f"The file is in another program's binary format. {_SAVE_AS}"
    ),
}
_MARKUP = re.compile(rb'\s*(<(!doctype|html|\?xml|table)\b|(\[\s*)?\{\s*"[^"\n]*"\s*:)', re.I)


@dataclass(frozen=True, eq=False)
class Table:
    """A file as it was read.

    Attributes:
        data: numeric columns as floats, the others as text.
        format: "text", "xlsx", "xls", "ods" or "parquet".
        sheets: a workbook's sheets that are not empty.
        options: the overrides, with every guess filled in. None does not apply to this format.
        notes: whatever was skipped, changed or in doubt.
    """

    data: pd.DataFrame
    format: str
    sheets: tuple[str, ...]
    options: ReadOptions
    notes: list[str]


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
    r"""Read delimited text, xlsx, xls, ods or Parquet from a path, bytes or an open file.

    Whatever is left None is guessed. Notes on what was skipped or in doubt travel with the
    DataFrame, and `discover` repeats them in `Result.notes`.

    Args:
        sheet: a workbook's sheet, by name.
        encoding: a text file's encoding, such as "cp1252".
        separator: one character, or "whitespace".
        decimal: "." or ",".
        skip_rows: rows above the header, empty ones included.
        header_rows: rows of names; 0 if there are none.
        skip_footer: rows below the data, empty ones not counted.

    Raises:
        InputError: the file holds no table, or is over a limit.

    >>> read_table(b"Trial 7\ndose;gain\n1,5;20 %\n2,5;?\n3,5;40 %\n")
       dose  gain
    0   1.5  20.0
    1   2.5   NaN
    2   3.5  40.0
    """
    options = ReadOptions(sheet, encoding, separator, decimal, skip_rows, header_rows, skip_footer)
    return load_table(source, options).data


def load_table(source: Source, options: ReadOptions | None = None) -> Table:
    """As `read_table`, and with the guesses that were made."""
    given = options or ReadOptions()
    content = read_bytes(source)
    for signatures, refusal in _FOREIGN.items():
        if content.startswith(signatures):
            raise InputError(refusal)
    sheets: list[str] = []
    if content.startswith(b"PAR1") and not content[4:5].decode("latin-1").isprintable():
        from nogam.tables.reading.parquet import read_parquet

        kind, used = "parquet", ReadOptions()
        data, notes = read_parquet(content)
    else:
        if content.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")):
            grid, kind, sheet, sheets, notes = read_sheet(content, given.sheet)
            used = replace(given, sheet=sheet, encoding=None, separator=None)
        else:
            content, encoding, notes = to_utf8(content, given.encoding)
            if _MARKUP.match(content[:1000]):
                raise InputError(f"The file is HTML, XML or JSON. {_SAVE_AS}")
            separator = given.separator or guess_separator(content, given.skip_rows or 0)
            grid, kind = split(content, separator), "text"
            used = replace(given, sheet=None, encoding=encoding, separator=separator)
        del content
        if given.separator is None and (inner := split_again(grid)) is not None:
            grid = inner
            notes.append("Each row was held in a single cell, and was split into columns.")
        data, used, remarks = assemble(grid, used)
        notes += remarks
    idle = [
        name.replace("_", " ")
        for name, value in asdict(given).items()
        if value is not None and getattr(used, name) is None
    ]
    if idle:
        notes.append(f"The choice of {joined(idle)} has no effect on a file of this kind ({kind}).")
    data.attrs[NOTES] = notes
    return Table(data, kind, tuple(sheets), used, notes)
