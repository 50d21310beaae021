"""An uploader that hands each file over and is then empty again."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import streamlit as st

from nogam.ui.widgets.state import renew, widget_key


def take_upload(
    label: str, group: str, take: Callable[[str, bytes], None], help: str | None = None
) -> None:
    """Call `take(name, content)` for each upload.

    Streamlit reports a file's replacement as a removal, and a reload as one too. So what is in
    use must never depend on what the widget holds.
    """
    key = widget_key(group)

    def hand_over() -> bool:
        # A click that the browser sent before it got the next uploader reports the freed file.
        file: Any = st.session_state.get(key)
        if fresh := key == widget_key(group) and hasattr(file, "getvalue"):
            take(file.name, file.getvalue())
            renew(group)
            _release(file.file_id)
        return fresh

    st.file_uploader(label, key=key, on_change=hand_over, help=help)  # type: ignore[arg-type]
    # The browser's next message can stop a run within its callback, which is not called again.
    if hand_over():
        st.rerun()


def _release(file_id: str) -> None:
    """Streamlit has no public way to free a file. If this one fails, the session's end does."""
    with suppress(ImportError, AttributeError, TypeError):
        from streamlit.runtime.scriptrunner import get_script_run_ctx

        context = get_script_run_ctx()
        context.uploaded_file_mgr.remove_file(context.session_id, file_id)  # type: ignore[union-attr]
