import math
from itertools import combinations, pairwise, permutations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

from nogam.datasets import load_example
from nogam.figures.layout import ARROW_LENGTH, arrowhead, layered_layout, variable_of
from nogam.figures.rerouting import with_edges
from nogam.simulation.graphs import erdos_renyi


def random_graph(nodes, edges, seed):
    rng = np.random.default_rng(seed)
    names = [f"{node} " + "word " * rng.integers(8) for node in rng.permutation(nodes)]
    edges = min(edges, nodes * (nodes - 1) // 2)
    graph = nx.from_numpy_array(erdos_renyi(nodes, edges, rng), create_using=nx.DiGraph)
    return nx.relabel_nodes(graph, dict(enumerate(names)))


def check(layout):
    """Boxes are apart and on the canvas. Routes run from rim to rim and through no box."""
    boxes = np.array([(b.x, b.y, b.width / 2, b.height / 2) for b in layout.boxes.values()])
    centres, halves = boxes[:, :2], boxes[:, 2:]
    assert (centres - halves >= 0).all()
    assert (centres + halves <= (layout.width, layout.height)).all()
    overlaps = (abs(centres[:, None] - centres) < halves[:, None] + halves).all(axis=2)
    assert overlaps.sum() == len(boxes)
    for edge, route in layout.routes.items():
        for name, (x, y) in zip(edge, (route[0], route[-1]), strict=True):
            box = layout.boxes[variable_of(name, layout.lagged)]
            beyond = abs(x - box.x) - box.width / 2, abs(y - box.y) - box.height / 2
            assert max(beyond) == pytest.approx(0, abs=1e-6) and min(beyond) < 0
        assert (np.array(route) >= 0).all()
        assert (np.array(route) <= (layout.width, layout.height)).all()
        ends = np.array(route)
        points = np.linspace(ends[:-1], ends[1:], 5).reshape(-1, 1, 2)
        assert not (abs(points - centres) < halves - 1e-6).all(axis=2).any()
        for tip, base in (route[:2], route[:-3:-1]):
            assert np.isclose(tip, base).any() and math.dist(tip, base) >= ARROW_LENGTH - 1e-6
        assert arrowhead(route, 2)[0] == route[-1]


@settings(max_examples=40)
@given(some.integers(1, 16), some.integers(0, 50), some.integers(0, 99))
def test_causes_stand_above_effects_and_no_edge_crosses_a_node(nodes, edges, seed):
    graph = random_graph(nodes, edges, seed)
    layout = layered_layout(graph)
    assert set(layout.boxes) == set(graph)
    assert set(layout.routes) == set(graph.edges)
    assert all(layout.boxes[cause].y < layout.boxes[effect].y for cause, effect in graph.edges)
    check(layout)
    assert layered_layout(graph) == layout


def test_fifty_dense_nodes_keep_the_same_promises():
    check(layered_layout(random_graph(50, 200, 0)))


@settings(max_examples=20)
@given(some.integers(0, 99))
def test_further_edges_are_routed_even_where_they_close_cycles(seed):
    graph = random_graph(8, 10, seed)
    unlinked = [
        pair for pair in combinations(sorted(graph), 2) if not graph.to_undirected().has_edge(*pair)
    ]
    also = [*unlinked[::2], ("not in the graph", next(iter(graph)))]
    layout = layered_layout(graph, also)
    assert set(layout.routes) == {*graph.edges, *also}
    assert all(layout.boxes[cause].y < layout.boxes[effect].y for cause, effect in graph.edges)
    check(layout)


@settings(max_examples=20)
@given(some.integers(0, 99))
def test_a_rolled_series_gives_loops_cycles_and_parallel_links_a_route_each(seed):
    graph = random_graph(5, 5, seed)
    names, rng = list(graph), np.random.default_rng(seed)
    lagged = {f"{name} (t-{lag})": (name, lag) for name in names for lag in (1, 2, 3)}
    graph.add_edges_from((past, name) for past in lagged for name in names if rng.random() < 0.25)
    layout = layered_layout(graph, lagged=lagged)
    assert set(layout.boxes) == set(names) and set(layout.routes) == set(graph.edges)
    assert len({route[-1] for route in layout.routes.values()}) == len(graph.edges)
    check(layout)


@settings(max_examples=12)
@given(some.integers(0, 12), some.integers(0, 99))
def test_new_and_reversed_edges_find_a_way_while_the_nodes_stay(edges, seed):
    graph = random_graph(7, edges, seed)
    first = layered_layout(graph)
    pairs = np.random.default_rng(seed).permutation(list(permutations(graph, 2)))[:4]
    wanted = [tuple(pair) for pair in pairs.tolist()]
    layout = with_edges(first, wanted)
    assert layout.boxes == first.boxes
    assert all(layout.routes[edge] == route for edge, route in first.routes.items())
    assert set(layout.routes) == {*graph.edges, *wanted}
    check(layout)


@settings(max_examples=30)
@given(some.integers(2, 14), some.integers(0, 25), some.integers(0, 99))
def test_a_band_holds_its_tier_and_no_other_even_where_edges_go_against_the_tiers(
    nodes, edges, seed
):
    graph = random_graph(nodes, edges, seed)
    places = [0, 3, *np.random.default_rng(seed).integers(5, size=nodes - 2)]
    place = dict(zip(graph, places, strict=True))  # 4 is no tier
    tiers = [[name for name in graph if place[name] == tier] for tier in range(4)]
    layout = layered_layout(graph, tiers=tiers)
    check(layout)
    assert set(layout.routes) == set(graph.edges)
    assert all(upper.bottom < lower.top for upper, lower in pairwise(layout.bands))
    assert layout.bands[0].top >= 0 and layout.bands[-1].bottom <= layout.height + 1e-6
    for band, tier in zip(layout.bands, filter(None, tiers), strict=True):
        inside = {
            name
            for name, box in layout.boxes.items()
            if band.top < box.y - box.height / 2 and box.y + box.height / 2 < band.bottom
        }
        assert inside - layout.guests == set(tier)
    assert all(place[name] == 4 for name in layout.guests)
    assert layout.shows(tiers) and not layout.shows(tiers[::-1]) and not layout.shows(())


def test_a_column_in_no_tier_stands_between_its_cause_and_its_effect():
    layout = layered_layout(nx.DiGraph(["au", "ub"]), tiers=[["a"], ["gone"], ["b"]])
    assert layout.boxes["a"].y < layout.boxes["u"].y < layout.boxes["b"].y
    assert [band.label for band in layout.bands] == ["1 · earliest", "3 · latest"]
    assert layered_layout(nx.DiGraph(["ab"]), tiers=[["a", "b"]]).bands == ()


def test_many_causes_of_one_effect_wrap_into_rows():
    layout = layered_layout(nx.DiGraph((f"cause number {n}", "y") for n in range(8)))
    assert layout.width < 600
    check(layout)


def test_a_box_can_stand_above_another_without_an_edge():
    graph = nx.DiGraph(["ay"])
    graph.add_node("t")
    boxes = layered_layout(graph).boxes
    assert boxes["t"].y > boxes["y"].y
    layout = layered_layout(graph, above=[("t", "y")])
    assert layout.boxes["t"].y < layout.boxes["y"].y and list(layout.routes) == [("a", "y")]


def crossings(layout):
    def side(a, b, c):
        return np.sign((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]))

    return sum(
        any(
            side(a, b, c) != side(a, b, d) and side(c, d, a) != side(c, d, b)
            for a, b in pairwise(one)
            for c, d in pairwise(other)
            if a[1] <= d[1] and c[1] <= b[1]
        )
        for one, other in combinations(layout.routes.values(), 2)
    )


def test_a_tree_has_no_crossings_and_sachs_has_few():
    tree = nx.balanced_tree(2, 3, create_using=nx.DiGraph)
    shuffled = np.random.default_rng(0).permutation(list(tree.edges)).astype(str).tolist()
    assert crossings(layered_layout(nx.DiGraph(shuffled))) == 0
    assert 0 < crossings(layered_layout(load_example("sachs")[1])) <= 6
