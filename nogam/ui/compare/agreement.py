"""Several methods on the visitor's own table, and where they agree."""

from __future__ import annotations

import networkx as nx
import streamlit as st

from nogam.errors import InputError
from nogam.evaluation.agreement import AGAINST, ALONG, UNDIRECTED, Agreement, agreement
from nogam.evaluation.contenders import METHODS, TITLES
from nogam.figures.comparison import overlap_figure
from nogam.formats import write_table
from nogam.ui.compare.benchmarks import choose_methods, run_button, stale_warning
from nogam.ui.discover.columns import columns_step
from nogam.ui.discover.knowledge import knowledge_step
from nogam.ui.discover.source import data_step
from nogam.ui.jobs import background
from nogam.ui.widgets.charts import show_chart, show_graph
from nogam.ui.widgets.page import refuse, show_notes, step
from nogam.ui.widgets.state import Inputs
from nogam.ui.widgets.text import markdown_text
from nogam.wording import counted, joined

_JOB = "agreement"


def table_tab() -> None:
    """The Discover page's table, columns and knowledge, given to several methods at once."""
    st.markdown("The table and your choices about it are shared with the Discover page.")
    with step(1, "Data"):
        bench = data_step()
    with step(2, "Columns"):
        columns_step(bench)
    with step(3, "Knowledge"):
        knowledge = knowledge_step(bench)
    with step(4, "Run"):
        methods = choose_methods(list(METHODS), ["robust", "paper", "score", "cam", "ges"], _JOB)
        selection, inputs = bench.selection, None
        if len(methods) < 2:
            refuse(InputError("Choose at least two methods to compare."))
        elif selection is not None and knowledge is not None and not selection.report.problem:
            inputs = Inputs(bench.source, selection, knowledge or None, {"methods": methods})
        if run_button("Run the methods", inputs is not None) and inputs is not None:
            table = inputs.selection.prepared
            background.start(_JOB, agreement, table, methods, inputs.knowledge, stamp=inputs)
    if job := background.watch(_JOB):
        st.subheader("Where they agree", anchor=False)
        stale_warning(inputs is None or bool(inputs.changed_since(job.stamp)))
        _show(job.value, job.stamp.source.truth)


def _show(found: Agreement, truth: nx.DiGraph | None) -> None:
    for method, reason in found.refused.items():
        st.warning(markdown_text(f"{TITLES[method]} did not run. {reason}"))
    count = len(found.outcomes)
    if count < 2:
        st.info("Fewer than two methods ran, so there is nothing to compare.")
        return
    pairs = found.pair_table()
    most, every = ((pairs["Agree"] >= least).sum() for least in (count // 2 + 1, count))
    st.markdown(
        f"Between them, the {count} methods link {counted(len(pairs), 'pair')}. **A majority "
        f"agrees on {counted(most, 'arrow')}, and all agree on {every or 'none'}.** Agreement is "
        "no proof: each assumes that no cause is hidden, so they can be wrong together."
    )
    picture, table = st.columns([5, 6], gap="medium")
    with picture:
        key = f"{_JOB}-least-{count}"
        least = st.slider("Arrows drawn by at least this many", 1, count, count // 2 + 1, key=key)
        graph = found.graph(least)
        show_graph(graph, f"{_JOB}-graph", room=480)
        if left_out := graph.graph["left_out"]:
            arrows = joined(f"{cause} → {effect}" for cause, effect in left_out)
            st.caption(markdown_text(f"Not drawn, as each would close a cycle: {arrows}."))
    with table:
        st.dataframe(pairs, hide_index=True, height=min(38 + 35 * len(pairs), 493))
        st.caption(f"{ALONG} as listed, {AGAINST} the other way, {UNDIRECTED} with no direction.")
        st.download_button(
            "This table as CSV",
            lambda: write_table(pairs),
            "agreement.csv",
            "text/csv",
            icon=":material/download:",
            on_click="ignore",
        )
    shared, each = st.columns([5, 6], gap="medium")
    with shared:
        st.markdown("**Arrows that two methods share**")
        show_chart(overlap_figure(found.overlap()), f"{_JOB}-overlap", "Arrows shared by methods")
    with each:
        st.markdown("**Each method**" + (", against the known graph" if truth is not None else ""))
        st.dataframe(found.method_table(truth), hide_index=True)
    notes = found.notes().items()
    show_notes([note if len(by) == count else f"{joined(by)}: {note}" for note, by in notes])
