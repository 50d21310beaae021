from dataclasses import replace

import networkx as nx
import numpy as np

from nogam.estimation.adjustment import CausalOrder
from nogam.knowledge import Knowledge
from tests.models import result_of


def order_of(edges, doubted=(), knowledge=None, nodes=(), **fields):
    edges = [tuple(edge) for edge in edges]
    names = dict.fromkeys([*nodes, *(name for edge in edges for name in edge)], (0, 1))
    result = replace(result_of(names, edges, knowledge), **fields)
    for edge, marks in result.graph.edges.items():
        unsure = "".join(edge) in doubted
        marks.update(undecided=unsure, confidence=0.5 if unsure else 0.9)
    return CausalOrder(result, result.graph)


def test_every_reading_of_a_settled_graph_meets_the_back_door_criterion():
    rng, checked = np.random.default_rng(0), 0
    for _ in range(40):
        names = list(map(str, rng.permutation(list("abcdefghi"))))
        edges = [(a, b) for i, a in enumerate(names) for b in names[i + 1 :] if rng.random() < 0.3]
        order = order_of(edges, nodes=names)
        graph, outcome = order.graph, names[-2]
        assert set(order.paths_to(outcome)) == nx.ancestors(graph, outcome)
        for cause in order.paths_to(outcome):
            back_doors = nx.restricted_view(graph, (), list(graph.out_edges(cause)))
            for held in order.readings(cause, outcome):
                assert nx.is_d_separator(back_doors, {cause}, {outcome}, set(held))
                assert not held & nx.descendants(graph, cause)
            checked += not nx.is_d_separator(back_doors, {cause}, {outcome}, set())
    assert checked > 20


def test_what_may_come_before_is_held_fixed_and_what_is_known_to_come_later_is_not():
    edges = ["xm", "my", "zy"]
    assert order_of(edges).readings("x", "y") == ({"z"}, {"z"}, set())
    assert not any(order_of(edges, knowledge=Knowledge([["x"], ["z"]])).readings("x", "y"))
    assert set(order_of(edges, knowledge=Knowledge([["z"], ["x"]])).readings("x", "y")) == {
        frozenset("z")
    }


def test_an_open_link_makes_a_mediator_a_confounder_and_the_reverse():
    readings = order_of(["xm", "my", "xy", "zx", "zy"], doubted=["xm", "zx"]).readings("x", "y")
    assert readings == ({"z"}, {"m", "z"}, set())


def test_a_randomised_cause_is_adjusted_for_earlier_tiers_alone():
    tiers = Knowledge([["z"], ["x", "s"], ["m"]])
    order = order_of(
        ["xm", "my", "zy", "sy", "uy"], (), tiers, cause_only=("x",), randomised=("x",)
    )
    assert set(order.readings("x", "y")) == {frozenset("z")}
    assert order.moderators("x", "y") == {"z", "s", "u"}


def test_a_name_such_as_age_comes_first_unless_the_user_says_otherwise():
    edges = ["xy", ("age", "y")]
    assert order_of(edges).readings("x", "y").early == {"age"}
    assert not order_of(edges).readings("age", "y").late
    assert not order_of(edges, knowledge=Knowledge([["x"], ["age"]])).readings("x", "y").late


def test_the_path_is_the_most_credible_one():
    order = order_of(["xy", "xm", "my"], doubted=["xy"])
    assert order.paths_to("y")["x"] == ("x", "m", "y")
    assert order.confidence("xmy") == 0.9 * 0.9
