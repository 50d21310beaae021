"""The tab that hands results out: files, the lines of Python, and the saved analysis."""

from __future__ import annotations

import re
from collections import defaultdict
from functools import partial
from pathlib import PurePath

import streamlit as st

from nogam.formats import FORMATS, Analysis, export, export_notes
from nogam.ui.jobs import background
from nogam.ui.widgets.text import markdown_text
from nogam.wording import joined

_GRAPH_FILES = ("csv", "adjacency", "gml", "graphml", "dot", "dagitty", "tetrad")


def takeaway_panel(analysis: Analysis, slot: str) -> None:
    """A button a format. Files are made in a worker, when they are asked for."""
    groups = (
        ("To go on later", "Data, choices, knowledge and result in one file.", ("analysis",)),
        ("To show", "The report is one file that opens offline.", ("html", "svg", "png")),
        ("For other programs", "Each file holds the graph as it is drawn.", _GRAPH_FILES),
    )
    for column, (title, hint, keys) in zip(st.columns([2, 2, 3], border=True), groups, strict=True):
        column.markdown(f"**{title}**")
        column.caption(hint)
        with column.container(horizontal=True, gap="xsmall"):
            for key in keys:
                download_button(analysis, key, slot)
    caveats = defaultdict(list)
    for key in FORMATS:
        for note in export_notes(analysis, key):
            caveats[note].append(FORMATS[key].title)
    for note, titles in caveats.items():
        st.caption(f"**{markdown_text(joined(titles))}:** {markdown_text(note)}")
    st.markdown("**To repeat this run in Python**")
    st.code(export(analysis, "python").decode(), language="python", wrap_lines=True)
    download_button(analysis, "python", slot)


def download_button(analysis: Analysis, key: str, slot: str, label: str | None = None) -> None:
    """Offer `analysis` in the format `key`."""
    form = FORMATS[key]
    stem = re.sub(r"[^\w-]+", "-", PurePath(analysis.source).stem).strip("-")[:60] or "table"
    st.download_button(
        label or ("Save the analysis" if key == "analysis" else form.title),
        partial(background.call, export, analysis, key),
        f"{stem}-{'analysis' if key == 'analysis' else 'graph'}{form.suffix}",
        form.mime,
        key=f"{slot}-download-{key}",
        icon=":material/download:",
        type="primary" if key == "analysis" else "secondary",
        on_click="ignore",
    )
