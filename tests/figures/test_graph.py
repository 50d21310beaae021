import networkx as nx
import numpy as np

from nogam.evaluation.metrics import compare
from nogam.figures import style
from nogam.figures.graph import CAUSES, EFFECTS, VERDICTS, graph_figure, picked
from nogam.figures.layout import layered_layout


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
    assert any("Direction undecided" in text for text in figure.data[-1].hovertext)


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
