"""The Simulate page's settings, and its view of the true graph and the data."""

from __future__ import annotations

from functools import partial
from typing import Any

import streamlit as st

from nogam.figures.data import noise_figure, pair_figure
from nogam.formats import write_graph, write_table
from nogam.simulation import NOISES, simulate
from nogam.tables import ReadOptions, Table
from nogam.tables.limits import MIN_ROWS
from nogam.ui.widgets.charts import graph_and_aside, layout_of, show_chart, show_graph
from nogam.ui.widgets.method import METHOD_SETTINGS
from nogam.ui.widgets.settings import Setting, follow_link, link
from nogam.ui.widgets.state import Selection, Source
from nogam.wording import counted

SLOT = "simulate"

_NOISE_LABELS = {name: name.title() for name in NOISES} | {"student": "Student t", "mixed": "A mix"}
_SIZE = (
    Setting("nodes", "Variables", 8, least=2, most=50, step=1, slider=True),
    Setting("density", "Arrows per variable", 1.5, least=0.0, most=4.0, step=0.25, slider=True),
)
_KIND = (
    Setting(
        "graph",
        "Graph type",
        "er",
        "Erdős-Rényi links pairs at random. Scale-free has a few hubs.",
        {"er": "Erdős-Rényi", "sf": "Scale-free"},
    ),
    Setting(
        "mechanism",
        "Mechanism",
        "gp",
        "How an effect depends on its causes. The paper uses Gaussian processes: random curves.",
        {
            "gp": "Gaussian process",
            "additive": "Additive",
            "neural": "Neural network",
            "linear": "Linear",
        },
    ),
)
_SAMPLE = (
    Setting("rows", "Rows", 1000, least=MIN_ROWS, most=20_000, step=100),
    Setting(
        "units",
        "Units",
        "raw",
        "Random units multiply each column by a factor from 0.1 to 10.",
        {"raw": "As simulated", "standardised": "Standardised", "random": "Random"},
    ),
)
_NOISE = Setting("noise", "Noise", "gumbel", "The dotted curve is the normal's.", _NOISE_LABELS)
_SEED = Setting("seed", "Seed", 0, "Fixes the graph and the data.", least=0, most=2**32 - 1, step=1)
_WORLD = (*_SIZE, *_KIND, *_SAMPLE, _NOISE, _SEED)
_LINKED = (*_WORLD, *METHOD_SETTINGS)


def read_link() -> None:
    """Take the settings from the page's URL, and keep the URL up to date."""
    follow_link(_LINKED, SLOT)


def model_step() -> tuple[Source, Selection]:
    """The settings, and the simulation that they give."""
    *columns, density = st.columns([5, 5, 4, 4, 4])
    for column, settings in zip(columns, (_SIZE, _KIND, _SAMPLE, (_NOISE, _SEED)), strict=True):
        with column:
            for setting in settings:
                setting.show(SLOT)
    with density:
        st.caption("The noise's density")
        show_chart(noise_figure(_NOISE.value(SLOT)), "noise-density", "The noise's density")
    return _simulated(**{setting.name: setting.value(SLOT) for setting in _WORLD})


@st.cache_resource(scope="session", max_entries=2, show_spinner="Simulating")
def _simulated(nodes: int, density: float, **rest: Any) -> tuple[Source, Selection]:
    edges = min(round(density * nodes), nodes * (nodes - 1) // 2)
    simulation = simulate(nodes, edges, **rest)
    table = Table(simulation.data, "simulation", (), ReadOptions(), [])
    source = Source("simulated.csv", (nodes, edges, rest), table, truth=simulation.graph)
    return source, Selection(table)


def truth_step(source: Source, selection: Selection) -> None:
    """The true graph beside the data, with both to download and a link to hand out."""
    truth, data = source.truth, selection.table.data
    assert truth is not None
    picture, sample, room = graph_and_aside(layout_of(truth), 500)
    with picture:
        st.markdown(f"**The true graph** has {counted(len(truth.edges), 'arrow')}.")
        show_graph(truth, "truth", room=room)
    with sample:
        st.markdown(f"**The data** has {counted(len(data), 'row')}.")
        plot, table = st.tabs(["Plot", "Table"])
        table.dataframe(data.head(1000), height=320, hide_index=True)
        with plot:
            pairs = list(truth.edges) or [tuple(data.columns[:2])]
            joint = " → " if truth.edges else " and "
            pair = st.selectbox("Pair", pairs, format_func=joint.join, label_visibility="collapsed")
            show_chart(pair_figure(data, *pair), "pair", "One variable against another")
    with st.container(horizontal=True):
        for label, name, write in (
            ("Download the data", source.name, partial(write_table, data)),
            ("Download the true edges", "simulated-truth.csv", partial(write_graph, truth, "csv")),
        ):
            st.download_button(
                label, write, name, "text/csv", icon=":material/download:", on_click="ignore"
            )
        with st.popover("Link to these settings", icon=":material/link:"):
            st.code(link(_LINKED, SLOT), language=None, wrap_lines=True)
