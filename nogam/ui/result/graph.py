"""The graph's picture: which part of it is in view, where its nodes stand, and what is picked."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import networkx as nx
import streamlit as st

from nogam.evaluation.metrics import Comparison
from nogam.figures import views
from nogam.figures.drawing import VERDICTS
from nogam.figures.graph import Pick
from nogam.figures.layout import Edge, Lagged, Layout, variable_of
from nogam.figures.rerouting import with_edges
from nogam.ui.result.store import control, setting
from nogam.ui.visit import kept
from nogam.ui.widgets.charts import layout_of, show_graph, show_legend, show_meanings
from nogam.ui.widgets.state import widget_key
from nogam.ui.widgets.text import markdown_text
from nogam.wording import counted, joined

SORTINGS = ("Confidence", "Strength", "Cause", "Effect")

_MOST_DRAWN = 500  # links; beyond them the whole graph is not offered
_MOST_REROUTED = 10  # new links; for more, the old places no longer suit the graph


@dataclass(eq=False)
class Viewpoint:
    """What stays from one result to the next on the same table.

    Attributes:
        layouts: by the variable narrowed to, and whether the past is unrolled.
    """

    selected: Pick | None = None
    layouts: dict[tuple[str | None, bool], Layout] = field(default_factory=dict)

    def select(self, pick: Pick | None) -> None:
        self.selected = pick


@dataclass(frozen=True, eq=False)
class View:
    """The part of the `whole` graph that passes the filters, and its layout.

    Attributes:
        variables: those that can be narrowed to. `focus` is the one that is.
        beyond: how many of its causes and effects found no room.
        changed: the links that differ from the result before, as far as they are in view.
    """

    whole: nx.DiGraph
    graph: nx.DiGraph
    layout: Layout
    comparison: Comparison | None
    variables: list[str]
    focus: str | None
    beyond: int
    changed: list[Edge]


def viewpoint(slot: str) -> Viewpoint:
    point: Viewpoint = kept().setdefault(f"viewpoint:{slot}", Viewpoint())
    return point


def view_of(
    graph: nx.DiGraph,
    slot: str,
    lagged: Lagged,
    outcome: str | None,
    comparison: Comparison | None,
    changed: list[Edge],
) -> View:
    """`graph` as the visitor's controls have it. A large one starts narrowed to one variable."""
    variables = views.rolled(graph, lagged)
    first = views.first_focus(graph, lagged, outcome)
    focus = setting(slot, "focus", first)
    if focus not in variables:
        focus = first if focus or len(graph.edges) > _MOST_DRAWN else None
    part, beyond = views.narrowed(graph, focus, lagged) if focus else (graph.copy(), 0)
    part.remove_nodes_from([name for name in lagged if name in part and not part.degree(name)])
    unrolled = setting(slot, "unroll", False)
    lagged = {} if unrolled else lagged
    boxes = {variable_of(name, lagged) for name in part}

    def in_view(edges: Iterable[Edge]) -> list[Edge]:
        return [edge for edge in edges if {variable_of(end, lagged) for end in edge} <= boxes]

    if comparison is not None and focus:
        parts: dict[str, Any] = {kind: in_view(getattr(comparison, kind)) for kind in VERDICTS}
        comparison = replace(comparison, **parts)
    comparison = comparison if setting(slot, "truth", True) else None
    missed, changed = comparison.missed if comparison else [], in_view(changed)

    layouts, edges = viewpoint(slot).layouts, [*part.edges, *missed]
    layout = layouts.get((focus, unrolled))
    if (
        layout is None
        or not {variable_of(end, lagged) for end in chain(part, *missed)} <= layout.boxes.keys()
        or len(set(edges) - layout.routes.keys()) > _MOST_REROUTED
    ):
        layout = layout_of(part, missed, lagged)
    layout = layouts[focus, unrolled] = with_edges(layout, [*edges, *changed[:_MOST_REROUTED]])
    least = (setting(slot, name, 0) / 100 for name in ("confidence", "strength"))
    shown = views.filtered(part, *least)
    changed = [edge for edge in changed if edge in shown.edges or edge not in part.edges]
    return View(graph, shown, layout, comparison, list(variables), focus, beyond, changed)


def picture_panel(
    view: View, slot: str, room: int, outcome: str | None, *, lags: bool, truth: bool
) -> None:
    """The controls, the picture and its legend. With `lags` or a `truth`, each has its switch."""
    point = viewpoint(slot)
    if point.selected not in (*view.layout.boxes, *view.graph.edges, *_missed(view)):
        point.selected = None
    with st.container(horizontal=True, gap="xsmall"):
        _menus(view, slot)
        with st.popover("View", icon=":material/tune:"):
            _view_options(view, slot, lags, truth)
    if sentence := _left_out(view):
        st.caption(sentence)
    lagged, changed = view.layout.lagged, bool(view.changed)
    show_legend(view.graph, view.comparison, point.selected, lagged=lagged, changed=changed)
    show_graph(
        view.graph,
        f"{slot}-result-pick",
        comparison=view.comparison,
        room=room,
        layout=view.layout,
        selected=point.selected,
        on_pick=point.select,
        changed=view.changed,
        outcome=outcome,
    )
    st.caption(_selection_sentence(view, point.selected))
    show_meanings(view.graph)


def _missed(view: View) -> list[Edge]:
    return list(view.comparison.missed) if view.comparison else []


def _menus(view: View, slot: str) -> None:
    """Narrow the picture, and open a link without the mouse."""
    focus, point = control(slot, "focus"), viewpoint(slot)
    st.session_state[focus["key"]] = view.focus
    hint = "Narrow to a variable"
    plain: dict[str, Any] = {"index": None, "label_visibility": "collapsed"}
    st.selectbox(hint, view.variables, placeholder=hint, **plain, **focus)
    links, menu = list(view.graph.edges), widget_key(f"{slot}-table", "link")
    st.session_state[menu] = point.selected if point.selected in links else None
    st.selectbox(
        "Open a link",
        links,
        format_func=" → ".join,
        placeholder="Open a link",
        key=menu,
        on_change=lambda: point.select(st.session_state[menu]),
        **plain,
    )


def _view_options(view: View, slot: str, lags: bool, truth: bool) -> None:
    for name in ("confidence", "strength"):
        if nx.get_edge_attributes(view.whole, name):
            st.slider(f"Least {name}", 0, 100, 0, format="%d%%", **control(slot, name))
    if lags:
        st.toggle("Unroll: a node for each earlier step", **control(slot, "unroll"))
    if truth:
        st.toggle("Mark against the true graph", True, **control(slot, "truth"))
    st.segmented_control(
        "Sort the table by", SORTINGS, default=SORTINGS[0], required=True, **control(slot, "sort")
    )
    st.button(
        "Lay the graph out afresh",
        help="Nodes keep their places after a correction. This puts causes above effects again.",
        on_click=viewpoint(slot).layouts.clear,
    )


def _left_out(view: View) -> str:
    shown, every = len(view.graph.edges), len(view.whole.edges)
    words = f"Showing {shown:,} of {counted(every, 'link')}." * (shown < every)
    if view.focus is not None:
        words += f" Narrowed to the causes and effects of **{markdown_text(view.focus)}**"
        words += f", without the {view.beyond:,} farthest." if view.beyond else "."
    return words


def _selection_sentence(view: View, selected: Pick | None) -> str:
    if isinstance(selected, tuple):
        cause, effect = map(markdown_text, selected)
        fate = "" if view.graph.has_edge(*selected) else " It is true, but was missed."
        return f"Selected: **{cause}** → **{effect}**.{fate}"
    if selected not in view.whole:
        return "Click a variable to see its causes and effects, or a link to examine it."
    columns = [name for name in view.whole if variable_of(name, view.layout.lagged) == selected]
    causes, effects = (
        joined(map(markdown_text, dict.fromkeys(chain(*map(kin, columns))))) or "none"
        for kin in (view.whole.predecessors, view.whole.successors)
    )
    return f"**{markdown_text(selected)}**. Direct causes: {causes}. Direct effects: {effects}."
