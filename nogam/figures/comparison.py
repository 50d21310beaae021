"""Figures that set methods side by side."""

import pandas as pd
import plotly.graph_objects as go

from nogam.evaluation.contenders import METHODS, TITLES
from nogam.figures import style

_COLOURS = dict(
    zip(
        METHODS,
        (
            style.BLUE,
            style.ORANGE,
            style.YELLOW,
            style.GREEN,
            style.PURPLE,
            style.SKY,
            style.VERMILION,
        ),
        strict=True,
    )
)
_ROW_PIXELS = 30


def box_figure(results: pd.DataFrame, metric: str, title: str, most: float) -> go.Figure:
    """A box of `metric` for each method, with a dot a run, on an axis from 0 to `most`."""
    figure = go.Figure()
    for method, name in TITLES.items():
        runs = results[(results["method"] == method) & results[metric].notna()]
        # An order alone is found sooner, so its time needs a box of its own.
        apart = ~runs["prune"] & (metric == "seconds")
        for suffix, part in (("", runs[~apart]), (", order", runs[apart])):
            if part.empty:
                continue
            colour = _COLOURS.get(method, style.GREY)
            figure.add_box(
                x=part[metric].tolist(),
                name=name + suffix,
                customdata=part["seed"],
                boxpoints="all",
                pointpos=0,
                jitter=0.5,
                marker={"color": colour, "size": 4.5, "opacity": 0.8},
                width=0.65,
                line={"color": colour, "width": 1.5},
                fillcolor=style.translucent(colour, 0.25),
                hoveron="points",
                hovertemplate="%{x}, with seed %{customdata}<extra></extra>",
            )
    most = most or 1
    figure.update_xaxes(
        title={"text": title, "standoff": 10},
        range=[-0.03 * most, 1.04 * most],
        showgrid=True,
        zeroline=False,
    )
    figure.update_yaxes(autorange="reversed", dtick=1)
    return style.framed(figure, 60 + _ROW_PIXELS * len(figure.data), showlegend=False)


def overlap_figure(overlap: pd.DataFrame) -> go.Figure:
    """The number of arrows that each two methods share."""
    shades = [[0, style.translucent(style.BLUE, 0.05)], [1, style.translucent(style.BLUE, 0.55)]]
    figure = go.Figure(
        go.Heatmap(
            z=overlap.to_numpy(),
            x=list(overlap.columns),
            y=list(overlap.index),
            zmin=0,
            colorscale=shades,
            showscale=False,
            xgap=2,
            ygap=2,
            hovertemplate="%{y} and %{x}: %{z}<extra></extra>",
        )
    )
    # A heat map's own labels ignore the theme, and vanish on a dark page.
    labels = [
        {"x": column, "y": row, "text": str(count), "showarrow": False}
        for (row, column), count in overlap.stack().items()
    ]
    short = [name.replace(" ", "<br>", 1) for name in overlap.columns]
    figure.update_xaxes(tickvals=list(overlap.columns), ticktext=short)
    figure.update_yaxes(autorange="reversed", showgrid=False)
    return style.framed(figure, 90 + 36 * len(overlap), annotations=labels)
