"""Figures of the evidence for a graph: residuals, frequencies, effect curves and shifts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from nogam.evidence import Checks, Curve, Stability, WhatIf
from nogam.evidence.independence import unit_ranks
from nogam.figures.style import BLUE, GREY, ORANGE, framed, translucent
from nogam.figures.text import plotly_text
from nogam.numerics import Array
from nogam.result import Result

_TITLE_LETTERS, _TICK_LETTERS = 40, 18
_MOST_LABELLED = 14  # variables in a matrix whose cells have room for a figure


def residual_figure(
    result: Result, checks: Checks, name: str, against: str | None = None
) -> go.Figure:
    """A variable's residuals against a parent, beside their distribution.

    By default the parent is the one along which the spread changes most, or the fitted value
    where that does. A variable without parents has its distribution alone.
    """
    variable = next(each for each in checks.variables if each.name == name)
    residuals, rows = variable.residuals, result.data.iloc[list(checks.plotted_rows)]
    if name in result.categories:
        codes, counts = np.unique(rows[name], return_counts=True)
        figure = go.Figure(go.Bar(x=codes, y=counts, marker_color=BLUE, hoverinfo="y"))
        figure.update_xaxes(title=_title(name), **_category_ticks(result.categories[name]))
        return framed(figure, yaxis_title="Rows")
    if not variable.parents:
        figure = go.Figure(_distribution(residuals, upright=True))
        figure.update_xaxes(title=f"{_analysed(result, name)}, less its mean")
        return framed(figure, bargap=0.05, yaxis={"title": "Density"})

    against = against or variable.spread_parent
    x = rows[name].to_numpy() - residuals if against is None else rows[against].to_numpy()
    labels = result.categories.get(against or "", ())
    figure = make_subplots(
        cols=2, shared_yaxes=True, column_widths=[4, 1], horizontal_spacing=0.015
    )
    figure.add_traces(
        [_points(_dodged(x) if labels else x, residuals), *_running_spread(x, residuals)]
    )
    figure.add_traces(_distribution(residuals, upright=False), rows=1, cols=2)
    along = f"Fitted {_analysed(result, name)}" if against is None else _analysed(result, against)
    figure.update_xaxes(title=along, zeroline=False, **_category_ticks(labels), col=1)
    figure.update_xaxes(title="Noise", showticklabels=False, showgrid=False, col=2)
    return framed(figure, 360, bargap=0.05, yaxis_title=f"Residual of {_analysed(result, name)}")


def pair_figure(result: Result, checks: Checks, first: str, second: str) -> go.Figure:
    """Two variables' residuals against each other. Only the `first` can be a category."""
    residuals = {each.name: each.residuals for each in checks.variables}
    labels = result.categories.get(first, ())
    x = result.data[first].to_numpy()[list(checks.plotted_rows)] if labels else residuals[first]
    y = residuals[second]
    figure = go.Figure([_points(_dodged(x) if labels else x, y), *_running_spread(x, y)])
    along = _title(first) if labels else f"Residual of {_analysed(result, first)}"
    figure.update_xaxes(title=along, zeroline=False, **_category_ticks(labels))
    return framed(figure, 360, yaxis_title=f"Residual of {_analysed(result, second)}")


def stability_matrix(stability: Stability, *, linked: bool = False) -> go.Figure:
    """How often each edge was found; if `linked`, in either direction. The row is the cause."""
    shares = (stability.linked if linked else stability.frequency).to_numpy()
    names, size = [plotly_text(name, _TITLE_LETTERS) for name in stability.names], len(shares)
    heatmap = go.Heatmap(
        z=shares,
        zmin=0,
        zmax=1,
        xgap=1 + (size < 30),
        ygap=1 + (size < 30),
        colorscale=[
            (0, translucent(GREY, 0.1)),
            (1e-4, translucent(BLUE, 0.1)),
            (1, translucent(BLUE, 0.65)),
        ],
        showscale=size > _MOST_LABELLED,
        colorbar={"tickformat": ".0%", "thickness": 10, "outlinewidth": 0, "len": 0.6},
        hovertext=[[f"{a} {'and' if linked else '→'} {b}" for b in names] for a in names],
        hovertemplate="%{hovertext}: %{z:.0%}<extra></extra>",
    )
    figure = go.Figure(heatmap)
    if size <= _MOST_LABELLED:
        rows, columns = np.nonzero(shares)
        text = [f"{100 * share:.0f}" for share in shares[rows, columns]]
        figure.add_scatter(x=columns, y=rows, text=text, mode="text", hoverinfo="skip")
    axis = {
        **_category_ticks(stability.names),
        "tickfont_size": 12 if size <= 30 else 9,
        "showgrid": False,
        "zeroline": False,
    }
    figure.update_xaxes(title=None if linked else "Effect", range=[-0.5, size - 0.5], **axis)
    figure.update_xaxes(tickangle=-90 if max(map(len, stability.names)) > 4 else None)
    figure.update_yaxes(title=None if linked else "Cause", range=[size - 0.5, -0.5], **axis)
    return framed(figure, 110 + max(min(36 * size, 440), 12 * size), xaxis_side="top")


def curve_figure(curve: Curve, *, adjusted: bool = True) -> go.Figure:
    """An edge's curve and band over the rows, `adjusted` for the other parents or as observed."""
    x = _dodged(curve.data_x) if curve.labels else curve.data_x
    adjusted = adjusted and bool(curve.others)
    rows = _points(x, curve.adjusted_y if adjusted else curve.data_y)
    figure = go.Figure(rows.update(name="Rows, adjusted" if adjusted else "Rows", showlegend=True))
    if curve.labels:
        figure.add_scatter(
            x=curve.x,
            y=curve.mean,
            error_y={
                "array": curve.high - curve.mean,
                "arrayminus": curve.mean - curve.low,
                "width": 8,
            },
            mode="markers",
            marker={"color": ORANGE, "size": 9},
            name="Fitted mean, 95% interval",
            hovertemplate="%{y:.4g}<extra></extra>",
        )
    else:
        figure.add_scatter(
            x=np.r_[curve.x, curve.x[::-1]],
            y=np.r_[curve.high, curve.low[::-1]],
            mode="none",
            fill="toself",
            fillcolor=translucent(ORANGE, 0.35),
            name="95% band",
            hoverinfo="skip",
        )
        figure.add_scatter(
            x=curve.x,
            y=curve.mean,
            line={"color": ORANGE, "width": 2.5},
            name="Fitted curve",
            hovertemplate="%{x:.4g} → %{y:.4g}<extra></extra>",
        )
    figure.update_xaxes(title=_title(curve.cause), zeroline=False, **_category_ticks(curve.labels))
    figure.update_yaxes(title=_title(curve.effect), zeroline=False)
    for axis, name in ((figure.layout.xaxis, curve.cause), (figure.layout.yaxis, curve.effect)):
        if name in curve.logged:
            axis.update(type="log", tickformat=",.3~r")
    return framed(figure, 380, legend_traceorder="normal")


def what_if_figure(what_if: WhatIf, names: Sequence[str] | None = None) -> go.Figure:
    """Each descendant's distribution before and after, one above another; by default all."""
    names = list(what_if.after.columns if names is None else names)
    count = max(len(names), 1)
    figure = make_subplots(rows=count, vertical_spacing=0.35 / count)
    for row, name in enumerate(names, 1):
        sides = {"As observed": (what_if.before[name], GREY), "After": (what_if.after[name], BLUE)}
        for label, (column, colour) in sides.items():
            x, density = _density(column.to_numpy())
            trace = go.Scatter(
                x=x,
                y=density,
                fill="tozeroy",
                line={"color": colour, "width": 2, "dash": "dot" if colour == GREY else "solid"},
                fillcolor=translucent(colour, 0.25),
                name=label,
                showlegend=row == 1,
                hoverinfo="skip",
            )
            figure.add_trace(trace, row=row, col=1)
        figure.update_xaxes(title=_title(name), title_standoff=6, zeroline=False, row=row)
    figure.update_yaxes(visible=False)
    return framed(figure, 40 + 170 * count, legend_traceorder="normal")


def _title(name: str) -> str:
    return plotly_text(name, _TITLE_LETTERS)


def _analysed(result: Result, name: str) -> str:
    """The title of a column as `result.data` holds it."""
    return f"log {_title(name)}" if name in result.logged else _title(name)


def _category_ticks(labels: Sequence[str]) -> dict[str, list]:
    ticks = [plotly_text(label, _TICK_LETTERS) for label in labels]
    return {"tickvals": list(range(len(ticks))), "ticktext": ticks} if ticks else {}


def _dodged(codes: Array) -> Array:
    """Rows of one category, set side by side."""
    return codes + np.random.default_rng(0).uniform(-0.25, 0.25, len(codes))


def _points(x: Array, y: Array) -> go.Scatter:
    marker = {"color": translucent(BLUE, 0.45 if len(x) > 300 else 0.7), "size": 5}
    return go.Scatter(x=x, y=y, mode="markers", marker=marker, hoverinfo="skip", showlegend=False)


def _running_spread(x: Array, y: Array) -> list[go.Scatter]:
    """Lines through the 10th and 90th percentiles of `y`: level, where it is independent of `x`."""
    groups = np.unique(x, return_inverse=True)[1]
    if groups.max() >= 30 or np.any(x != np.round(x)):
        groups = np.floor(unit_ranks(x) * np.clip(len(x) // 100, 2, 8)).astype(int)
    members = [groups == group for group in np.unique(groups)]
    middles = [np.median(x[rows]) for rows in members]
    return [
        go.Scatter(
            x=middles,
            y=[np.quantile(y[rows], level) for rows in members],
            mode="lines+markers",
            line={"color": ORANGE, "width": 2},
            marker_size=5,
            name="Middle 80%",
            showlegend=level > 0.5,
            hoverinfo="skip",
        )
        for level in (0.1, 0.9)
    ]


def _distribution(values: Array, *, upright: bool) -> list[go.Bar | go.Scatter]:
    """A histogram, and the Gaussian of the same mean and variance."""
    heights, edges = np.histogram(values, int(np.clip(len(values) ** 0.55, 8, 40)), density=True)
    grid = np.linspace(edges[0], edges[-1], 80)
    width = values.std() or 1.0
    bell = np.exp(-(((grid - values.mean()) / width) ** 2) / 2) / (width * np.sqrt(2 * np.pi))
    along, across = ("x", "y") if upright else ("y", "x")
    bars = go.Bar(
        {along: (edges[1:] + edges[:-1]) / 2, across: heights},
        orientation="v" if upright else "h",
        marker={"color": translucent(BLUE, 0.6), "line_width": 0},
        showlegend=False,
        hoverinfo="skip",
    )
    line = {"color": GREY, "width": 2, "dash": "dot"}
    gaussian = go.Scatter({along: grid, across: bell}, line=line, name="Gaussian", hoverinfo="skip")
    return [bars, gaussian]


def _density(values: Array) -> tuple[Array, Array]:
    """A kernel estimate over the middle 99% of `values`."""
    low, lower, upper, high = np.quantile(values, [0.005, 0.25, 0.75, 0.995])
    spread = min(values.std(), (upper - lower) / 1.35 or np.inf) or 1e-9 * (abs(low) or 1)
    width = max(0.9 * spread * len(values) ** -0.2, (high - low) / 150)
    grid = np.linspace(low - 2 * width, high + 2 * width, 160)
    return grid, np.exp(-(((grid[:, None] - values) / width) ** 2) / 2).mean(axis=1) / width
