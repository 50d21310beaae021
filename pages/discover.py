"""From a table to its causal graph."""

import streamlit as st

from nogam.ui.discover.columns import columns_step
from nogam.ui.discover.knowledge import knowledge_step
from nogam.ui.discover.question import question_step
from nogam.ui.discover.source import SLOT, data_step
from nogam.ui.result.outcome import outcome
from nogam.ui.widgets.page import begin_page, step
from nogam.ui.widgets.running import invitation, run_step

heading = begin_page(
    "What causes what?",
    "Give **nogam** a table. It finds what drives your outcome, draws the causal graph, and "
    "tells you which arrows to believe.",
)
if heading.button("Watch how it works", icon=":material/school:"):
    st.switch_page("pages/simulate.py")
with step(1, "Data"):
    bench = data_step()
go = invitation(heading, bench.source)
with step(2, "Question"):
    question_step(bench)
    knowledge = knowledge_step(bench)
with step(3, "Columns"):
    columns_step(bench)
with step(4, "Run"):
    inputs = run_step(SLOT, bench.source, bench.selection, knowledge, go)
outcome(SLOT, inputs, own_table=True)
