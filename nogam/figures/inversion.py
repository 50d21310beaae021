"""The figures of the paper's Example 1."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from nogam.figures import style
from nogam.numerics import Array


def panel_figure(
    x: Array, y: Array, titles: tuple[str, str], colour: str, fitted: Array | None = None
) -> go.Figure:
    """`y` against `x`, with the regression curve if its `fitted` values are given."""
    marker = {"size": 3.5, "color": colour, "opacity": 0.45 if len(x) > 500 else 0.7}
    figure = go.Figure(go.Scatter(x=x, y=y, mode="markers", marker=marker, hoverinfo="skip"))
    if fitted is not None:
        along = np.argsort(x)
        line = {"color": style.ORANGE, "width": 3}
        figure.add_scatter(x=x[along], y=fitted[along], mode="lines", line=line, hoverinfo="skip")
    figure.update_xaxes(title={"text": titles[0], "standoff": 4}, showgrid=False, zeroline=False)
    figure.update_yaxes(title={"text": titles[1], "standoff": 4}, showgrid=False, zeroline=False)
    return style.framed(figure, 230, showlegend=False)


def margin_figure(margins: pd.DataFrame, delta: float, flips: Sequence[float]) -> go.Figure:
    """Both margins over delta, with the present `delta` and the Gaussian verdict's `flips`."""
    figure = go.Figure()
    for column, name, colour, dash in (
        ("gaussian", "Assuming Gaussian noise", style.VERMILION, "solid"),
        ("free", "Allowing any noise", style.BLUE, "dash"),
    ):
        figure.add_scatter(
            x=margins.index,
            y=margins[column],
            name=name,
            mode="lines",
            line={"color": colour, "width": 3, "dash": dash},
            hovertemplate="%{y:+.3f} nats",
        )
    both = margins[["gaussian", "free"]]
    low, high = min(both.min(axis=None), 0), max(both.max(axis=None), 0)
    floor, ceiling = low - 0.2 * (high - low), high + 0.08 * (high - low)
    figure.add_hrect(
        floor,
        0,
        fillcolor=style.translucent(style.VERMILION, 0.12),
        line_width=0,
        layer="below",
        annotation={"text": "picks the wrong direction"},
        annotation_position="bottom right",
    )
    figure.add_vline(
        delta,
        line={"color": style.GREY, "dash": "dot", "width": 1.5},
        annotation={"text": f"δ = {delta:g}"},
        annotation_position="top right" if delta < margins.index.max() / 2 else "top left",
    )
    figure.add_scatter(
        x=list(flips),
        y=[0] * len(flips),
        mode="markers",
        marker={"color": style.VERMILION, "size": 12, "symbol": "diamond"},
        name="The verdict flips",
        hoverinfo="skip",
    )
    figure.update_xaxes(title="δ, the bend of the link", showgrid=False)
    figure.update_yaxes(title="Lead of the true direction (nats)", range=[floor, ceiling])
    return style.framed(figure, 340, hovermode="x unified")
