"""A benchmark's results as box plots, a panel a setting, over their summary."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from nogam.evaluation.contenders import BASELINES, TITLES
from nogam.evaluation.grid import PLAIN
from nogam.evaluation.presets import TRADE_OFF
from nogam.evaluation.real import REAL_SETS
from nogam.evaluation.records import METRICS, as_csv
from nogam.evaluation.summary import leaders, readable, summarise
from nogam.figures.comparison import box_figure, trade_off_figure
from nogam.simulation.traits import TRAIT_TITLES
from nogam.ui.widgets.charts import show_chart
from nogam.ui.widgets.text import markdown_text
from nogam.wording import counted, joined

# Each metric's plain name, its name in the literature, and what it counts.
_METRICS = {
    TRADE_OFF: (
        "Errors and time",
        "Mean SHD against mean time",
        "Reversed, extra and missed arrows. The best is at the lower left.",
    ),
    "shd": ("Wrong arrows", "SHD", "Reversed, extra and missed arrows. Lower is better."),
    "sid": ("Wrong effects", "SID", "Pairs whose effect would be misjudged. Lower is better."),
    "d_top": ("Wrong order", "D_top", "True arrows that the order rules out. Lower is better."),
    "f1": ("F1", "F1", "Right arrows against found and true ones. 1 is best."),
    "seconds": ("Time", "CPU seconds", "Processor time on one thread."),
}
# With too many panels, the earlier of these become menus.
_SETTINGS = ("graph", "nodes", "rows", "mechanism", "density", "units", "noise", "data")
_LABELS = {
    "er": "Erdős-Rényi",
    "sf": "Scale-free",
    "gp": "Gaussian process links",
    "neural": "Neural network links",
    "additive": "Additive links",
    "linear": "Linear links",
    "monotone": "Mostly monotone links",
    "mixed": "Mixed",
    "raw": "Units as simulated",
    "random": "Random units",
    "student": "Student t",
}
_COUNTED = {"hidden": "hidden cause", "subjects": "subject", "lags": "lag"}
_MOST_PANELS = 6  # but a table of each trait may have its own


def setting_label(name: str, value: Any) -> str:
    """One value of a setting, in words."""
    if name == "data" and value in REAL_SETS:
        return REAL_SETS[value].title
    if name in ("data", "trait"):
        trait, _, count = value.removeprefix("simulated").removeprefix(":").partition("=")
        if count:
            return counted(int(count), _COUNTED[trait])
        return "Additive noise alone" if trait in ("", PLAIN) else TRAIT_TITLES[trait]
    if name == "density":
        return f"{value:g} arrow{'' if value == 1 else 's'} per variable"
    if name in ("nodes", "rows"):
        return counted(value, "row" if name == "rows" else "variable")
    label = _LABELS.get(value, value.title())
    return f"{label} noise" if name == "noise" else label


def show_results(
    results: pd.DataFrame,
    key: str,
    first_metric: str = "shd",
    pooled: Sequence[str] = (),
    published: Sequence[str] = (),
    fresh: bool = False,
) -> None:
    """Plots of the metric that the visitor picks, then the figures and a download.

    Errors are set against time only if that is `first_metric`, or the results are `fresh`.
    """
    for error, count in results["error"][results["status"] == "failed"].value_counts().items():
        st.error(markdown_text(f"{counted(count, 'run')} failed with {error}"))
    varying = [name for name in _SETTINGS if name not in pooled and results[name].nunique() > 1]
    if not results["data"].str.startswith("simulated").any():  # a real table brings its own size
        varying = [name for name in varying if name == "data"]
    timed = (fresh or first_metric == TRADE_OFF) and not results["method"].isin(BASELINES).all()
    offered = (TRADE_OFF, *METRICS) if timed else METRICS
    measures = {name: _METRICS[name][0] for name in offered}
    shown = results
    with st.container(horizontal=True, gap="medium"):
        metric = _pick("Measure", measures, first_metric, key)
        while varying not in ([], ["data"]) and shown.groupby(varying).ngroups > _MOST_PANELS:
            name = varying.pop(0)
            labels = {each: setting_label(name, each) for each in shown[name].unique().tolist()}
            shown = shown[shown[name] == _pick(name.title(), labels, next(iter(labels)), key)]
    _, short, meaning = _METRICS[metric]
    fixed = [name for name in _SETTINGS if shown[name].nunique() == 1 and shown[name].any()]
    marks = "A dot is one run, and grey is a naive baseline."
    if metric == TRADE_OFF:
        line = ", and the dotted line is the empty graph" if "empty" in set(shown["method"]) else ""
        marks = f"A dot is a method{line}."
    st.caption(
        f"**{markdown_text(short)}:** {meaning} {marks}  \n"
        + " · ".join(setting_label(name, shown[name].iloc[0]) for name in fixed)
    )
    if shown["shd" if metric == TRADE_OFF else metric].isna().all():
        st.info("None of these runs has this measure.")
    else:
        _panels(shown, varying, metric, key)
    beside = ", beside those that the paper reports" if published else ""
    with st.expander(f"The figures: mean ± standard deviation{beside}"):
        named = readable(summarise(shown, pooled, published))
        if "data" in named:
            named["data"] = [setting_label("data", value) for value in named["data"]]
        st.dataframe(named.replace({"method": TITLES}), hide_index=True)
    st.download_button(
        "Every run as CSV",
        lambda: as_csv(results),
        "benchmark.csv",
        "text/csv",
        key=f"{key}-download",
        icon=":material/download:",
        on_click="ignore",
    )


def _pick(label: str, options: dict[Any, str], default: Any, key: str) -> Any:
    return st.segmented_control(
        label,
        list(options),
        default=default,
        required=True,
        wrap=True,
        format_func=options.__getitem__,
        # A value kept from other results may be none of these options.
        key=f"{key}-{label}-{list(options)}",
        persist_state="session",
    )


def _panels(results: pd.DataFrame, varying: list[str], metric: str, key: str) -> None:
    panels = list(results.groupby(varying, sort=False)) if varying else [((), results)]
    across = 3 if len(panels) in (3, 5) or len(panels) > 5 else min(len(panels), 2)
    for index, (values, runs) in enumerate(panels):
        if index % across == 0:
            row = st.columns(across, border=True)
        title = " · ".join(map(setting_label, varying, values))
        if metric == TRADE_OFF:
            figure = trade_off_figure(runs[runs["status"] == "ok"])
        else:
            # Sizes and densities differ too much to share an axis. Noises and units must.
            alike = results.merge(runs[["nodes", "density"]].drop_duplicates())
            figure = box_figure(runs, metric, _METRICS[metric][1], alike[metric].max())
        with row[index % across]:
            st.markdown(f"**{title or 'All runs'}**")
            show_chart(figure, f"{key}-{index}", f"{_METRICS[metric][0]} by method. {title}")
            if best := leaders(runs, "shd" if metric == TRADE_OFF else metric):
                names = joined(TITLES[method] for method in best)
                st.caption(f"Best mean: {names}, with {next(iter(best.values())):.3g}.")
