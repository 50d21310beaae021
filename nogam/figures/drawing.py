"""What the graph's picture holds: a stroke and a label for each link, and the key to them.

Plotly and the SVG both paint from here, so the app, the files and the report agree.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import networkx as nx
import numpy as np

from nogam.diagnostics.links import MEANINGS, NAMES, Link, link_kind
from nogam.evaluation.metrics import Comparison
from nogam.figures import style
from nogam.figures.layout import ARROW_LENGTH, Edge, Layout, Point, arrowhead, line_width
from nogam.figures.text import text_width

Marks = Mapping[str, Any]

LABEL_FONT_SIZE, LABEL_HEIGHT = 11.0, 14.0
BAND_FONT_SIZE = 11.0
GUEST_DASH = "3px,3px"  # the outline of a box that stands in a band but is in no tier

_MOST_LABELLED = 150


@dataclass(frozen=True)
class Pen:
    """How a link is drawn. `heads` is 1, or 2 for one at each end."""

    colour: str = style.GREY
    dash: str = "solid"
    heads: int = 1
    hollow: bool = False
    width: float = 2.0


@dataclass(frozen=True)
class Label:
    """The text on a link, by its centre."""

    text: str
    colour: str = "#566070"
    x: float = 0.0
    y: float = 0.0

    @property
    def width(self) -> float:
        return max(LABEL_FONT_SIZE * text_width(self.text) + 3, LABEL_HEIGHT)


@dataclass(frozen=True)
class Entry:
    """A line of the key: a pen or the text of a label, its name, and more words if it has any."""

    sample: Pen | Label
    name: str
    meaning: str = ""


# Each differs in its dashes or heads too, for those who cannot tell the colours apart.
PENS: dict[Link, Pen] = {
    "arrow": Pen(),
    "unconfirmed": Pen(dash="8px,4px"),
    "open": Pen(dash="5px,4px", hollow=True),
    "hidden": Pen(style.PURPLE, "2px,3px", heads=2, hollow=True),
}
VERDICTS = {
    "right": (style.BLUE, "solid"),
    "reversed": (style.VERMILION, "9px,3px,2px,3px"),
    "extra": (style.ORANGE, "12px,3px"),
    "missed": (style.GREY, "2px,4px"),
}
SIGNS = {"+": "rises", "-": "falls", "turns": "rises and falls"}
_BADGES = {
    "+": Label("+", "#1768A3"),
    "-": Label("\N{MINUS SIGN}", "#B34A00"),
    "turns": Label("±", "#00755A"),
}


def edge_verdicts(comparison: Comparison | None) -> dict[Edge, str]:
    """Each found or missed edge's key in VERDICTS."""
    if comparison is None:
        return {}
    return {edge: kind for kind in VERDICTS for edge in getattr(comparison, kind)}


def links_of(graph: nx.DiGraph, comparison: Comparison | None = None) -> dict[Edge, Marks]:
    """The marks of each edge and of each missed one, with its `truth` if that is known."""
    links = {(cause, effect): dict(marks) for cause, effect, marks in graph.edges(data=True)}
    for edge, verdict in edge_verdicts(comparison).items():
        if edge in links or verdict == "missed":
            links.setdefault(edge, {})["truth"] = verdict
    return dict(links)


def pen_of(marks: Marks) -> Pen:
    """The kind sets the heads and the dashes, unless the link is wrong against the truth."""
    width = round(2 * line_width(marks.get("strength"))) / 2
    pen = replace(PENS[link_kind(marks)], width=width)
    if "truth" not in marks:
        return pen
    colour, dash = VERDICTS[marks["truth"]]
    return replace(pen, colour=colour, dash=pen.dash if dash == "solid" else dash)


def stroke(route: Sequence[Point], pen: Pen) -> tuple[list[Point], list[Sequence[Point]]]:
    """The shaft along `route`, which stops where a head begins, and the heads' corners."""
    shaft, heads = list(route), []
    for _ in range(pen.heads):
        tip, left, right = arrowhead(shaft, pen.width)
        heads.append((tip, left, right))
        shaft = [((left[0] + right[0]) / 2, (left[1] + right[1]) / 2), *shaft[-2::-1]]
    return (shaft if pen.heads == 2 else shaft[::-1]), list(heads)


def percent(share: float) -> str:
    """A confidence, which is never certainty unless it is exactly that.

    >>> percent(0.874), percent(0.998), percent(1)
    ('87%', '99%', '100%')
    """
    return f"{share if share == 1 else min(share, 0.99):.0%}"


def along(route: Sequence[Point], shares: Sequence[float]) -> list[Point]:
    """The points at these shares of the route's length."""
    x, y = np.array(route).T
    travelled = np.concatenate([[0], np.hypot(np.diff(x), np.diff(y)).cumsum()])
    at = np.array(shares) * travelled[-1]
    return list(zip(np.interp(at, travelled, x), np.interp(at, travelled, y), strict=True))


def labels(links: Mapping[Edge, Marks], layout: Layout, *, figures: bool = False) -> list[Label]:
    """Each link's label, as near its middle as it can be without hiding much else.

    It holds the lag and the sign, or with `figures` the confidence. Never both: "- 80%" would
    read as the size of a fall.
    """
    if not 0 < len(links) <= _MOST_LABELLED:
        return []
    taken = [(b.x, b.y, b.width, b.height) for b in layout.boxes.values()]
    taken += [(*layout.routes[edge][-1], ARROW_LENGTH, 2 * ARROW_LENGTH) for edge in links]
    shares = sorted(np.linspace(0.04, 0.96, 31), key=lambda share: abs(share - 0.47))
    spots = np.array([along(layout.routes[edge], shares) for edge in links])
    placed = []
    # Short links go first, since they have least choice.
    for index, edge in sorted(enumerate(links), key=lambda e: np.ptp(spots[e[0]], axis=0).sum()):
        past, lag = layout.lagged.get(edge[0], (None, 0))
        label = _label(links[edge], lag, figures)
        if not label.text:
            continue
        size, boxes = np.array([label.width, LABEL_HEIGHT]), np.array(taken)
        here = spots[index, : 1 if past == edge[1] else None, None]
        overlap = np.maximum((boxes[:, 2:] + size) / 2 + 1 - abs(here - boxes[:, :2]), 0)
        crossed = (abs(here[:, None] - spots) < size / 2 + 2).all(axis=3).any(axis=2)
        x, y = here[np.argmin(overlap.prod(axis=2).sum(axis=1) + 25 * crossed.sum(axis=1)), 0]
        x = min(max(x, size[0] / 2), layout.width - size[0] / 2)
        taken.append((x, y, label.width, LABEL_HEIGHT))
        placed.append(replace(label, x=float(x), y=float(y)))
    return placed


def key(
    links: Mapping[Edge, Marks], lagged: Collection[str] = (), *, figures: bool = False
) -> list[Entry]:
    """What the marks on these links mean. It names only those that are there."""
    every = links.values()
    kinds = {link_kind(marks) for marks in every if "undecided" in marks}
    entries = [Entry(PENS[kind], NAMES[kind], MEANINGS[kind]) for kind in NAMES if kind in kinds]
    entries += _verdict_entries(links)
    if len(links) > _MOST_LABELLED:
        return entries
    written = {_written(marks, figures) for marks in every}
    for sign, words in SIGNS.items():
        if "sign" in written and any(marks.get("sign") == sign for marks in every):
            entries.append(Entry(_label({"sign": sign}), f"effect {words}"))
    for mark, words in (("confidence", "confidence"), ("frequency", "share of resamples")):
        if mark in written:
            entries.append(Entry(Label("%"), words))
    if any(cause in lagged for cause, _ in links):
        entries.append(Entry(_label({}, 1), "from one step earlier"))
    return entries


def brief_key(links: Mapping[Edge, Marks], *, figures: bool = False) -> list[Entry]:
    """The least that a first look needs, in words that need no explaining."""
    if verdicts := _verdict_entries(links):
        return verdicts
    kinds = {link_kind(marks) for marks in links.values() if "undecided" in marks}
    entries = [Entry(PENS["arrow"], "well supported")] if "arrow" in kinds else []
    if doubtful := [kind for kind in NAMES if kind in kinds - {"arrow"}]:
        entries.append(Entry(PENS[doubtful[0]], "uncertain"))
    if figures and any("confidence" in marks for marks in links.values()):
        entries.append(Entry(Label("%"), "confidence"))
    return entries


def band_notes(layout: Layout) -> list[str]:
    """What the bands mean, if there are any."""
    notes = ["The bands are the order that was given, earliest first."] if layout.bands else []
    if layout.guests:
        notes.append("A dashed box has no place in that order.")
    return notes


def _verdict_entries(links: Mapping[Edge, Marks]) -> list[Entry]:
    counts = Counter(marks.get("truth") for marks in links.values())
    return [
        Entry(Pen(*pen), f"{counts[verdict]} {verdict}")
        for verdict, pen in VERDICTS.items()
        if counts[verdict]
    ]


def _written(marks: Marks, figures: bool) -> str:
    """The mark that a link's label shows."""
    if "confidence" in marks:
        return "confidence" if figures else "sign"
    return "frequency" if "frequency" in marks else "sign"


def _label(marks: Marks, lag: int = 0, figures: bool = False) -> Label:
    mark = _written(marks, figures)
    label = _BADGES.get(marks.get(mark, ""), Label(""))
    if mark != "sign":
        label = Label(percent(marks[mark]))
    return replace(label, text=f"t-{lag} {label.text}".strip()) if lag else label
