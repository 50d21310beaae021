"""What a Jupyter notebook asks of the package: HTML for its objects, and a progress bar."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from html import escape
from importlib import import_module
from typing import Any

_SECONDS_BEFORE_BAR, _SECONDS_BETWEEN_UPDATES = 1.0, 0.2


def html_of(value: object) -> str:
    """For `_repr_html_`. It is the one call up the layers, made only when a notebook draws."""
    html: str = import_module("nogam.showing").as_html(value)
    return html


@contextmanager
def progress_bar(given: Callable[[Any], None] | None) -> Iterator[Callable[[Any], None] | None]:
    """The `given` callback, or in a kernel one that shows a bar while the work is long."""
    if given is not None or "ipykernel" not in sys.modules:
        yield given
        return
    display, handle = import_module("IPython.display"), None
    due = time.monotonic() + _SECONDS_BEFORE_BAR

    def show(progress: Any) -> None:
        nonlocal handle, due
        if time.monotonic() < due:
            return
        due = time.monotonic() + _SECONDS_BETWEEN_UPDATES
        bar = f"<progress value='{progress.fraction:.3f}'></progress> {escape(progress.message)}"
        if handle is None:
            handle = display.display(display.HTML(bar), display_id=True)
        else:
            handle.update(display.HTML(bar))

    try:
        yield show
    finally:
        if handle is not None:
            handle.update(display.HTML(""))
