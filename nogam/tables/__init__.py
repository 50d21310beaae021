"""From bytes to a DataFrame, and from that to the columns and rows that are used, and why."""

from nogam.tables.preparing.choices import Choices
from nogam.tables.preparing.preparation import inspect_table, prepare
from nogam.tables.preparing.prepared import Prepared
from nogam.tables.preparing.report import ColumnReport, TableReport
from nogam.tables.reading.files import LoadedTable, load_table, read_table
from nogam.tables.reading.options import ReadOptions

__all__ = [
    "Choices",
    "ColumnReport",
    "LoadedTable",
    "Prepared",
    "ReadOptions",
    "TableReport",
    "inspect_table",
    "load_table",
    "prepare",
    "read_table",
]
