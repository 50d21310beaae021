"""Several methods on the visitor's own table, and where they agree."""

from __future__ import annotations

from collections import Counter

import networkx as nx
import streamlit as st

from nogam.diagnostics.links import NAMES, link_kind
from nogam.errors import InputError
from nogam.evaluation.agreement import (
    AGAINST,
    ALONG,
    HIDDEN,
    UNDIRECTED,
    UNUSED,
    Agreement,
    agreement,
)
from nogam.evaluation.contenders import BASELINES, TITLES, offered
from nogam.figures.comparison import overlap_figure
from nogam.formats import write_table
from nogam.ui.compare.benchmarks import choose_methods, run_button, stale_warning
from nogam.ui.discover.columns import columns_step
from nogam.ui.discover.knowledge import knowledge_step
from nogam.ui.discover.question import question_step
from nogam.ui.discover.source import data_step
from nogam.ui.jobs import background
from nogam.ui.widgets.charts import show_chart, show_graph, show_legend
from nogam.ui.widgets.page import refuse, show_notes, step
from nogam.ui.widgets.state import Inputs
from nogam.ui.widgets.text import markdown_text
from nogam.wording import counted, joined, listed

_JOB = "agreement"
_MOST_PAIRS = 20


def table_tab() -> None:
    """The Discover page's table, columns and knowledge, given to several methods at once."""
    st.markdown("The table and your choices about it are shared with the Discover page.")
    with step(1, "Data"):
        bench = data_step()
    with step(2, "Question"):
        question_step(bench)
        knowledge = knowledge_step(bench)
    with step(3, "Columns"):
        columns_step(bench)
    with step(4, "Run"):
        methods = choose_methods([name for name in offered() if name not in BASELINES], _JOB)
        selection, inputs = bench.selection, None
        if len(methods) < 2:
            refuse(InputError("Choose at least two methods to compare."))
        elif (
            knowledge is not None
            and selection
            and selection.inspect()
            and not selection.report.problem
        ):
            inputs = Inputs(bench.source, selection, knowledge or None, {"methods": methods})
        if run_button("Run the methods", inputs is not None) and inputs is not None:
            data, choices = inputs.selection.table.data, inputs.selection.choices
            background.start(
                _JOB, agreement, data, methods, inputs.knowledge, choices=choices, stamp=inputs
            )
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
    shared = set(found.names).difference(*found.unused().values())
    most, every = (_kinds(found.graph(n).subgraph(shared)) for n in (count // 2 + 1, count))
    where = f"Among the {len(shared)} columns that all used, a" if found.unused() else "A"
    st.markdown(
        f"Between them, the {count} methods link {counted(len(pairs), 'pair')}. **{where} majority "
        f"agrees on {most}. All agree on {every}.** Agreement is no proof: the methods share "
        "assumptions, so they can be wrong together."
    )
    _show_unused(found)
    picture, aside = st.columns([5, 6], gap="medium")
    with picture:
        key = f"{_JOB}-least-{count}"
        least = st.slider("Links found by at least this many", 1, count, count // 2 + 1, key=key)
        graph = found.graph(least)
        show_graph(graph, f"{_JOB}-graph", room=480, lagged=found.lagged)
        show_legend(graph, lagged=found.lagged)
    with aside:
        st.markdown("**Each method**" + (", against the known graph" if truth is not None else ""))
        st.dataframe(found.method_table(truth), hide_index=True, height="content")
        st.markdown("**Arrows that two methods share**")
        show_chart(overlap_figure(found.overlap()), f"{_JOB}-overlap", "Arrows shared by methods")
    st.markdown(f"**Each of the {counted(len(pairs), 'pair')}**")
    rest = " Scroll the table for the rest." if len(pairs) > _MOST_PAIRS else ""
    st.caption(
        f"{ALONG} as listed, {AGAINST} the other way, {UNDIRECTED} {NAMES['open']}, {HIDDEN} "
        f"{NAMES['hidden']}, {UNUSED} the method left one of the two out. **Agree** counts "
        f"the arrows as listed, and **Link it** the links of any kind.{rest}"
    )
    st.dataframe(pairs, hide_index=True, height=38 + 35 * min(len(pairs), _MOST_PAIRS))
    st.download_button(
        "This table as CSV",
        lambda: write_table(pairs),
        "agreement.csv",
        "text/csv",
        icon=":material/download:",
        on_click="ignore",
    )
    notes = found.notes().items()
    show_notes([note if len(by) == count else f"{joined(by)}: {note}" for note, by in notes])


def _kinds(graph: nx.DiGraph) -> str:
    """How many links the graph has, and how many of them are no arrows."""
    kinds = Counter(link_kind(marks) for *_, marks in graph.edges(data=True))
    doubts = [f"{NAMES[kind]}: {kinds[kind]}" for kind in NAMES if kind != "arrow" and kinds[kind]]
    return counted(kinds.total(), "link") + (f" ({'; '.join(doubts)})" if doubts else "")


def _show_unused(found: Agreement) -> None:
    by_columns: dict[tuple[str, ...], list[str]] = {}
    for title, names in found.unused().items():
        by_columns.setdefault(tuple(names), []).append(title)
    show_notes(
        [
            f"{joined(titles)} left out {listed(names)}, so fewer methods can find the links "
            "there: lower the slider to see them. Where such a column is a common cause, leaving "
            "it out makes a false link."
            for names, titles in by_columns.items()
        ]
    )
