from xml.etree import ElementTree

import networkx as nx
import numpy as np

from nogam.diagnostics.links import BASES, NAMES
from nogam.evaluation.metrics import compare
from nogam.figures import style
from nogam.figures.drawing import VERDICTS, key, links_of
from nogam.figures.graph import CAUSES, EFFECTS, draw_graph, graph_figure, picked
from nogam.figures.layout import layered_layout
from nogam.formats.picture import graph_svg


def pen(figure, layout, edge):
    """The line of the trace in which `edge` starts."""
    [line] = [
        trace.line
        for trace in figure.data
        if trace.mode == "lines" and trace.fill is None
        if np.isclose(np.column_stack([trace.x, trace.y]), layout.routes[edge][0]).all(axis=1).any()
    ]
    return line


def test_strength_frequency_and_undecided_show():
    graph = nx.DiGraph()
    graph.add_edge("a", "b", strength=0.9, frequency=0.84)
    graph.add_edge("b", "c", strength=0.1, undecided=True)
    figure, layout = graph_figure(graph), layered_layout(graph)
    strong, weak = (pen(figure, layout, edge) for edge in graph.edges)
    assert strong.width > 2 * weak.width
    assert strong.dash == "solid" != weak.dash
    assert [label.text for label in figure.layout.annotations] == ["84%"]
    assert any("Open link" in text for text in figure.data[-1].hovertext)


def test_the_four_verdicts_differ_in_colour_and_in_dash():
    found = nx.DiGraph([("a", "b"), ("c", "b"), ("a", "d")])
    comparison = compare(found, nx.DiGraph([("a", "b"), ("b", "c"), ("c", "d")]))
    layout = layered_layout(found, comparison.missed)
    figure = graph_figure(found, comparison=comparison)
    pens = [pen(figure, layout, getattr(comparison, kind)[0]) for kind in VERDICTS]
    assert len({each.color for each in pens}) == len({each.dash for each in pens}) == 4


def test_a_selected_node_lights_up_its_ancestors_and_descendants_only():
    graph = nx.DiGraph([("a", "b"), ("b", "c"), ("c", "d"), ("a", "e")])
    figure, layout = graph_figure(graph, selected="c"), layered_layout(graph)
    colours = {edge: pen(figure, layout, edge).color for edge in graph.edges}
    assert colours["a", "b"] == colours["b", "c"] == style.translucent(CAUSES, 1)
    assert colours["c", "d"] == style.translucent(EFFECTS, 1)
    assert colours["a", "e"].endswith(",0.18)")


def test_every_node_and_edge_can_be_clicked_and_names_stay_text():
    graph = nx.DiGraph([("<b>a</b>", "%{x} $y$")])
    graph.add_node("alone")
    figure, layout = graph_figure(graph), layered_layout(graph)
    picks = {picked({"customdata": index}, layout) for index in figure.data[-1].customdata}
    assert picks == {*graph, *graph.edges}
    assert picked({}, layout) is None
    [names] = [trace.text for trace in figure.data if trace.mode == "text"]
    assert names == ("&lt;b&gt;a&lt;/b&gt;", "&#37;{x} &#36;y&#36;", "alone")


def marked():
    graph = nx.DiGraph()
    graph.add_edge("a", "b", undecided=False, confidence=0.97, sign="+")
    graph.add_edge("b", "c", undecided=True, confidence=0.55, sign="-")
    graph.add_edge("c", "d", undecided=True, confidence=0.2, sign="turns", hidden_cause=True)
    return graph


def texts(figure):
    return [label.text for label in sorted(figure.layout.annotations, key=lambda each: each.y)]


def test_only_the_arrow_to_believe_is_solid_in_the_app_and_in_the_file():
    graph = marked()
    figure, layout = graph_figure(graph), layered_layout(graph)
    assert pen(figure, layout, ("a", "b")).dash == "solid"
    dashes = [each.line.dash for each in figure.data if each.mode == "lines" and not each.fill]
    assert len(dashes) == len(set(dashes)) == 3

    root = ElementTree.fromstring(graph_svg(graph))
    groups = {group.findtext("{*}title"): group for group in root.findall("{*}g")}
    looks = [
        (
            groups[title].find("{*}polyline").get("stroke-dasharray") is None,
            [head.get("fill") != "none" for head in groups[title].findall("{*}polygon")],
        )
        for title in ("a → b", "b → c", "c → d")
    ]
    assert looks == [(True, [True]), (False, [False]), (False, [False, False])]
    assert {text.text for text in root.findall("{*}text")} >= {
        NAMES[k] for k in ("arrow", "open", "hidden")
    }


def test_an_open_link_is_not_solid_even_where_it_is_right():
    graph = marked()
    figure = graph_figure(graph, comparison=compare(graph, graph))
    assert pen(figure, layered_layout(graph), ("b", "c")).dash != "solid"


def test_links_show_their_sign_and_those_selected_their_confidence():
    assert texts(graph_figure(marked())) == ["+", "\N{MINUS SIGN}", "±"]
    assert texts(graph_figure(marked(), selected=("b", "c"))) == ["55%"]


def test_the_key_names_only_what_is_drawn():
    graph = marked()
    graph.remove_node("d")
    names = [entry.name for entry in key(links_of(graph))]
    assert names == [NAMES["arrow"], NAMES["open"], "effect rises", "effect falls"]
    assert key(links_of(nx.DiGraph(["ab"]))) == []


def test_a_series_has_a_node_a_variable_and_the_lag_on_each_link():
    graph = nx.DiGraph([("x", "y"), ("y (t-2)", "x"), ("x (t-1)", "x")])
    layout = layered_layout(graph, lagged={"x (t-1)": ("x", 1), "y (t-2)": ("y", 2)})
    figure = graph_figure(graph, layout=layout, selected="y")
    assert sorted(texts(figure)) == ["t-1", "t-2"]
    picks = {picked({"customdata": index}, layout) for index in figure.data[-1].customdata}
    assert picks == {"x", "y", *graph.edges}


def test_a_removed_link_leaves_its_glow_but_cannot_be_clicked():
    graph = marked()
    layout = layered_layout(graph)
    graph.remove_edge("b", "c")
    figure = graph_figure(graph, layout=layout, changed=[("b", "c")])
    glow = figure.data[0]
    np.testing.assert_allclose(np.c_[glow.x, glow.y][:-1], layout.routes["b", "c"], rtol=1e-6)
    assert not any("b → c" in text for text in figure.data[-1].hovertext)


def test_the_figure_and_the_file_show_the_same_bands():
    tiers = [["a"], ["b"], ["d"]]
    figure, svg = draw_graph(marked(), outcome="d", tiers=tiers), graph_svg(marked(), tiers=tiers)
    root = ElementTree.fromstring(svg)
    strips = [rect for rect in root.findall("{*}rect[@y]") if rect.get("width") == "100%"]
    tops = [shape.y0 for shape in figure.layout.shapes]
    assert len(tops) == 3
    np.testing.assert_allclose([float(strip.get("y")) for strip in strips], tops, atol=0.1)
    assert {shape.label.text for shape in figure.layout.shapes} < set(root.itertext())
    named = [trace.name for trace in figure.data if trace.showlegend is not False]
    assert named == [NAMES["arrow"], NAMES["open"], NAMES["hidden"]]


def test_a_stated_direction_has_a_full_head_and_says_what_it_rests_on():
    graph = nx.DiGraph([("a", "b", {"undecided": True, "basis": "stated"})])
    [link] = [
        g for g in ElementTree.fromstring(graph_svg(graph)) if g.findtext("{*}title") == "a → b"
    ]
    assert link.find("{*}polyline").get("stroke-dasharray")
    assert link.find("{*}polygon").get("fill") != "none"
    assert any(BASES["stated"] in text for text in graph_figure(graph).data[-1].hovertext)
