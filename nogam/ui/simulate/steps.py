"""The Simulate page's settings, and the simulation that they give."""

from __future__ import annotations

from typing import Any

import streamlit as st

from nogam.errors import InputError
from nogam.evaluation.grid import PLAIN
from nogam.figures.data import noise_figure
from nogam.simulation import NOISES, TRAITS, Simulation, simulate
from nogam.simulation.traits import TRAIT_TITLES
from nogam.tables import Choices, LoadedTable, ReadOptions
from nogam.tables.limits import MIN_ROWS
from nogam.ui.jobs import background
from nogam.ui.visit import kept
from nogam.ui.widgets.charts import show_chart
from nogam.ui.widgets.method import METHOD_SETTINGS
from nogam.ui.widgets.page import refuse
from nogam.ui.widgets.settings import Setting, follow_link, link
from nogam.ui.widgets.state import Selection, Source
from nogam.wording import quoted

SLOT = "simulate"


class _Traits(Setting):
    """Any number of the choices, held as their names with commas between."""

    def parse(self, text: object) -> str:
        names = [] if text == PLAIN else str(text).split(",")
        if not set(names) <= set(TRAITS):
            raise InputError(
                f"{self.name} is {quoted(text)}, and must be {PLAIN} or some of "
                f"{', '.join(TRAITS)}."
            )
        return ",".join(name for name in TRAITS if name in names) or PLAIN

    def chosen(self, slot: str) -> list[str]:
        return [name for name in self.value(slot).split(",") if name != PLAIN]

    def show(self, slot: str) -> None:
        pills, state = f"{slot}-trait-pills", st.session_state
        state[pills] = self.chosen(slot)

        def keep() -> None:
            state[self.key(slot)] = self.parse(",".join(state[pills]) or PLAIN)

        st.pills(
            self.label,
            list(TRAITS),
            selection_mode="multi",
            format_func=TRAIT_TITLES.__getitem__,
            key=pills,
            on_change=keep,
            wrap=True,
        )


_NOISE_LABELS = {name: name.title() for name in NOISES} | {"student": "Student t", "mixed": "A mix"}
_NOISE = Setting("noise", "Noise", "gumbel", choices=_NOISE_LABELS)
_MAIN = (
    Setting("nodes", "Variables", 8, least=2, most=50, step=1, slider=True),
    Setting("density", "Arrows per variable", 1.5, least=0.0, most=4.0, step=0.25, slider=True),
    Setting(
        "mechanism",
        "Mechanism",
        "gp",
        "How an effect depends on its causes. The paper uses Gaussian processes: random curves. "
        "Mostly monotone links are the most like real ones.",
        {
            "gp": "Gaussian process",
            "monotone": "Mostly monotone",
            "additive": "Additive",
            "neural": "Neural network",
            "linear": "Linear",
        },
    ),
    _NOISE,
    Setting("rows", "Rows", 1000, least=MIN_ROWS, most=20_000, step=100),
    Setting("seed", "Seed", 0, "Fixes the graph and the data.", least=0, most=2**32 - 1, step=1),
)
_TRAITS = _Traits(
    "traits", "Add what real tables have, and the published method assumes away", PLAIN
)
_MORE = (
    Setting(
        "hidden",
        "Hidden causes",
        0,
        "Each acts on two variables, and is not in the table.",
        least=0, most=20, step=1,
    ),
    Setting(
        "subjects",
        "Subjects",
        0,
        "Shares the rows among this many subjects, each with its own levels. With 0, every row "
        "stands alone.",
        least=0, most=10_000, step=10,
    ),
    Setting(
        "lags",
        "Lags",
        0,
        "Makes an hourly series in which half of the arrows reach back up to this many steps.",
        least=0, most=3, step=1,
    ),
    Setting(
        "graph",
        "Graph type",
        "er",
        "Erdős-Rényi links pairs at random. Scale-free has a few hubs.",
        {"er": "Erdős-Rényi", "sf": "Scale-free"},
    ),
    Setting(
        "units",
        "Units",
        "raw",
        "Random units multiply each column by a factor from 0.1 to 10.",
        {"raw": "As simulated", "standardised": "Standardised", "random": "Random"},
    ),
)  # fmt: skip
_LINKED = (*_MAIN, _TRAITS, *_MORE, *METHOD_SETTINGS)


def read_link() -> None:
    """Take the settings from the page's URL, and keep the URL up to date."""
    follow_link(_LINKED, SLOT)


def settings_link() -> str:
    """The address that gives this simulation again."""
    return link(_LINKED, SLOT)


def model_step() -> tuple[Simulation, Source, Selection] | None:
    """The settings, and the simulation that they give. None if they give none."""
    _show_in_a_row(_MAIN)
    _TRAITS.show(SLOT)
    with st.container():
        if traits := _TRAITS.chosen(SLOT):
            st.caption(" ".join(TRAITS[name] for name in traits))
    # A link may set what is folded away, so the fold says when it holds something.
    changed = [f"{x.label}: {x.value(SLOT)}" for x in _MORE if x.value(SLOT) != x.default]
    with st.expander("Hidden causes, subjects, time series and more", type="compact"):
        _show_in_a_row(_MORE)
        with st.container(width=320):
            st.caption("The noise's density. The dotted curve is the normal's.")
            show_chart(noise_figure(_NOISE.value(SLOT)), "noise-density", "The noise's density")
    with st.container():
        if changed:
            st.caption(" · ".join(changed))
    with st.container():
        try:
            return _simulated(traits=traits, **{x.name: x.value(SLOT) for x in (*_MAIN, *_MORE)})
        except InputError as error:
            refuse(error)
            return None


def _show_in_a_row(settings: tuple[Setting, ...]) -> None:
    with st.container(horizontal=True):
        for setting in settings:
            with st.container(width=170 if setting.name == "mechanism" else 140):
                setting.show(SLOT)


def _simulated(nodes: int, density: float, **rest: Any) -> tuple[Simulation, Source, Selection]:
    edges = min(round(density * nodes), nodes * (nodes - 1) // 2)
    identity = (nodes, edges, rest)
    world = background.compute(
        f"{SLOT}-world", identity, "Simulating", simulate, nodes, edges, **rest
    )
    made = kept().get(f"{SLOT}-made")
    if made is None or made[0] is not world:
        table = LoadedTable(world.data, "simulation", (), ReadOptions(), [])
        source = Source("simulated.csv", identity, table, truth=world.graph)
        made = kept()[f"{SLOT}-made"] = world, source, Selection(table, Choices(**world.design))
    return made
