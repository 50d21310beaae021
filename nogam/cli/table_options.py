"""The file argument and the flags that `inspect` and `discover` share."""

from __future__ import annotations

import csv
import sys
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import click

from nogam.errors import InputError
from nogam.wording import quoted

if TYPE_CHECKING:
    from nogam.tables import Choices, ReadOptions

READING = ("sheet", "encoding", "separator", "decimal", "skip_rows", "header_rows", "skip_footer")
NAME_LISTS = ("columns", "exclude", "cause_only", "log", "derived", "randomised")
_AS_GIVEN = ("likely_missing", "outcome", "group", "time", "lags", "weights", "counts")
CHOOSING = (*NAME_LISTS, *_AS_GIVEN, "missing", "kind", "order", "rename", "intervened")

_COUNT = click.IntRange(min=0)


def _names(flag: str, text: str) -> Callable[[Any], Any]:
    return click.option(flag, metavar="NAME...", multiple=True, help=text)


def _pairs(flag: str, metavar: str, text: str) -> Callable[[Any], Any]:
    return click.option(flag, metavar=metavar, multiple=True, help=f"{text} May be repeated.")


_OPTIONS = (
    click.argument("file"),
    _names("--columns", "Analyse these alone."),
    _names("--exclude", "Leave these out."),
    click.option("--outcome", metavar="NAME", help="The column to explain. It causes no other."),
    _names("--cause-only", "Nothing in the table may cause these."),
    _names("--randomised", "These were assigned by chance: nothing causes them, seen or hidden."),
    _pairs("--intervened", "COLUMN=LABEL:NAME", "NAME was set by hand where COLUMN has LABEL."),
    click.option("--weights", metavar="NAME", help="Sampling weights, which the effects use."),
    click.option("--counts", metavar="NAME", help="How many rows each row stands for."),
    _names("--derived", "Where a formula ties columns together, these are the computed ones."),
    _pairs("--kind", "NAME=KIND", "One of number, count, ordered, binary and category."),
    _pairs("--order", "NAME=LOW,...,HIGH", "The order of a column's labels."),
    _pairs("--rename", "OLD=NEW", "A new name for a column."),
    _names("--log", "Take the natural logarithm of these."),
    _pairs("--missing", "[NAME=]CODE", "A value that means missing, everywhere or in one column."),
    click.option(
        "--likely-missing", is_flag=True, help="Apply the codes that the notes point out."
    ),
    click.option("--group", metavar="NAME", help="The column that names each row's subject."),
    click.option("--time", metavar="NAME", help="The column that gives each row's time."),
    click.option("--lags", metavar="N", type=_COUNT, help="Earlier steps; 1 if a time is given."),
    click.option("--sheet", metavar="NAME", help="A sheet, an archive's file, or for JSON: rows."),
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

    rename = _by_name(flags, "rename", names)
    names = [*names, *rename.values()]
    given: dict[str, Any] = {key: _split(flags[key], names) for key in NAME_LISTS}
    given |= {key: flags[key] for key in _AS_GIVEN} | {"columns": given["columns"] or None}
    orders = {
        name: [label.strip() for label in next(csv.reader([labels], skipinitialspace=True))]
        for name, labels in _by_name(flags, "order", names).items()
    }
    codes = [entry.rpartition("=") for entry in flags["missing"]]
    everywhere = [code for name, _, code in codes if not name]
    by_name = {name: list(everywhere) for name in names if everywhere and name not in rename}
    for name, _, code in codes:
        if name:
            by_name.setdefault(rename.get(name, name), []).append(code)
    missing = everywhere if len(everywhere) == len(codes) else by_name
    kinds: dict[str, Any] = _by_name(flags, "kind", names)
    given["intervened"] = _interventions(flags["intervened"], names)
    return Choices(**given, missing=missing, kinds=kinds, orders=orders, rename=rename)


def _by_name(flags: dict[str, Any], flag: str, names: Sequence[str]) -> dict[str, str]:
    """A flag's NAME=VALUE entries, as name -> value."""
    return dict(_pair(flag, entry, names) for entry in flags[flag])


def _pair(flag: str, entry: str, names: Sequence[str]) -> tuple[str, str]:
    """The two sides of NAME=VALUE. Either may hold an equals sign of its own."""
    known = [name for name in names if entry.startswith(f"{name}=")]
    name = max(known, key=len, default=entry.partition("=")[0])
    if not entry[len(name) + 1 :]:
        raise InputError(f"--{flag} is {quoted(entry)}. Give a column's name, = and a value.")
    return name, entry[len(name) + 1 :]


def _interventions(entries: Sequence[str], names: Sequence[str]) -> dict[str, dict[str, list[str]]]:
    """COLUMN=LABEL:NAME entries, gathered. A label or a name may hold a colon of its own."""
    found: dict[str, dict[str, list[str]]] = {}
    for entry in entries:
        condition, rest = _pair("intervened", entry, names) if "=" in entry else ("", "")
        known = [name for name in names if rest.endswith(f":{name}")]
        targets = max(known, key=len, default=rest.rpartition(":")[2])
        label = rest.removesuffix(targets).removesuffix(":")
        if not (label and targets):
            raise InputError(
                f"--intervened is {quoted(entry)}. Give COLUMN=LABEL:NAME, such as "
                "condition=do_a:a."
            )
        found.setdefault(condition, {}).setdefault(label, []).extend(_split([targets], names))
    return found


def _split(values: Sequence[str], names: Sequence[str]) -> list[str]:
    """Commas separate names, except within a column's own name."""
    return [
        name
        for value in values
        for name in ([value] if value in names else filter(None, map(str.strip, value.split(","))))
    ]
