"""What is refused for its size. docs/files.md states the same figures."""

from nogam.errors import InputError

MEGABYTE = 2**20
MAX_FILE_BYTES = 500 * MEGABYTE
MAX_RECORDS_BYTES = 200 * MEGABYTE  # JSON and ARFF, whose every cell becomes a Python object
MAX_UNPACKED_BYTES = 1000 * MEGABYTE
MAX_CELLS = 100_000_000
MAX_FILE_COLUMNS = 20_000
MAX_COLUMNS = 300  # the search's time grows with their square or faster
# Beyond these, no copies or gates are sought: that is quadratic, and the user must choose anyway.
SEARCHED_COLUMNS = 4 * MAX_COLUMNS
# A table of counts is spelt out up to these. More would narrow the intervals, and hold more memory.
MAX_COUNTED_ROWS, MAX_COUNTED_BYTES = 100_000, 200 * MEGABYTE
MIN_ROWS = 30  # with fewer, hardly any link beats its penalty
MAX_CATEGORIES = 30  # each label costs a weight in every fit that has the column


def refuse_shape(rows: int, columns: int) -> None:
    """Refuse a file with too many columns or cells."""
    if columns > MAX_FILE_COLUMNS:
        raise InputError(
            f"The file has {columns:,} columns, and at most {MAX_FILE_COLUMNS:,} can be opened. "
            "Save it with a column per variable, and fewer of them."
        )
    if int(rows) * int(columns) > MAX_CELLS:
        raise InputError(
            f"The file has {rows:,} or more rows of {columns:,} columns, and at most "
            f"{MAX_CELLS:,} cells can be opened. Save fewer rows or columns."
        )


def refuse_unpacked(what: str, size: int, most: int = MAX_UNPACKED_BYTES) -> None:
    """Refuse a file that would unpack to more than `most` bytes."""
    if size > most:
        raise InputError(
            f"The {what} unpacks to {size // MEGABYTE:,} MB, and the limit is "
            f"{most // MEGABYTE:,} MB. Save fewer rows or columns."
        )
