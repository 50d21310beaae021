"""The controls that choose a segment of the rows, for a what-if or an effect."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
import streamlit as st

from nogam.estimation.scenarios import Condition, shown
from nogam.result import Result
from nogam.ui.result.store import control
from nogam.ui.widgets.text import markdown_text


def choose_segment(
    result: Result, slot: str, names: Sequence[str], purpose: str
) -> dict[str, Condition]:
    """The visitor's conditions on any of `names`. Each `purpose` has controls of its own."""
    keys = {"placeholder": "All rows", "select_all": False, **control(slot, f"{purpose}-segment")}
    where = {}
    for name in st.multiselect("Only in rows chosen by", names, **keys):
        with named_row(name):
            values = _condition(result, slot, name, purpose)
        if any(value is not None for value in values):
            where[name] = values
    return where


def named_row(name: str) -> AbstractContextManager[object]:
    row = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
    row.markdown(f"**{markdown_text(name)}**", width=130)
    return row


def _condition(result: Result, slot: str, name: str, purpose: str) -> Condition:
    """The labels of a segment, or its least and greatest value."""
    text = markdown_text(name)
    if labels := result.categories.get(name):
        keys = unlabelled(slot, f"{purpose}-labels-{name}")
        return tuple(st.multiselect(f"{text} is", labels, placeholder="Any label", **keys))
    return tuple(
        st.number_input(
            f"{text} {end}",
            value=None,
            format="%.10g",
            placeholder=f"{end} {shown(value)}",
            **unlabelled(slot, f"{purpose}-{end}-{name}"),
        )
        for end, value in zip(("from", "to"), quantiles(result, name, [0, 1]), strict=True)
    )


def unlabelled(slot: str, name: str) -> dict[str, Any]:
    return {"label_visibility": "collapsed", **control(slot, name)}


def quantiles(result: Result, name: str, levels: list[float]) -> list[float]:
    values = np.nanquantile(result.data[name], levels, method="nearest")
    return list((np.exp(values) if name in result.logged else values).tolist())
