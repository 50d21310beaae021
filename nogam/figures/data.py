"""Figures of simulated data: the noise's density, and what one true edge does."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from pandas.api.types import is_integer_dtype, is_numeric_dtype

from nogam.figures import style
from nogam.figures.text import plotly_text
from nogam.simulation.noise import FAMILIES, noise_density
from nogam.simulation.relations import Relation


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


def relation_figure(relation: Relation) -> go.Figure:
    """A true edge's curve over its dots. An effect with labels shows the share of each."""
    dots, curve = relation.dots, relation.curve
    labelled = not is_numeric_dtype(dots[relation.cause])
    across = np.arange(len(curve)) if labelled else curve.index
    figure, title = go.Figure(), relation.effect
    if shares := not is_numeric_dtype(dots[relation.effect]):
        title = f"Share of each label of {title}"
        for (label, share), colour in zip(curve.items(), style.SERIES, strict=False):
            if labelled:
                figure.add_bar(x=across, y=share, name=label, marker_color=colour)
            else:
                figure.add_scatter(x=across, y=share, name=label, mode="lines", line_color=colour)
        figure.update_yaxes(tickformat=".0%", range=[-0.03, 1.03])
    else:
        x, y = (dots[name] for name in (relation.cause, relation.effect))
        x = pd.Series(curve.index.get_indexer(x)) if labelled else x
        # Whole numbers would hide each other.
        shake = np.random.default_rng(0).uniform(-0.2, 0.2, (2, len(dots)))
        x, y = (
            each + by if is_integer_dtype(each) else each
            for each, by in zip((x, y), shake, strict=True)
        )
        marker = {"color": style.translucent(style.BLUE, 0.45), "size": 5}
        figure.add_scatter(x=x, y=y, mode="markers", marker=marker)
        figure.add_scatter(
            x=across,
            y=curve[relation.effect],
            mode="markers" if labelled else "lines",
            line={"color": style.ORANGE, "width": 3},
            marker={"color": style.ORANGE, "size": 13, "symbol": "diamond"},
        )
    if labelled:
        figure.update_xaxes(tickvals=across, ticktext=list(curve.index), zeroline=False)
    figure.update_traces(hoverinfo="skip")
    titles = {"xaxis_title": plotly_text(relation.cause), "yaxis_title": plotly_text(title)}
    return style.framed(figure, 260, showlegend=shares, **titles)
