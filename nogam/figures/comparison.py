"""Figures that set methods side by side."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from nogam.evaluation.contenders import BASELINES, NOGAM, TITLES
from nogam.figures import style
from nogam.numerics import Array

_COLOURS = {
    "robust": style.BLUE,
    "paper": style.ORANGE,
    "paper-lasso": style.YELLOW,
    "score": style.GREEN,
    "cam": style.PURPLE,
    "resit": style.SKY,
    "ges": style.VERMILION,
    "pc": style.SKY,
    "lingam": style.YELLOW,
    "boss": style.PURPLE,
    "topic": style.GREEN,
}
_SHORT = {**TITLES, "paper": "Published", "lingam": "LiNGAM"}
# Where a label may stand, and how far that moves its middle, in its own widths and heights.
_PLACES = {
    "top center": (0, 1.0),
    "bottom center": (0, -1.0),
    "middle left": (-0.65, 0),
    "middle right": (0.65, 0),
    "top left": (-0.55, 0.9),
    "top right": (0.55, 0.9),
    "bottom left": (-0.55, -0.9),
    "bottom right": (0.55, -0.9),
}
_PLOT_PIXELS = (250, 230)  # at its narrowest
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


def trade_off_figure(results: pd.DataFrame) -> go.Figure:
    """Each method's mean SHD against its mean time. A dotted line marks the empty graph's SHD."""
    means = results[results["prune"]].groupby("method")[["seconds", "shd"]].mean().dropna()
    methods = means.loc[[name for name in TITLES if name in means.index and name not in BASELINES]]
    time, names = methods["seconds"].clip(lower=0.001), list(methods.index)
    low, high = np.log10(time.min()) - 0.6, np.log10(time.max()) + 0.6
    top = max(methods["shd"].max(), means["shd"].get("empty", 0), 1)
    spots = np.column_stack([(np.log10(time) - low) / (high - low), methods["shd"] / (1.22 * top)])
    labels = [_SHORT[name] for name in names]
    figure = go.Figure(
        go.Scatter(
            x=time.tolist(),
            y=methods["shd"].tolist(),
            text=labels,
            customdata=[TITLES[name] for name in names],
            mode="markers+text",
            textposition=_label_places(spots * _PLOT_PIXELS, labels),
            textfont={"size": 12},
            marker={
                "color": [_COLOURS[name] if name in NOGAM else style.GREY for name in names],
                "size": [12 if name in NOGAM else 8 for name in names],
            },
            cliponaxis=False,
            hovertemplate="%{customdata}: SHD %{y:.1f} in %{x:.2f} s<extra></extra>",
        )
    )
    if "empty" in means.index:
        figure.add_hline(
            means["shd"]["empty"], line={"color": style.GREY, "dash": "dot", "width": 1}
        )
    figure.update_xaxes(title="CPU seconds", type="log", range=[low, high], dtick=1, showgrid=True)
    figure.update_yaxes(title="SHD", range=[-0.1 * top, 1.12 * top], zeroline=False)
    return style.framed(figure, 300, showlegend=False)


def _label_places(spots: Array, labels: list[str]) -> list[str]:
    """For each dot in turn, the side on which its label covers least of what is there."""
    boxes, places = [(spot, np.array([10.0, 10.0])) for spot in spots], []
    for spot, label in zip(spots, labels, strict=True):
        size = np.array([7.0 * len(label), 13.0])
        covered = {
            place: sum(
                np.prod(np.maximum((size + other) / 2 - np.abs(spot + size * shift - middle), 0))
                for middle, other in boxes
            )
            for place, shift in _PLACES.items()
        }
        places.append(min(covered, key=covered.__getitem__))
        boxes.append((spot + size * _PLACES[places[-1]], size))
    return places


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
