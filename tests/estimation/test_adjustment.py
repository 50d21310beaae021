import networkx as nx
import numpy as np
import pandas as pd

from nogam.constraints import constraints_of
from nogam.estimation.adjustment import Readings
from nogam.knowledge import Knowledge
from nogam.tables import Prepared


def readings_of(edges, doubted=(), hidden=(), knowledge=None, nodes=()):
    graph = nx.DiGraph()
    graph.add_nodes_from(nodes)
    for edge in map("".join, edges):
        unsure = edge in doubted or edge in hidden
        marks = {"undecided": unsure, "hidden_cause": edge in hidden}
        graph.add_edge(*edge, confidence=0.5 if unsure else 0.9, **marks)
    return Readings(
        graph, list(graph), constraints_of(Prepared(pd.DataFrame(columns=list(graph))), knowledge)
    )


def adjusted(readings, driver, reading=None, most=12):
    parents, rest = readings.adjustment(driver, reading or readings.drawn(driver))
    return {*parents, *rest[:most]}


def test_every_adjustment_set_meets_the_back_door_criterion():
    rng, checked = np.random.default_rng(0), 0
    for _ in range(40):
        names = list(rng.permutation(list("abcdefghi")))
        edges = [(a, b) for i, a in enumerate(names) for b in names[i + 1 :] if rng.random() < 0.3]
        readings = readings_of(edges, nodes=names)
        graph, outcome = readings.graph, names[-2]
        assert set(readings.paths_to(outcome)) == nx.ancestors(graph, outcome)
        for driver in readings.paths_to(outcome):
            held = adjusted(readings, driver, most=rng.integers(6))
            back_doors = nx.restricted_view(graph, (), list(graph.out_edges(driver)))
            assert nx.is_d_separator(back_doors, {driver}, {outcome}, held)
            assert not held & nx.descendants(graph, driver)
            checked += not nx.is_d_separator(back_doors, {driver}, {outcome}, set())
    assert checked > 20


def test_what_may_come_before_is_held_fixed_and_what_is_known_to_come_later_is_not():
    edges = ["xm", "my", "zy"]
    assert adjusted(readings_of(edges), "x") == {"z"}
    assert adjusted(readings_of(edges, knowledge=Knowledge([["x"], ["z"]])), "x") == set()


def test_an_open_link_makes_a_mediator_a_confounder_and_the_reverse():
    readings = readings_of(["xm", "my", "xy", "zx", "zy"], doubted=["xm", "zx"])
    latest, earliest = readings.latest("x"), readings.earliest("x", "y")
    assert (adjusted(readings, "x", latest), latest.turned) == ({"m", "z"}, (("x", "m"),))
    assert (adjusted(readings, "x", earliest), earliest.turned) == (set(), (("z", "x"),))


def test_knowledge_keeps_a_direction_but_does_not_rule_out_a_hidden_cause():
    tiers = Knowledge([["x"], ["y"]])
    assert readings_of(["xy"], doubted=["xy"], knowledge=tiers).latest("x").after == {"y"}
    assert readings_of(["xy"], hidden=["xy"], knowledge=tiers).latest("x").after == set()


def test_the_path_is_the_most_credible_one():
    readings = readings_of(["xy", "xm", "my"], doubted=["xy"])
    assert readings.paths_to("y")["x"] == ("x", "m", "y")
    assert readings.confidence("xmy") == 0.9 * 0.9
