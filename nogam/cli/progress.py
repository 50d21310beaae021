"""Progress on standard error."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from nogam.progress import Progress, ProgressCallback

_SECONDS_APART = 5


@contextmanager
def shown_progress() -> Iterator[ProgressCallback]:
    """A bar on a terminal. A log gets a line every few seconds, and so none from a quick run."""
    if not sys.stderr.isatty():
        began = last = time.monotonic()

        def log(update: Progress) -> None:
            nonlocal last
            if time.monotonic() - last >= _SECONDS_APART:
                last = time.monotonic()
                line = f"{update.fraction:.0%} {_plain(update.message)}"
                if 0.02 <= update.fraction < 1:
                    line += f" (about {(last - began) * (1 / update.fraction - 1):,.0f} s left)"
                click.echo(line, err=True)

        yield log
        return

    from rich import progress
    from rich.console import Console

    text = progress.TextColumn("{task.description}", markup=False)
    left = progress.TimeRemainingColumn(compact=True)
    columns = (progress.BarColumn(), progress.TaskProgressColumn(), left, text)
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=1)
        yield lambda u: bar.update(task, completed=u.fraction, description=_plain(u.message))


def _plain(message: str) -> str:
    return "".join(char if char.isprintable() else " " for char in message)
