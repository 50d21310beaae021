"""From bytes to a DataFrame, and from that to the columns and rows that are used, and why."""

from nogam.tables.choices import Choices
from nogam.tables.options import ReadOptions
from nogam.tables.preparation import Prepared, inspect_table, prepare
from nogam.tables.reading import Table, load_table, read_table
from nogam.tables.report import ColumnReport, TableReport

__all__ = [
    "Choices",
    "ColumnReport",
    "Prepared",
    "ReadOptions",
    "Table",
    "TableReport",
    "inspect_table",
    "load_table",
    "prepare",
    "read_table",
]
