"""The colours and the plain frame that all figures share.

The colours are Okabe and Ito's, which colour-blind readers can tell apart, with the blue
lightened so that each shows on a white and on a dark page. Figures set no background and no
text colour, so one figure serves both themes.
"""

from typing import Any

import plotly.graph_objects as go

BLUE = "#2484C6"
ORANGE = "#E69F00"
GREEN = "#009E73"
VERMILION = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
YELLOW = "#C9B800"
GREY = "#848E9C"
SERIES = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, YELLOW, GREY)

CLEAR = "rgba(0,0,0,0)"


def translucent(colour: str, opacity: float) -> str:
    """A "#RRGGBB" colour that lets the page show through.

    >>> translucent("#FF8000", 0.5)
    'rgba(255,128,0,0.5)'
    """
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity:g})"


def framed(figure: go.Figure, height: int = 320, **layout: Any) -> go.Figure:
    """Give `figure` tight margins, a clear background and a legend on top, then `layout`."""
    figure.update_layout(
        height=height,
        margin={"l": 8, "r": 8, "t": 8, "b": 8},
        paper_bgcolor=CLEAR,
        plot_bgcolor=CLEAR,
        colorway=SERIES,
        dragmode=False,
        legend={"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
    )
    figure.update_xaxes(automargin=True).update_yaxes(automargin=True)
    return figure.update_layout(**layout)
