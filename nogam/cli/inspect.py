"""`nogam inspect`: how a file is read, and which of its columns and rows would be used."""

from __future__ import annotations

import json
import sys
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from nogam.cli.table_options import (
    TableCommand,
    choices_from,
    file_content,
    read_options,
    table_options,
)

if TYPE_CHECKING:
    from nogam.tables import ColumnReport, LoadedTable, TableReport


@click.command(cls=TableCommand)
@click.option("--json", "as_json", is_flag=True, help="Print everything as JSON.")
@table_options
def command(file: str, as_json: bool, **flags: Any) -> None:
    """Show how FILE is read: each column, whether it is used, and why.

    FILE is delimited text, a workbook, or another kind of table file; - is standard input. What
    is not given is guessed.
    """
    from nogam.tables import inspect_table, load_table

    table = load_table(file_content(file), read_options(flags))
    report = inspect_table(table.data, choices_from(flags, list(table.data.columns)))
    if as_json:
        reading = {"format": table.format, "sheets": table.sheets, **asdict(table.options)}
        click.echo(json.dumps({**asdict(report), "reading": reading}, indent=2))
        return
    _print_columns(table, report)
    for note in report.notes:
        click.echo(f"Note: {note}", err=True)
    if report.problem:
        click.echo(f"Cannot be analysed yet: {report.problem}", err=True)


def _print_columns(table: LoadedTable, report: TableReport) -> None:
    from rich.console import Console
    from rich.table import Table as Columns
    from rich.text import Text

    from nogam.tables.reading.options import SEPARATORS
    from nogam.wording import quoted, short_names

    guesses = {name: value for name, value in asdict(table.options).items() if value is not None}
    if "separator" in guesses:
        named = {character: name for name, character in SEPARATORS.items()}
        guesses["separator"] = named.get(guesses["separator"], guesses["separator"])
    shown = [
        f"--{name.replace('_', '-')} {quoted(value) if name == 'sheet' else value}"
        for name, value in guesses.items()
    ]
    console = Console(highlight=False, width=None if sys.stdout.isatty() else 200)
    plain = not console.encoding.startswith("utf")
    used = sum(column.used for column in report.columns)
    columns = Columns("column", "used", "missing", "distribution", "range", "why", box=None)
    columns.pad_edge, columns.columns[2].justify = False, "right"
    short = short_names(column.name for column in report.columns)
    for column in report.columns:
        span = "" if column.low is None else f"{column.low:.5g} to {column.high:.5g}"
        advice = ["a logarithm may suit"] if column.used and column.log_suggested else []
        why = [column.reason, *(["logarithm taken"] if column.logged else advice)]
        cells = (
            quoted(short[column.name], 200)[1:-1],
            "cause only" if column.cause_only else "yes" if column.used else "no",
            f"{column.missing:,}",
            _bars(column, "_.:-=+*#" if plain else "▁▂▃▄▅▆▇█"),
            span or f"{column.distinct:,} different",
            "; ".join([*why, *column.cautions]),
        )
        columns.add_row(*map(Text, cells), style=None if column.used else "dim")
    with console.capture() as captured:
        console.print(columns)
    lines = [
        " ".join([f"Read as {table.format}", *shown]),
        f"Uses {report.rows_used:,} of {report.rows_read:,} rows and {used:,} of "
        f"{len(report.columns):,} columns",
        "",
        *map(str.rstrip, captured.get().splitlines()),
    ]
    click.echo("\n".join(lines).encode(console.encoding, "replace").decode(console.encoding))


def _bars(column: ColumnReport, levels: str) -> str:
    counts = column.histogram[:16] if column.distinct > 1 else ()
    return "".join(levels[round(7 * count / max(counts))] if count else " " for count in counts)
