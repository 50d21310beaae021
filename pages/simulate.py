"""Make data from a known graph, and watch the method find it again."""

import streamlit as st

from nogam.ui.jobs import background
from nogam.ui.result.outcome import outcome
from nogam.ui.simulate.lesson import lesson_panel, run_world
from nogam.ui.simulate.steps import SLOT, read_link, show_settings, simulated_world
from nogam.ui.simulate.truth import truth_step
from nogam.ui.visit import remembered
from nogam.ui.widgets.page import begin_page

begin_page("Simulate", "We drew a table from a known graph. Watch NoGAM find that graph again.")
read_link()
show_settings()
with st.container(key="simulate-runs", gap=None):
    made = simulated_world()
    inputs = run_world(*made) if made else None
lesson, result, truth = st.tabs(
    ["Step by step", "The result", "The truth and the data"],
    key=remembered("simulate-view"),
    on_change="rerun",
)
if lesson.open:
    with lesson:
        lesson_panel(inputs)
elif result.open:
    with result:
        if background.finished(SLOT) is None or background.running(SLOT):
            st.caption("The result appears here once the graph has been found.")
        else:
            outcome(SLOT, inputs)
elif made:
    with truth:
        truth_step(*made[:2])
