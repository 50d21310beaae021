"""The bars of one step of leaf selection, for a run in progress and for the report."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from nogam.figures import style
from nogam.figures.text import plotly_text
from nogam.progress import Step
from nogam.sentences.replay import runner_up

LEAF, RIVAL = style.ORANGE, style.BLUE
MOST_BARS = 40
WIDE_RANGE = 20  # bars that differ by more than this factor get a log scale

_LABEL_LETTERS = 24


def ranked(step: Step) -> list[str]:
    """The nodes by their error, least first. Of more than MOST_BARS, the leaf and the least."""
    chosen = step.leaf, runner_up(step)
    names = sorted(step.mse, key=lambda name: (name not in chosen, step.mse[name]))
    return sorted(names[:MOST_BARS], key=lambda name: (step.mse[name], name != step.leaf))


def error_bars(step: Step, rows: int) -> go.Figure:
    """Each node's error, least on top. The figure has room for `rows` bars at every step."""
    rows, names, second = min(rows, MOST_BARS), ranked(step), runner_up(step)
    errors = [step.mse[name] for name in names]
    marks = {name: "must come earlier" for name in names if name not in step.eligible}
    colours = [
        LEAF if name == step.leaf else style.GREY if name in marks else RIVAL for name in names
    ]
    marks |= {step.leaf: "<b>leaf</b>"} | ({second: "runner-up"} if second else {})
    logarithmic = min(errors) > 0 and max(errors) > WIDE_RANGE * min(errors)
    bars = go.Bar(
        x=errors,
        y=list(range(len(names))),
        orientation="h",
        marker_color=colours,
        text=[f"{step.mse[name]:.3g}  {marks.get(name, '')}" for name in names],
        textposition="outside",
        cliponaxis=False,
        constraintext="none",
        hovertext=[f"{plotly_text(name, 80)}: {step.mse[name]:.4g}" for name in names],
        hoverinfo="text",
    )
    low, high = np.log10([min(errors), max(errors)]) if logarithmic else (0, max(errors) or 1)
    return style.framed(
        go.Figure(bars),
        _height(rows) + 50,
        xaxis={
            "title": "Mean squared error, log scale" if logarithmic else "Mean squared error",
            "type": "log" if logarithmic else "linear",
            "range": [low - 0.5 if logarithmic else low, high + 0.45 * (high - low)],
            "showgrid": False,
            "dtick": 1 if logarithmic else None,
            "tickformat": ".3~g",
        },
        yaxis=_name_axis(names, rows),
        bargap=0.25,
    )


def _height(rows: int) -> int:
    return max(200, min(28 * rows, 420), 16 * rows)


def _name_axis(names: Sequence[str], rows: int) -> dict[str, object]:
    """Names as ticks on numbers: on a category axis, two that shorten alike would merge."""
    return {
        "tickvals": list(range(len(names))),
        "ticktext": [plotly_text(name, _LABEL_LETTERS) for name in names],
        "range": [rows - 0.4, -0.6],
        "showgrid": False,
        "zeroline": False,
        "automargin": True,
    }
