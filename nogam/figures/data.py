"""Figures of simulated data: the noise's density, and one column against another."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from nogam.figures import style
from nogam.figures.text import plotly_text
from nogam.simulation.noise import FAMILIES, noise_density

_MOST_DOTS = 1000


def noise_figure(noise: str) -> go.Figure:
    """The density of `noise` at variance 1, over the normal's. "mixed" shows every family."""
    x = np.linspace(-4, 4, 321)
    figure = go.Figure()
    if noise == "mixed":
        for family, colour in zip(FAMILIES, style.SERIES, strict=True):
            figure.add_scatter(
                x=x, y=noise_density(family, x), line={"color": colour, "width": 1.5}
            )
    else:
        figure.add_scatter(
            x=x,
            y=noise_density("normal", x),
            line={"color": style.GREY, "dash": "dot", "width": 1.5},
        )
        figure.add_scatter(
            x=x,
            y=noise_density(noise, x),
            line={"color": style.BLUE},
            fill="tozeroy",
            fillcolor=style.translucent(style.BLUE, 0.2),
        )
    figure.update_traces(hoverinfo="skip", mode="lines")
    return style.framed(figure, 120, showlegend=False, yaxis={"visible": False})


def pair_figure(data: pd.DataFrame, across: str, up: str) -> go.Figure:
    """The first rows of column `up` against column `across`."""
    rows = data.head(_MOST_DOTS)
    dots = go.Scatter(
        x=rows[across],
        y=rows[up],
        mode="markers",
        marker={"color": style.translucent(style.BLUE, 0.5), "size": 5},
        hoverinfo="skip",
    )
    return style.framed(
        go.Figure(dots), 260, xaxis_title=plotly_text(across), yaxis_title=plotly_text(up)
    )
