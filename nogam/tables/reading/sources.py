"""The bytes of a path, an upload or an open file, within a limit."""

from __future__ import annotations

import os
from typing import IO, Any

from nogam.errors import InputError
from nogam.tables.limits import MAX_FILE_BYTES, MEGABYTE

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[Any]


def read_bytes(source: Source, most: int = MAX_FILE_BYTES) -> bytes:
    """The content of `source`, refused as soon as it is seen to exceed `most` bytes."""
    too_large = InputError(
        f"The file is larger than {most // MEGABYTE} MB, which is the limit. "
        "Save a smaller one, with fewer rows or columns."
    )
    if isinstance(source, bytes | bytearray | memoryview):
        content = source
    elif isinstance(source, str | os.PathLike):
        try:
            with open(source, "rb") as file:
                size = os.fstat(file.fileno()).st_size  # 0 for a pipe
                fits = size <= most
                content = file.read(size or most + 1) if fits else b""
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            path = os.fspath(source)[:300]
            raise InputError(f"Cannot read {path!r}: {cause}. Check the path.") from None
        if not fits:
            raise too_large
    elif hasattr(source, "read"):
        if getattr(source, "seekable", bool)():
            source.seek(0)  # an upload is read again whenever an option changes
        try:
            read = source.read(most + 1)
        except UnicodeError:
            raise InputError("The open file cannot be decoded. Open it with mode 'rb'.") from None
        content = read.encode(errors="replace") if isinstance(read, str) else read
    else:
        raise InputError(
            f"A {type(source).__name__} is not a file. Give a path, bytes or an open file."
        )
    if len(content) > most:
        raise too_large
    if not content:
        raise InputError("The file is empty. Save or export it again.")
    return bytes(content)
