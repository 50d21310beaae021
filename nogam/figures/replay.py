"""Figures of a run's record: the leaves, the refinement's moves and the pruning."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np
import plotly.graph_objects as go

from nogam.figures import style
from nogam.figures.layout import Edge
from nogam.figures.text import plotly_text
from nogam.result import ScoreFit, Step

LEAF, RIVAL = style.ORANGE, style.BLUE
MOST_BARS = 40

_LABEL_LETTERS = 24
_WIDE_RANGE = 20


def runner_up(step: Step) -> str | None:
    """The node that would have been the leaf otherwise, if the knowledge allowed any."""
    others = [name for name in step.eligible if name != step.leaf]
    return min(others, key=step.mse.__getitem__, default=None)


def error_bars(step: Step, rows: int) -> go.Figure:
    """Each node's error, least on top. The figure has room for `rows` bars at every step.

    Of more than MOST_BARS nodes it shows the leaf and those with the least errors.
    """
    rows, second = min(rows, MOST_BARS), runner_up(step)
    names = sorted(step.mse, key=lambda name: (name not in (step.leaf, second), step.mse[name]))
    names = sorted(names[:MOST_BARS], key=lambda name: (step.mse[name], name != step.leaf))
    errors = [step.mse[name] for name in names]
    marks = {name: "must come earlier" for name in names if name not in step.eligible}
    colours = [
        LEAF if name == step.leaf else style.GREY if name in marks else RIVAL for name in names
    ]
    marks |= {step.leaf: "<b>leaf</b>"} | ({second: "runner-up"} if second else {})
    logarithmic = min(errors) > 0 and max(errors) > _WIDE_RANGE * min(errors)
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
            "title": "Mean squared error" + ", log scale" * logarithmic,
            "type": "log" if logarithmic else "linear",
            "range": [low - 0.5 * logarithmic, high + 0.45 * (high - low)],
            "showgrid": False,
            "dtick": 1 if logarithmic else None,
            "tickformat": ".3~g",
        },
        yaxis=_name_axis(names, rows),
        bargap=0.25,
    )


def score_figure(fit: ScoreFit, colour: str, beside: ScoreFit) -> go.Figure:
    """A node's score against its residual, with the curve that predicts one from the other.

    The axis of the score also spans `beside`'s, so that their scatter can be compared by eye.
    """
    scores = np.concatenate([fit.score, beside.score])
    pad = 0.05 * np.ptp(scores)
    dots = {"color": style.translucent(colour, 0.55), "size": 5}
    traces = [
        go.Scatter(x=fit.residual, y=fit.score, mode="markers", marker=dots, name="Rows"),
        go.Scatter(
            x=fit.curve_residual,
            y=fit.curve_score,
            mode="lines",
            line={"color": style.VERMILION, "width": 2.5},
            name="Fitted curve",
        ),
    ]
    figure = go.Figure(traces).update_traces(hoverinfo="skip")
    return style.framed(
        figure,
        280,
        xaxis_title="Residual",
        yaxis={"title": "Score", "range": [scores.min() - pad, scores.max() + pad]},
        showlegend=False,
    )


def move_figure(before: Sequence[str], after: Sequence[str], moved: str) -> go.Figure:
    """Two orders side by side, each name joined to its new place."""
    lines = [
        go.Scatter(
            x=[0, 1],
            y=[before.index(name), after.index(name)],
            mode="lines+markers",
            line={
                "color": LEAF if name == moved else style.GREY,
                "width": 3 if name == moved else 1,
            },
            hoverinfo="skip",
        )
        for name in sorted(after, key=lambda name: name == moved)
    ]
    lines.append(go.Scatter(x=[1], y=[0], yaxis="y2", opacity=0, hoverinfo="skip"))
    sides = {"tickvals": [0, 1], "ticktext": ["Before", "After"], "side": "top", "showgrid": False}
    return style.framed(
        go.Figure(lines),
        _height(len(after)) + 50,
        showlegend=False,
        xaxis={**sides, "zeroline": False},
        yaxis=_name_axis(before, len(before), moved),
        yaxis2={**_name_axis(after, len(after), moved), "side": "right", "overlaying": "y"},
    )


def pruning_figure(
    order: Sequence[str], candidates: Sequence[Edge], kept: Collection[Edge], reached: int
) -> go.Figure:
    """Arcs down the order, once the causes of the nodes up to position `reached` are settled."""
    place = {name: position for position, name in enumerate(order)}
    groups = (
        ("Not yet tested", style.translucent(style.GREY, 0.45), 1, "solid",
         [edge for edge in candidates if place[edge[1]] > reached]),
        ("Dropped now", style.VERMILION, 1.5, "dot",
         [edge for edge in candidates if place[edge[1]] == reached and edge not in kept]),
        ("Kept", style.BLUE, 2.5, "solid",
         [edge for edge in candidates if place[edge[1]] <= reached and edge in kept]),
    )  # fmt: skip
    angle = np.append(np.linspace(0, np.pi, 25), np.nan)
    figure = go.Figure()
    for label, colour, width, dash, edges in groups:
        ends = np.array([(place[cause], place[effect]) for cause, effect in edges]).reshape(-1, 2)
        radius = np.diff(ends) / 2
        figure.add_scatter(
            x=(radius * np.sin(angle)).ravel().astype(np.float32),
            y=(ends[:, :1] + radius * (1 - np.cos(angle))).ravel().astype(np.float32),
            mode="lines",
            line={"color": colour, "width": width, "dash": dash},
            name=label,
        )
    colours = [LEAF if 0 < position == reached else style.GREY for position in range(len(order))]
    figure.add_scatter(
        x=[0] * len(order),
        y=list(range(len(order))),
        mode="markers",
        marker={"color": colours, "size": 10},
        showlegend=False,
    )
    return style.framed(
        figure.update_traces(hoverinfo="skip"),
        _height(len(order)) + 50,
        showlegend=True,
        xaxis={"visible": False, "range": [-0.012 * len(order), len(order) / 2]},
        yaxis=_name_axis(order, len(order), order[reached] if reached else None),
    )


def _height(rows: int) -> int:
    return max(200, min(28 * rows, 420), 16 * rows)


def _name_axis(names: Sequence[str], rows: int, bold: str | None = None) -> dict[str, object]:
    """Names as ticks on numbers: on a category axis, two that shorten alike would merge."""
    labels = [plotly_text(name, _LABEL_LETTERS) for name in names]
    return {
        "tickvals": list(range(len(names))),
        "ticktext": [
            f"<b>{label}</b>" if name == bold else label
            for name, label in zip(names, labels, strict=True)
        ],
        "range": [rows - 0.4, -0.6],
        "showgrid": False,
        "zeroline": False,
        "automargin": True,
    }
