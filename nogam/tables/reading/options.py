"""The reader's guesses, each of which the user can override."""

from __future__ import annotations

import codecs
from dataclasses import dataclass

from nogam.errors import InputError, check_choice, check_whole
from nogam.wording import quoted

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "whitespace": " "}
NOTES = "nogam_notes"  # the key in DataFrame.attrs under which the reader's notes travel
DESCRIPTIONS = "nogam_descriptions"  # likewise for name -> what the file says of that column


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. None means "guess".

    Attributes:
        sheet: a workbook's sheet or an archive's file, by name. For JSON objects within an
            object, what the outer keys name: "columns" or "rows".
        encoding: a text file's encoding, such as "cp1252".
        separator: one character, or a name in SEPARATORS. A space means runs of whitespace.
        decimal: "." or ",". The other one may then group thousands.
        skip_rows: rows above the header, empty ones included.
        header_rows: rows of names; 0 if there are none.
        skip_footer: rows below the data, empty ones not counted.
    """

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    skip_rows: int | None = None
    header_rows: int | None = None
    skip_footer: int | None = None

    def __post_init__(self) -> None:
        for name in ("skip_rows", "header_rows", "skip_footer"):
            if getattr(self, name) is not None:
                check_whole(name, getattr(self, name), least=0)
        if self.decimal is not None:
            check_choice("decimal mark", self.decimal, (".", ","))
        if self.separator is not None:
            separator = {**SEPARATORS, "\\t": "\t", "space": " "}.get(
                str(self.separator), str(self.separator)
            )
            if len(separator) != 1 or not separator.isascii() or separator in '"\r\n\0':
                raise InputError(
                    f"The separator {quoted(self.separator)} cannot be used. Give one character, "
                    f"or one of: {', '.join(SEPARATORS)}."
                )
            object.__setattr__(self, "separator", separator)
        if self.encoding is not None:
            try:
                codecs.lookup(self.encoding)
                b"abcd".decode(self.encoding, errors="replace")
            except (LookupError, TypeError, ValueError):
                raise InputError(
                    f"Unknown encoding {quoted(self.encoding)}. Try utf-8, utf-16 or cp1252."
                ) from None
