"""The one picture on which a whole replay happens: fixed boxes, and a path for every arrow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import networkx as nx
import numpy as np

from nogam.figures.layout import Box, Edge, Layout, Point, layered_layout
from nogam.numerics import Array, Mask

# How far a curve's control point lies to the side, as a share of its length. Straight is first.
_BOWS = np.array([0.0, 0.15, -0.15, 0.3, -0.3, 0.5, -0.5, 0.7, -0.7])
_ALONG = np.linspace(0, 1, 61)[:, None]
_CLEARANCE = 3.0


def stage_of(graph: nx.DiGraph, edges: Sequence[Edge]) -> dict[str, Any]:
    """The size, the boxes and an SVG path for each of `edges`, in their order.

    Only `graph` decides where the boxes stand, so they keep still whatever a method finds.
    """
    layout = layered_layout(graph)
    return {
        "width": round(layout.width),
        "height": round(layout.height),
        "boxes": [{"name": name, **asdict(box)} for name, box in layout.boxes.items()],
        "paths": [_path(layout, edge) for edge in edges],
    }


def _path(layout: Layout, edge: Edge) -> str:
    if edge in layout.routes:
        return _polyline(layout.routes[edge])
    if edge[::-1] in layout.routes:
        return _polyline(layout.routes[edge[::-1]][::-1])
    return _bow(layout, edge)


def _polyline(points: Sequence[Point]) -> str:
    return "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _bow(layout: Layout, edge: Edge) -> str:
    """A quadratic curve from rim to rim: the straightest that is least hidden or cut off."""
    ends = [layout.boxes[name] for name in edge]
    start, end = (np.array([box.x, box.y]) for box in ends)
    sideways = (end - start)[::-1] * [1, -1]
    controls = (start + end) / 2 + _BOWS[:, None, None] * sideways
    curves = (1 - _ALONG) ** 2 * start + 2 * _ALONG * (1 - _ALONG) * controls + _ALONG**2 * end
    others = [box for name, box in layout.boxes.items() if name not in edge]
    cut_off = ((curves < 0) | (curves > [layout.width, layout.height])).any(axis=-1)
    curve = curves[np.argmin((_within(curves, others) | cut_off).sum(axis=1))]
    free = curve[~_within(curve, ends)]
    first, last = free[[0, -1]] if len(free) else (start, end)
    middle = free[(len(free) - 1) // 2 : len(free) // 2 + 1].mean(axis=0) if len(free) else start
    control = 2 * middle - (first + last) / 2
    return "M{:.0f},{:.0f}Q{:.0f},{:.0f} {:.0f},{:.0f}".format(*first, *control, *last)


def _within(points: Array, boxes: Sequence[Box]) -> Mask:
    """For points of shape (..., 2), whether each lies in or just beside any of `boxes`."""
    centres = np.reshape([(box.x, box.y) for box in boxes], (-1, 2))
    reach = np.reshape([(box.width, box.height) for box in boxes], (-1, 2)) / 2 + _CLEARANCE
    return (np.abs(points[..., None, :] - centres) < reach).all(axis=-1).any(axis=-1)
