"""Figures of the evidence for a graph: residuals, frequencies, effect curves and shifts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots
from scipy.stats import rankdata

from nogam.diagnostics.records import Checks
from nogam.diagnostics.stability.frequencies import Stability
from nogam.estimation.answers import Band, Curve, WhatIf
from nogam.figures.style import BLUE, GREY, ORANGE, SERIES, framed, translucent
from nogam.figures.text import plotly_text, wrap_name
from nogam.numerics import Array, Mask
from nogam.result import Result

_LINE_LETTERS, _TICK_LETTERS = 30, 22
_MOST_LEVELS = 31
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
    if name in result.categories and not (variable.parents and len(residuals)):
        codes, counts = np.unique(rows[name].dropna(), return_counts=True)
        figure = go.Figure(go.Bar(x=codes, y=counts, marker_color=BLUE, hoverinfo="y"))
        figure.update_xaxes(title=_title(name), **_category_ticks(result.categories[name]))
        return framed(figure, yaxis_title="Rows")
    if not variable.parents:
        figure = go.Figure(_distribution(residuals, upright=True))
        figure.update_xaxes(title=f"{_analysed(result, name)}, less its mean")
        return framed(figure, bargap=0.05, yaxis={"title": "Density"})

    against = against or variable.spread_parent
    if against is None and result.kinds.get(name) == "category":
        against = variable.parents[0]  # a category has no fitted value
    x = rows[name].to_numpy() - residuals if against is None else rows[against].to_numpy()
    labels = result.categories.get(against or "", ())
    figure = make_subplots(
        cols=2, shared_yaxes=True, column_widths=[4, 1], horizontal_spacing=0.015
    )
    figure.add_traces(_spread_plot(x, residuals))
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
    figure = go.Figure(_spread_plot(x, y))
    along = _title(first) if labels else f"Residual of {_analysed(result, first)}"
    figure.update_xaxes(title=along, zeroline=False, **_category_ticks(labels))
    return framed(figure, 360, yaxis_title=f"Residual of {_analysed(result, second)}")


def stability_matrix(stability: Stability, *, linked: bool = False) -> go.Figure:
    """How often each edge was found; if `linked`, in either direction. The row is the cause."""
    shares = (stability.linked if linked else stability.frequency).to_numpy()
    names, size = [_title(name) for name in stability.names], len(shares)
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
    """An edge's curve and band over the rows, `adjusted` for the other parents or as observed.

    A cause with labels gets a value for each, and an effect with labels their probabilities.
    """
    figure = go.Figure(_each_label(curve) if curve.shares else _one_curve(curve, adjusted))
    figure.update_xaxes(title=_title(curve.cause), zeroline=False)
    figure.update_xaxes(**_category_ticks(curve.labels, curve.x))
    figure.update_yaxes(title=_title(curve.effect), zeroline=False, **_category_ticks(curve.scale))
    if curve.label is not None or curve.shares:
        which = "" if curve.shares else f" is {plotly_text(curve.label, _TICK_LETTERS)}"
        title = f"Probability: {_title(curve.effect)}{which}"
        figure.update_yaxes(title=title, tickformat=".0%", rangemode="tozero")
    for axis, name in ((figure.layout.xaxis, curve.cause), (figure.layout.yaxis, curve.effect)):
        if name in curve.logged:
            axis.update(type="log", tickformat=",.3~r")
    return framed(figure, 380 + 10 * len(curve.shares), legend_traceorder="normal", barmode="stack")


def can_adjust(curve: Curve) -> bool:
    """Whether the curve's rows can be shown without the other parents' part."""
    return bool(curve.others) and curve.label is None and not curve.shares


def what_if_figure(what_if: WhatIf, names: Sequence[str] | None = None) -> go.Figure:
    """Descendants before and after, one above another; by default all.

    A number has its distribution, and a variable with labels the share of each.
    """
    columns = what_if_columns(what_if)
    names = list(columns if names is None else names)
    count = max(len(names), 1)
    heights = [max(170, 50 + 26 * len(columns[name])) for name in names] or [170]
    figure = make_subplots(rows=count, vertical_spacing=0.35 / count, row_heights=heights)
    sides = {"As observed": (what_if.before, GREY), "After": (what_if.after, BLUE)}
    for row, name in enumerate(names, 1):
        labels = [what_if.shares[each][1] for each in columns[name] if each in what_if.shares]
        for side, (table, colour) in sides.items():
            if labels:
                trace = go.Bar(x=table[columns[name]].mean(), orientation="h", marker_color=colour)
                trace.update(texttemplate="%{x:.0%}", textposition="outside", cliponaxis=False)
            else:
                x, density = _density(table[name].dropna().to_numpy())
                line = {"color": colour, "width": 2, "dash": "dot" if colour == GREY else "solid"}
                trace = go.Scatter(x=x, y=density, line=line)
                trace.update(fill="tozeroy", fillcolor=translucent(colour, 0.25))
            trace.update(name=side, showlegend=row == 1, hoverinfo="skip")
            figure.add_trace(trace, row=row, col=1)
        figure.update_xaxes(title=_title(name), title_standoff=6, zeroline=False, row=row)
        figure.update_yaxes(visible=bool(labels), row=row)
        if labels:
            figure.update_xaxes(tickformat=".0%", range=[0, 1.1], row=row)
            figure.update_yaxes(autorange="reversed", **_category_ticks(labels), row=row)
    return framed(figure, 40 + sum(heights), legend_traceorder="normal")


def what_if_columns(what_if: WhatIf) -> dict[str, list[str]]:
    """Each descendant's columns in `before` and `after`: a category has one for each label."""
    columns: dict[str, list[str]] = {}
    for column in what_if.after.columns:
        columns.setdefault(what_if.shares.get(column, (column,))[0], []).append(column)
    return columns


def _one_curve(curve: Curve, adjusted: bool) -> list[go.Scatter]:
    adjusted = adjusted and can_adjust(curve)
    x, y = _known(curve.data_x, curve.adjusted_y if adjusted else curve.data_y)
    if curve.label is None:
        rows = _points(_dodged(x), y if adjusted else _dodged(y, 1)).update(name="Rows")
    else:
        # Rows of 0 and 1 show nothing, so groups of them show their share.
        members = _groups(x)
        shares = np.array([y[each].mean() for each in members])
        rows = _points(np.array([np.median(x[each]) for each in members]), shares)
        sizes = np.sqrt([each.mean() for each in members])
        rows.update(name="Share in the rows", marker_size=4 + 10 * sizes / sizes.max())
    rows.update(name=f"{rows.name}, adjusted" if adjusted else rows.name, showlegend=True)
    band = Band(curve.mean, curve.low, curve.high)
    figure = "%{y:.4g}" if curve.label is None else "%{y:.1%}"
    if not curve.labels:
        fit = go.Scatter(x=curve.x, y=curve.mean, line={"color": ORANGE, "width": 2.5})
        fit.update(name="Fitted curve", hovertemplate=f"%{{x:.4g}} → {figure}<extra></extra>")
        return [rows, _band(curve.x, band, ORANGE, 0.35).update(name="95% band"), fit]
    fit = go.Scatter(
        x=curve.x,
        y=curve.mean,
        error_y={"array": band.high - band.mean, "arrayminus": band.mean - band.low, "width": 8},
        mode="markers",
        marker={"color": ORANGE, "size": 9},
        name="Fitted, 95% interval",
        hovertemplate=f"{figure}<extra></extra>",
    )
    return [rows, fit]


def _each_label(curve: Curve) -> list[go.Scatter | go.Bar]:
    """A line for each label of the effect, or stacked bars where the cause has labels too."""
    traces = []
    for index, (label, band) in enumerate(curve.shares.items()):
        turn, colour = index // len(SERIES) % 4, SERIES[index % len(SERIES)]
        if curve.labels:
            trace = go.Bar(marker={"color": colour, "pattern_shape": ("", "/", ".", "x")[turn]})
        else:
            traces.append(_band(curve.x, band, colour, 0.12).update(showlegend=False))
            dash = ("solid", "dash", "dot", "dashdot")[turn]
            trace = go.Scatter(mode="lines", line={"color": colour, "dash": dash})
        ends = zip(*band, strict=True)
        text = [
            f"{_title(label)}: {mean:.0%} ({low:.0%} to {high:.0%})" for mean, low, high in ends
        ]
        trace.update(x=curve.x, y=band.mean, hovertext=text, hoverinfo="text")
        traces.append(trace.update(name=plotly_text(label, _TICK_LETTERS)))
    return traces


def _band(x: Array, band: Band, colour: str, opacity: float) -> go.Scatter:
    outline = {"x": np.r_[x, x[::-1]], "y": np.r_[band.high, band.low[::-1]]}
    fill = {"fill": "toself", "fillcolor": translucent(colour, opacity)}
    return go.Scatter(**outline, **fill, mode="none", hoverinfo="skip")


def _title(name: str) -> str:
    return "<br>".join(map(plotly_text, wrap_name(name, _LINE_LETTERS, 3)))


def _analysed(result: Result, name: str) -> str:
    """The title of a column as `result.data` holds it."""
    return f"log {_title(name)}" if name in result.logged else _title(name)


def _category_ticks(labels: Sequence[str], at: Array | None = None) -> dict[str, list]:
    ticks = [plotly_text(label, _TICK_LETTERS) for label in labels]
    places = range(len(ticks)) if at is None else at
    return {"tickvals": list(places), "ticktext": ticks} if ticks else {}


def _known(x: Array, y: Array) -> tuple[Array, Array]:
    """The rows that have a gap in neither."""
    both = np.isfinite(x) & np.isfinite(y)
    return x[both], y[both]


def _discrete(x: Array) -> bool:
    return len(np.unique(x)) <= _MOST_LEVELS and bool(np.all(x == np.round(x)))


def _dodged(x: Array, seed: int = 0) -> Array:
    """Rows of one label or rating, set side by side. Other numbers stay as they are."""
    return x + np.random.default_rng(seed).uniform(-0.25, 0.25, len(x)) if _discrete(x) else x


def _groups(x: Array) -> list[Mask]:
    """The rows of each label or rating, or of a few equal stretches of the ranks."""
    if not _discrete(x):
        x = np.floor((rankdata(x) - 0.5) / len(x) * np.clip(len(x) // 100, 2, 8))
    return [x == group for group in np.unique(x)]


def _spread_plot(x: Array, y: Array) -> list[go.Scatter]:
    """The rows, and lines through the 10th and 90th percentiles of `y`.

    They are level where it is independent of `x`.
    """
    x, y = _known(x, y)
    members = _groups(x)
    lines = [
        go.Scatter(
            x=[np.median(x[rows]) for rows in members],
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
    return [_points(_dodged(x), y), *lines]


def _points(x: Array, y: Array) -> go.Scatter:
    marker = {"color": translucent(BLUE, 0.45 if len(x) > 300 else 0.7), "size": 5}
    return go.Scatter(x=x, y=y, mode="markers", marker=marker, hoverinfo="skip", showlegend=False)


def _distribution(values: Array, *, upright: bool) -> list[go.Bar | go.Scatter]:
    """A histogram, and the Gaussian of the same mean and variance."""
    values = values[np.isfinite(values)]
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
