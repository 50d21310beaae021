"""The `nogam` command. Each subcommand lives in the module of its name, as `command`."""

import importlib
import io
import sys
from typing import Any

import click

from nogam.errors import InputError

SUBCOMMANDS = ("app", "discover", "inspect", "suggest", "simulate", "benchmark")


class _Refusal(click.ClickException):
    exit_code = 2


class _Subcommands(click.Group):
    """Imports a subcommand only when it is asked for, and turns bad input into one message."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(SUBCOMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in SUBCOMMANDS:
            return None
        return importlib.import_module(f"nogam.cli.{cmd_name}").command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise _Refusal(str(error)) from None
        except OSError as error:
            if error.filename is None:
                raise
            raise _Refusal(
                f"Cannot use '{error.filename}': {error.strerror}. Check the path and its rights."
            ) from None


@click.group(cls=_Subcommands)
@click.version_option(package_name="nogam")
def main() -> None:
    """Get a causal graph from a table."""
    # Windows gives a redirected stream a code page, which cannot spell every column's name.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
