"""The Simulate page's view of the true graph and the data."""

from __future__ import annotations

from functools import partial

import networkx as nx
import streamlit as st

from nogam.errors import InputError
from nogam.figures.data import noise_figure, relation_figure
from nogam.formats import write_graph, write_table
from nogam.simulation import Simulation
from nogam.simulation.model import lagged_name
from nogam.simulation.relations import own_relation
from nogam.ui.jobs import background
from nogam.ui.simulate.steps import NOISE, SLOT, settings_link
from nogam.ui.widgets.charts import graph_and_aside, layout_of, show_chart, show_graph
from nogam.ui.widgets.page import refuse
from nogam.ui.widgets.state import Source
from nogam.wording import counted, joined


def truth_step(simulation: Simulation, source: Source) -> None:
    """The true graph beside the data, with both to download and a link to hand out."""
    truth, data = simulation.graph, simulation.data
    drawn, lags = _with_hidden_causes(simulation), range(1, simulation.design.get("lags", 0) + 1)
    lagged = {lagged_name(name, lag): (name, lag) for name in data for lag in lags if name in truth}
    picture, sample, room = graph_and_aside(layout_of(drawn, lagged=lagged), 500)
    with picture:
        st.markdown(f"**The true graph** has {counted(len(truth.edges), 'arrow')}.")
        show_graph(drawn, "truth", room=room, lagged=lagged)
        if pairs := [f"{first} with {second}" for first, second in simulation.confounded]:
            st.caption(f"Dotted: a hidden cause links {joined(pairs)}.")
        if loops := [f"{effect} acts back on {cause}" for effect, cause in simulation.feedback]:
            st.caption(f"Feedback, neither drawn nor scored: {joined(loops)}.")
    with sample:
        st.markdown(f"**The data** has {counted(len(data), 'row')}.")
        plot, noise, table = st.tabs(["What each arrow does", "The noise", "Table"])
        with noise:
            show_chart(noise_figure(NOISE.value(SLOT)), "noise-density", "The noise's density")
            st.caption("The noise's density. The dotted curve is the Gaussian's.")
        table.dataframe(data.head(1000), height=320, hide_index=True)
    with st.container(horizontal=True):
        for label, name, write in (
            ("Download the data", source.name, partial(write_table, data)),
            ("Download the true edges", "simulated-truth.csv", partial(write_graph, truth, "csv")),
        ):
            st.download_button(
                label, write, name, "text/csv", icon=":material/download:", on_click="ignore"
            )
        with st.popover("Link to these settings", icon=":material/link:"):
            st.code(settings_link(), language=None, wrap_lines=True)
    with plot:
        _show_relation(simulation, source)


def _with_hidden_causes(simulation: Simulation) -> nx.DiGraph:
    graph = simulation.graph.copy()
    order = list(nx.topological_sort(graph))
    for pair in simulation.confounded:
        graph.add_edge(*sorted(pair, key=order.index), hidden_cause=True)
    return graph


def _show_relation(simulation: Simulation, source: Source) -> None:
    if not simulation.graph.edges:
        st.caption("There is no arrow. Raise the arrows per variable to see one.")
        return
    edges = list(simulation.graph.edges)
    edge = st.selectbox("Arrow", edges, format_func=" → ".join, label_visibility="collapsed")
    try:
        relation = background.compute(
            f"{SLOT}-relation", (source.identity, edge), "Drawing", own_relation, simulation, *edge
        )
    except InputError as error:
        refuse(error)
        return
    cause, effect = edge
    show_chart(relation_figure(relation), "relation", f"{effect} against {cause} alone")
    st.caption(
        f"The true effect of {cause} on {effect}, in new rows with its other causes held still. "
        "In the table all the causes act together, which blurs it."
    )
