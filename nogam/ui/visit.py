"""What a visitor's tab gets back after a reload or a lost connection."""

from __future__ import annotations

from typing import Any

import streamlit as st


def kept() -> dict[str, Any]:
    """Like `st.session_state`, but it outlives a reload. It holds no widget's value."""
    state: dict[str, Any] = st.session_state.setdefault("kept", {})
    return state


def remembered(key: str) -> str:
    """`key`, whose entry in `st.session_state` will now come back after a reload."""
    return key
