"""The graph's picture: which part of it is in view, where its nodes stand, and what is picked."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import networkx as nx
import streamlit as st

from nogam.evaluation.metrics import Comparison
from nogam.figures import views
from nogam.figures.bands import Tiers
from nogam.figures.drawing import VERDICTS
from nogam.figures.graph import Pick
from nogam.figures.layout import Edge, Lagged, Layout, variable_of
from nogam.figures.rerouting import with_edges
from nogam.ui.result.store import control, setting
from nogam.ui.visit import kept
from nogam.ui.widgets.charts import layout_of, show_graph, show_key, show_legend
from nogam.ui.widgets.state import widget_key
from nogam.ui.widgets.text import markdown_text
from nogam.wording import counted, joined, short_names

SORTINGS = ("Confidence", "Strength", "Cause", "Effect")

_MOST_DRAWN = 500  # links; beyond them the whole graph is not offered
_MOST_REROUTED = 10  # new links; for more, the old places no longer suit the graph


@dataclass(eq=False)
class Viewpoint:
    """What stays from one result to the next on the same table.

    Attributes:
        layouts: by the variable narrowed to, whether to its main causes, and whether the past is
            unrolled.
        everything: whether the visitor has asked for more than the outcome's main causes.
        main: the outcome and its main causes, and `main_of` what they were chosen from.
    """

    selected: Pick | None = None
    layouts: dict[tuple[str | None, bool, bool], Layout] = field(default_factory=dict)
    everything: bool = False
    main: list[str] = field(default_factory=list)
    main_of: tuple[object, ...] = ()

    def select(self, pick: Pick | None) -> None:
        self.selected = pick

    def forget_places(self) -> None:
        self.layouts.clear()
        self.main, self.main_of = [], ()


@dataclass(frozen=True, eq=False)
class View:
    """The part of the `whole` graph that passes the filters, and its layout.

    Attributes:
        variables: those that can be narrowed to. `focus` is the one that is.
        beyond: how many of its causes and effects found no room.
        changed: the links that differ from the result before, as far as they are in view.
        has_main: whether the outcome's main causes can be shown alone. `is_main` if they are.
        pathless: the drivers in view from which no path leads to the outcome.
    """

    whole: nx.DiGraph
    graph: nx.DiGraph
    layout: Layout
    comparison: Comparison | None
    variables: list[str]
    focus: str | None
    beyond: int
    changed: list[Edge]
    has_main: bool = False
    is_main: bool = False
    pathless: tuple[str, ...] = ()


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
    *,
    drivers: Sequence[str] = (),
    tiers: Tiers = (),
) -> View:
    """`graph` as the visitor's controls have it.

    Unless it is small it starts from the outcome's main causes, which are first its `drivers`,
    most important first. Without those, a large one starts narrowed to one variable. The `tiers`
    show as bands.
    """
    point, variables = viewpoint(slot), views.rolled(graph, lagged)
    main = _main_causes(point, graph, outcome, lagged, drivers, tiers)
    starts_main = bool(main) and not point.everything
    first = None if starts_main else views.first_focus(graph, lagged, outcome)
    focus = setting(slot, "focus", first)
    if focus not in variables:
        focus = first if focus or len(graph.edges) > _MOST_DRAWN else None
    is_main = starts_main and focus is None
    if focus:
        part, beyond = views.narrowed(graph, focus, lagged)
    else:
        part, beyond = views.among(graph, main if is_main else variables, lagged), 0
    above = [pair for pair in views.pathless(graph, drivers, outcome, lagged) if {*pair} <= {*part}]
    part.remove_nodes_from([name for name in lagged if name in part and not part.degree(name)])
    unrolled = setting(slot, "unroll", False)
    lagged = {} if unrolled else lagged
    boxes = {variable_of(name, lagged) for name in part}

    def in_view(edges: Iterable[Edge]) -> list[Edge]:
        return [edge for edge in edges if {variable_of(end, lagged) for end in edge} <= boxes]

    if comparison is not None and (focus or is_main):
        parts: dict[str, Any] = {kind: in_view(getattr(comparison, kind)) for kind in VERDICTS}
        comparison = replace(comparison, **parts)
    comparison = comparison if setting(slot, "truth", True) else None
    missed, changed = comparison.missed if comparison else [], in_view(changed)

    scope, edges = (main[0] if is_main else focus, is_main, unrolled), [*part.edges, *missed]
    boxes |= {variable_of(end, lagged) for end in chain(*missed)}
    layout = point.layouts.get(scope)
    if layout is None or not _still_suits(layout, boxes, edges, tiers, above, exactly=is_main):
        layout = layout_of(part, missed, lagged, tiers=tiers, above=above)
    layout = point.layouts[scope] = with_edges(layout, [*edges, *changed[:_MOST_REROUTED]])
    least = (setting(slot, name, 0) / 100 for name in ("confidence", "strength"))
    shown = views.filtered(part, *least)
    changed = [edge for edge in changed if edge in shown.edges or edge not in part.edges]
    return View(
        graph,
        shown,
        layout,
        comparison,
        list(variables),
        focus,
        beyond,
        changed,
        has_main=bool(main),
        is_main=is_main,
        pathless=tuple(driver for driver, _ in above),
    )


def _main_causes(
    point: Viewpoint,
    graph: nx.DiGraph,
    outcome: str | None,
    lagged: Lagged,
    drivers: Sequence[str],
    tiers: Tiers,
) -> list[str]:
    """The outcome and its main causes. Those in view stay, while they hold all that matters most.

    So a correction, or the arrival of the drivers, changes the picture no more than it must.
    """
    source = (list(map(tuple, tiers)), outcome, list(graph.edges), list(drivers))
    if source == point.main_of:
        return point.main
    main = views.main_causes(graph, outcome, lagged, drivers, tiers)
    if main and source[:2] == point.main_of[:2]:
        direct = views.rolled(graph, lagged).predecessors(main[0])
        needed = {variable_of(name, lagged) for name in chain(drivers, direct)} & set(main)
        if point.main and needed <= set(point.main):
            main = point.main
    point.main, point.main_of = main, source
    return main


def _still_suits(
    layout: Layout,
    boxes: set[str],
    edges: list[Edge],
    tiers: Tiers,
    above: list[Edge],
    *,
    exactly: bool,
) -> bool:
    """Whether the nodes can keep their places. With `exactly`, no box may be left over."""
    return (
        (boxes == layout.boxes.keys() if exactly else boxes <= layout.boxes.keys())
        and len(set(edges) - layout.routes.keys()) <= _MOST_REROUTED
        and layout.shows(tiers)
        and all(layout.boxes[upper].y < layout.boxes[lower].y for upper, lower in above)
    )


def picture_panel(
    view: View, slot: str, room: int, outcome: str | None, *, lags: bool, truth: bool
) -> None:
    """The controls, the picture and its legend. With `lags` or a `truth`, each has its switch."""
    point = viewpoint(slot)
    if point.selected not in (*view.layout.boxes, *view.graph.edges, *_missed(view)):
        point.selected = None
    with st.container(horizontal=True, gap="small", vertical_alignment="center"):
        if view.has_main:
            _scope_switch(view, slot)
        with st.popover("View", icon=":material/tune:", type="tertiary"):
            _menus(view, slot)
            _view_options(view, slot, lags, truth)
        with st.popover("Key", icon=":material/help:", type="tertiary"):
            show_key(view.graph, view.layout)
    if sentence := _left_out(view):
        st.caption(sentence)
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
    changed = bool(view.changed)
    show_legend(view.graph, view.comparison, point.selected, changed=changed, brief=True)
    st.caption(_selection_sentence(view, point.selected))


def _missed(view: View) -> list[Edge]:
    return list(view.comparison.missed) if view.comparison else []


def _scope_switch(view: View, slot: str) -> None:
    """Between the outcome's main causes and the whole graph. Either ends a narrowing."""
    point, key = viewpoint(slot), widget_key(f"{slot}-table", "scope")
    links = len(view.whole.edges)
    wider = f"All {counted(links, 'link')}" if links <= _MOST_DRAWN else "More links"
    labels = {"main": "Main causes", "all": wider}

    def switch() -> None:
        if st.session_state[key] is not None:  # a second click on the same half
            point.everything = st.session_state[key] == "all"
            st.session_state[control(slot, "focus")["key"]] = None

    st.session_state[key] = "main" if view.is_main else None if view.focus else "all"
    st.segmented_control(
        "What the graph shows",
        list(labels),
        format_func=labels.__getitem__,
        key=key,
        on_change=switch,
        label_visibility="collapsed",
    )


def _menus(view: View, slot: str) -> None:
    """Narrow the picture, and open a link without the mouse."""
    focus, point = control(slot, "focus"), viewpoint(slot)
    st.session_state[focus["key"]] = view.focus
    hint, short = "Narrow to a variable", short_names(view.whole)
    plain: dict[str, Any] = {"index": None, "label_visibility": "collapsed"}
    st.selectbox(
        hint,
        view.variables,
        format_func=lambda name: short.get(name, name),
        placeholder=hint,
        **plain,
        **focus,
    )
    links, menu = list(view.graph.edges), widget_key(f"{slot}-table", "link")
    st.session_state[menu] = point.selected if point.selected in links else None
    st.selectbox(
        "Open a link",
        links,
        format_func=lambda edge: f"{short[edge[0]]} → {short[edge[1]]}",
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
        on_click=viewpoint(slot).forget_places,
    )


def _left_out(view: View) -> str:
    shown, every = len(view.graph.edges), len(view.whole.edges)
    hidden_by_filter = shown < len(view.whole.subgraph(view.graph).edges)
    sentences = []
    if shown < every and (hidden_by_filter or not view.is_main):
        sentences.append(f"Showing {shown:,} of {counted(every, 'link')}.")
    if view.focus is not None:
        end = f", without the {view.beyond:,} farthest." if view.beyond else "."
        sentences.append(
            f"Narrowed to the causes and effects of **{markdown_text(view.focus)}**{end}"
        )
    return " ".join(sentences)


def _selection_sentence(view: View, selected: Pick | None) -> str:
    if isinstance(selected, tuple):
        cause, effect = map(markdown_text, selected)
        fate = "" if view.graph.has_edge(*selected) else " It is true, but was missed."
        return f"Selected: **{cause}** → **{effect}**.{fate}"
    if selected not in view.whole:
        if view.pathless:
            names = joined(map(markdown_text, view.pathless), most=2)
            return f"Moves the outcome, though no path is drawn: {names}."
        return "Click a variable or link."
    columns = [name for name in view.whole if variable_of(name, view.layout.lagged) == selected]
    causes, effects = (
        joined(map(markdown_text, dict.fromkeys(chain(*map(kin, columns))))) or "none"
        for kin in (view.whole.predecessors, view.whole.successors)
    )
    return f"**{markdown_text(selected)}**. Direct causes: {causes}. Direct effects: {effects}."
