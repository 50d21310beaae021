"""The Compare page's benchmarks: the stored presets, and a grid of the visitor's own."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from nogam.errors import InputError
from nogam.evaluation.benchmark import run_benchmark
from nogam.evaluation.contenders import OUTSIDE, TITLES, offered
from nogam.evaluation.grid import PLAIN, Run, seed_range, simulated_grid
from nogam.evaluation.presets import PRESETS, STORED_ON, stored_results
from nogam.simulation import GRAPHS, MECHANISMS, NOISES, TRAITS, UNITS
from nogam.ui.compare.boxes import setting_label, show_results
from nogam.ui.jobs import background
from nogam.ui.widgets.page import refuse
from nogam.wording import counted

_JOB = "benchmark"
# Workers are shared among visitors. The command line has no such limit.
_MOST_RUNS = 600
_AXES: dict[str, tuple[str, Sequence[Any], list[Any]]] = {
    "noise": ("Noise", NOISES, ["gumbel"]),
    "units": ("Units", UNITS, ["raw", "random"]),
    "mechanism": ("Mechanism", MECHANISMS, ["gp"]),
    "graph": ("Graph type", GRAPHS, ["er"]),
    "nodes": ("Size", (4, 6, 10, 15, 20), [6]),
    "density": ("Density", (0.5, 1, 1.5, 2, 4), [1]),
    "rows": ("Sample", (100, 300, 500, 1000, 2000), [500]),
    "trait": ("Traits", (PLAIN, *TRAITS, "hidden=2", "subjects=20", "lags=2"), [PLAIN]),
}


def stored_tab() -> None:
    """The results that ship with the package, and the command that made them."""
    choice, about = st.columns([1, 2], gap="medium", vertical_alignment="center")
    name = choice.selectbox(
        "Experiment",
        list(PRESETS),
        format_func=lambda key: PRESETS[key].title,
        label_visibility="collapsed",
        key="experiment",
        persist_state="session",
    )
    preset, results = PRESETS[name], _stored(name)
    about.markdown(preset.description)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.badge("Stored results", icon=":material/inventory_2:", color="gray")
        st.caption(f"{counted(len(results), 'run')} on {STORED_ON}, made by", width="content")
        st.code(f"nogam benchmark --preset {name}", language=None, width="content")
    show_results(results, f"stored-{name}", preset.metric, preset.pooled, preset.published)


@st.cache_data(show_spinner=False)
def _stored(name: str) -> pd.DataFrame:
    return stored_results(PRESETS[name].runs())


def grid_tab() -> None:
    """Choose methods and settings, and run every combination as a job."""
    methods = choose_methods(offered(), "grid")
    places = [*st.columns(3), *st.columns(3), *st.columns(3)]
    axes = {}
    for place, (axis, (label, options, default)) in zip(places, _AXES.items(), strict=False):
        axes[axis] = place.multiselect(
            label,
            options,
            default,
            format_func=partial(setting_label, axis),
            key=f"grid-{axis}",
            persist_state="session",
        )
    seeds = places[-1].slider("Seeds", 1, 20, 5, key="grid-seeds", persist_state="session")
    command = _command(methods, axes, seeds)
    runs = []
    with st.container():
        try:
            runs = _checked_runs(methods, axes, seeds)
        except InputError as error:
            refuse(error)
    with st.container(horizontal=True, vertical_alignment="center"):
        if run_button("Run the benchmark", ready=bool(runs)):
            background.start(_JOB, run_benchmark, runs, workers=1, stamp=command)
        if runs:
            st.caption(f"{counted(len(runs), 'run')}, each on one thread.")
    with st.expander("The same from the command line", type="compact"):
        st.code(command, language=None, wrap_lines=True)
    if job := background.watch(_JOB):
        st.subheader("Your results", anchor=False)
        stale_warning(job.stamp != command)
        show_results(job.value, "grid-results", fresh=True)


def choose_methods(options: list[str], slot: str) -> list[str]:
    """The methods that the visitor ticked, in the sequence of `options`."""
    chosen = st.pills(
        "Methods",
        options,
        selection_mode="multi",
        default=["robust", "paper", "score", "cam", "ges"],
        wrap=True,
        format_func=TITLES.__getitem__,
        key=f"{slot}-methods",
        persist_state="session",
    )
    if not set(OUTSIDE) <= set(options):
        st.caption(
            "PC, DirectLiNGAM, BOSS and TOPIC join these once the server has run "
            "`nogam benchmark --install-peers`."
        )
    return [name for name in options if name in chosen]


def run_button(label: str, ready: bool) -> bool:
    """Whether the visitor has just asked for a run that can start."""
    icon = ":material/play_arrow:"
    return st.button(label, type="primary", icon=icon, disabled=not ready) and ready


def stale_warning(stale: bool) -> None:
    """Say so if the results shown are not those of the present choices."""
    with st.container():
        if stale:
            st.warning(
                "These results are stale: your choices have changed since. Run again.",
                icon=":material/history:",
            )


def _checked_runs(methods: list[str], axes: dict[str, Any], seeds: int) -> list[Run]:
    count = len(methods) * seeds
    for axis, values in axes.items():
        count *= len(values)
        if not values:
            raise InputError(f"Choose at least one value under {_AXES[axis][0]}.")
    if not methods:
        raise InputError("Choose at least one method.")
    if count > _MOST_RUNS:
        raise InputError(
            f"That makes {count:,} runs, and this page takes {_MOST_RUNS}. Choose less, or use "
            "the command below, which can also resume."
        )
    return simulated_grid(methods, seed_range(seeds), **axes)


def _command(methods: list[str], axes: dict[str, Any], seeds: int) -> str:
    chosen = {"method": methods, **axes, "seeds": [seeds]}
    flags = (f"--{name} {value}" for name, values in chosen.items() for value in values)
    return " ".join(["nogam benchmark", *flags])
