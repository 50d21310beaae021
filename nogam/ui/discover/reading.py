"""Show the reader's guesses about a file, and let the visitor override each."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from nogam.errors import InputError
from nogam.tables import ReadOptions
from nogam.tables.reading.formats.records import ORIENTATIONS
from nogam.tables.reading.options import SEPARATORS
from nogam.ui.widgets.page import toast_refusal
from nogam.ui.widgets.state import Source, renew, widget_key
from nogam.ui.widgets.text import markdown_text

Reread = Callable[[ReadOptions], None]

_ENCODINGS = (
    "utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "cp1254", "cp1255", "koi8-r", "mac-roman",
    "shift_jis", "gb18030",
)  # fmt: skip
_MENUS = {
    "separator": ("Separator", {sign: name for name, sign in SEPARATORS.items()}),
    "decimal": ("Decimal mark", {".": "point", ",": "comma"}),
    "encoding": ("Encoding", {name: name for name in _ENCODINGS}),
}
_COUNTS = {
    "skip_rows": "Rows above the header",
    "header_rows": "Header rows",
    "skip_footer": "Rows below the data",
}


def sheet_choice(source: Source, reread: Reread) -> None:
    """A menu of the sheets, of an archive's files, or of the two ways round of a JSON file."""
    if len(source.sheets) > 1:
        sheet = source.table.options.sheet if source.table else source.overrides.sheet
        key = widget_key("reading", "sheet")
        st.selectbox(
            "The outer keys name the" if source.sheets == ORIENTATIONS else "Sheet or file",
            source.sheets,
            index=source.sheets.index(sheet) if sheet in source.sheets else None,
            key=key,
            on_change=lambda: reread(ReadOptions(sheet=st.session_state[key])),
            width=320,
        )


def close_readings(source: Source, reread: Reread) -> None:
    """Where the encoding is a close guess, the same words under each likely one."""
    if source.table is None or not source.table.readings:
        return
    st.markdown("The file's letters can be read in several ways. **Which one looks right?**")
    with st.container(horizontal=True):
        for encoding, words in source.table.readings.items():
            with st.container(border=True, width=260, gap="xsmall"):
                st.text(words)
                in_use = encoding == source.table.options.encoding
                st.button(
                    markdown_text(f"Keep {encoding}" if in_use else f"Read as {encoding}"),
                    on_click=reread,
                    args=(replace(source.overrides, encoding=encoding),),
                )


def reading_options(source: Source, reread: Reread) -> None:
    """One field a guess. An empty field shows what was guessed."""
    guesses = source.table.options if source.table else None
    fields = [
        field
        for field in (*_MENUS, *_COUNTS)
        if guesses is None or getattr(guesses, field) is not None
    ]
    if not fields:
        return
    with st.container(horizontal=True):
        for field in fields:
            _field(field, source.overrides, getattr(guesses, field, None), reread)
    st.caption("Fill in a field to override a guess, and clear it to let the reader guess.")


def _field(field: str, so_far: ReadOptions, guess: Any, reread: Reread) -> None:
    key, chosen = widget_key("reading", field), getattr(so_far, field)

    def override() -> None:
        try:
            overrides = replace(so_far, **{field: st.session_state[key]})
        except InputError as error:
            toast_refusal(error)
            renew("reading")
        else:
            reread(overrides)

    label, names = _MENUS.get(field) or (_COUNTS[field], {})
    hint = "Guess" if guess is None else f"Guess: {names.get(guess, guess)}"
    shared: dict[str, Any] = {"key": key, "on_change": override, "placeholder": hint, "width": 158}
    # A widget can be cleared only if its default is None, so the value goes by the session.
    st.session_state.setdefault(key, chosen)
    if field in _COUNTS:
        st.number_input(label, min_value=0, max_value=10**6, value=None, **shared)
    else:
        st.selectbox(
            label,
            list(dict.fromkeys([*names, *filter(None, [chosen])])),
            index=None,
            format_func=lambda option: names.get(option, option),
            accept_new_options=field != "decimal",
            **shared,
        )
