"""Methods side by side: stored benchmarks, a benchmark of one's own, and one's own table."""

import streamlit as st

from nogam.ui.compare.agreement import table_tab
from nogam.ui.compare.benchmarks import grid_tab, stored_tab
from nogam.ui.widgets.page import begin_page

begin_page(
    "Compare methods",
    "See which method recovers a known graph best, or run several on your own table and see "
    "where they agree.",
)
sections = {"Stored results": stored_tab, "Run a benchmark": grid_tab, "Your table": table_tab}
tabs = st.tabs(list(sections), key="tab", on_change="rerun", bind="query-params")
for tab, section in zip(tabs, sections.values(), strict=True):
    if tab.open:
        with tab:
            section()
