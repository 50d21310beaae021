"""The Simulate page's settings, and the simulation that they give."""

from __future__ import annotations

from typing import Any

import streamlit as st

from nogam.errors import InputError
from nogam.evaluation.grid import PLAIN
from nogam.simulation import NOISES, TRAITS, Simulation, simulate
from nogam.simulation.traits import TRAIT_TITLES
from nogam.tables import Choices, LoadedTable, ReadOptions
from nogam.tables.limits import MIN_ROWS
from nogam.ui.jobs import background
from nogam.ui.visit import kept, remembered
from nogam.ui.widgets.method import METHOD_SETTINGS, choose_method, show_options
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

    def describe(self, slot: str) -> str:
        return ", ".join(TRAIT_TITLES[name] for name in self.chosen(slot))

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


class _Switch(Setting):
    """A choice between its default and one other, shown as a switch."""

    def is_on(self, slot: str) -> bool:
        return bool(self.value(slot) != self.default)

    def show(self, slot: str) -> None:
        switch, state = f"{slot}-{self.name}-switch", st.session_state
        state[switch] = self.is_on(slot)
        [other] = set(self.choices or ()) - {self.default}

        def keep() -> None:
            state[self.key(slot)] = other if state[switch] else self.default
            remembered(self.key(slot))

        st.toggle(self.label, help=self.help, key=switch, on_change=keep)


BESIDE = _Switch(
    "beside",
    "Set SCORE beside it",
    "none",
    "SCORE also takes off one leaf at a time, but assumes that the noise is Gaussian.",
    {"none": "Nothing", "score": "SCORE"},
)
_NOISE_LABELS = {name: name.title() for name in NOISES} | {"student": "Student t", "mixed": "A mix"}
NOISE = Setting("noise", "Noise", "gumbel", choices=_NOISE_LABELS)
_MAIN = (
    NOISE,
    Setting("seed", "Seed", 0, "Draws another graph and table.", least=0, most=2**32 - 1, step=1),
)
_WORLD = (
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
    Setting("rows", "Rows", 1000, least=MIN_ROWS, most=20_000, step=100),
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
_LINKED = (*_WORLD, *_MAIN, _TRAITS, *_MORE, *METHOD_SETTINGS, BESIDE)


def read_link() -> None:
    """Take the settings from the page's URL, and keep the URL up to date."""
    follow_link(_LINKED, SLOT)


def settings_link() -> str:
    """The address that gives this simulation again."""
    return link(_LINKED, SLOT)


def show_settings() -> None:
    """The settings that a class changes most, with the rest a click away."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for setting in _MAIN:
            with st.container(width=150):
                setting.show(SLOT)
        with st.container(width=190, key="simulate-beside"):
            BESIDE.show(SLOT)
        with st.popover("More settings", icon=":material/tune:"):
            _more_settings()
        # A link may set what is folded away, so the page says when it does.
        folded = (*_WORLD, _TRAITS, *_MORE, *METHOD_SETTINGS)
        if changed := [x.describe(SLOT) for x in folded if x.value(SLOT) != x.default]:
            st.caption(" · ".join(changed), width="content")


def simulated_world() -> tuple[Simulation, Source, Selection] | None:
    """The simulation that the settings give. None, with the reason shown, if they give none."""
    values = {x.name: x.value(SLOT) for x in (*_WORLD, *_MAIN, *_MORE)}
    try:
        return _simulated(traits=_TRAITS.chosen(SLOT), **values)
    except InputError as error:
        refuse(error)
        return None


def _more_settings() -> None:
    _show_in_a_row(_WORLD)
    _TRAITS.show(SLOT)
    with st.container():
        if traits := _TRAITS.chosen(SLOT):
            st.caption(" ".join(TRAITS[name] for name in traits))
    _show_in_a_row(_MORE)
    choose_method(SLOT)
    show_options(SLOT)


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
