"""The file argument and the flags that `inspect` and `discover` share."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from nogam.tables import Choices, ReadOptions

READING = ("sheet", "encoding", "separator", "decimal", "skip_rows", "header_rows", "skip_footer")
NAME_LISTS = ("columns", "exclude", "cause_only", "log")

_COUNT = click.IntRange(min=0)


def _names(flag: str, text: str) -> Callable[[Any], Any]:
    return click.option(flag, metavar="NAME...", multiple=True, help=text)


_OPTIONS = (
    click.argument("file"),
    _names("--columns", "Analyse these alone."),
    _names("--exclude", "Leave these out."),
    _names("--cause-only", "Bring in these binary or categorical columns as possible causes."),
    _names("--log", "Take the natural logarithm of these."),
    click.option(
        "--missing",
        metavar="[NAME=]CODE",
        multiple=True,
        help="A value that means missing, everywhere or in one column. May be repeated.",
    ),
    click.option("--sheet", metavar="NAME", help="A workbook's sheet."),
    click.option("--encoding", metavar="NAME", help="Such as utf-8, utf-16 or cp1252."),
    click.option("--separator", metavar="CHARACTER", help="Or tab, or whitespace."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    click.option("--skip-rows", metavar="N", type=_COUNT, help="Rows above the header."),
    click.option("--header-rows", metavar="N", type=_COUNT, help="Rows of names; 0 for none."),
    click.option("--skip-footer", metavar="N", type=_COUNT, help="Rows below the data."),
)


class TableCommand(click.Command):
    """Lets `--columns a b c` follow FILE, where click would take one value a flag."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        flags = ["--" + name.replace("_", "-") for name in NAME_LISTS]
        if not args or (args[0].startswith("-") and args[0] != "-"):
            return super().parse_args(ctx, args)
        spelt: list[str] = []
        for word in args:
            if len(spelt) > 2 and spelt[-2] in flags and not word.startswith("-"):
                spelt.append(spelt[-2])
            spelt.append(word)
        return super().parse_args(ctx, spelt)


def table_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add FILE, the column choices and the reader's overrides."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def file_content(file: str) -> bytes:
    """The bytes of FILE, which is standard input for "-"."""
    from nogam.tables.reading.sources import read_bytes

    return read_bytes(sys.stdin.buffer if file == "-" else file)


def read_options(flags: dict[str, Any]) -> ReadOptions:
    """The reader's overrides among the command's flags."""
    from nogam.tables import ReadOptions

    return ReadOptions(**{name: flags[name] for name in READING})


def choices_from(flags: dict[str, Any], names: Sequence[str]) -> Choices:
    """The column choices among the command's flags. `names` are the table's."""
    from nogam.tables import Choices

    lists: dict[str, Any] = {key: _split(flags[key], names) for key in NAME_LISTS}
    lists["columns"] = lists["columns"] or None
    codes = [entry.rpartition("=") for entry in flags["missing"]]
    everywhere = [code for name, _, code in codes if not name]
    if len(everywhere) == len(codes):
        return Choices(**lists, missing=everywhere)
    by_name = {name: list(everywhere) for name in names if everywhere}
    for name, _, code in codes:
        if name:
            by_name.setdefault(name, []).append(code)
    return Choices(**lists, missing=by_name)


def _split(values: Sequence[str], names: Sequence[str]) -> list[str]:
    """Commas separate names, except within a column's own name."""
    return [
        name
        for value in values
        for name in ([value] if value in names else filter(None, map(str.strip, value.split(","))))
    ]
