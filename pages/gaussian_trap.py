"""The paper's Example 1, live, and a second lesson on units."""

import streamlit as st

from nogam.ui.gaussian_trap.lessons import (
    show_flips,
    show_panels,
    show_units,
    show_verdicts,
    trap_controls,
)
from nogam.ui.widgets.page import begin_page

begin_page(
    "The Gaussian trap",
    "Here **X₁ causes X₂**: we made the data that way. Many methods assume that noise is "
    "bell-shaped. When it is not, they can turn the arrow round.",
)
trap = trap_controls()
show_verdicts(trap)
st.page_link(
    "pages/simulate.py",
    label="See it on a whole graph: NoGAM beside SCORE, leaf by leaf",
    icon=":material/play_circle:",
    query_params={"beside": "score"},
)

st.header("The same sample, both ways", anchor=False)
show_panels(trap.example)

st.header("Where the verdict flips", anchor=False)
show_flips()

st.header("A second trap: units", anchor="units")
st.markdown(
    "Metres or millimetres should not change what causes what. But the published method compares "
    "raw errors across columns, so a column of large numbers looks like an effect. Change one "
    "column's unit in this table of five variables, and watch both graphs."
)
show_units()
