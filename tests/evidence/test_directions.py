import networkx as nx
import numpy as np
import pytest

from nogam import Knowledge, check, simulate
from nogam.evidence.directions import rivals
from nogam.model.constraints import Constraints
from tests.evidence.models import normals, result_of


def verdicts(columns, edges, knowledge=None):
    checks = check(result_of(columns, edges, knowledge))
    return {edge.source + edge.target: edge.verdict for edge in checks.edges}


def gaussian_chain():
    a, b, c, d = np.cumsum(normals(4), axis=0)
    return {"a": a, "b": b, "c": c, "d": d}, ["ab", "bc", "cd"]


def test_every_edge_of_a_linear_gaussian_chain_is_undecided():
    assert set(verdicts(*gaussian_chain()).values()) == {"undecided"}


def test_a_linear_gaussian_collider_decides_its_edges_and_those_below():
    a, b, c, d = normals(4)
    columns = {"a": a, "b": b, "c": a + b + c, "d": a + b + c + d}
    assert set(verdicts(columns, ["ac", "bc", "cd"]).values()) == {"decided"}


def test_a_linear_gaussian_triangle_is_undecided():
    a, b, c = normals(3)
    columns = {"a": a, "b": a + b, "c": 2 * a + b + c}
    assert set(verdicts(columns, ["ab", "bc", "ac"]).values()) == {"undecided"}


def test_knowledge_settles_an_edge_and_the_chain_below_it():
    found = verdicts(*gaussian_chain(), Knowledge(tiers=[["b"], ["c"]]))
    assert found == {"ab": "undecided", "bc": "known", "cd": "decided"}


@pytest.mark.parametrize("rule", [{"required": [("a", "b")]}, {"forbidden": [("b", "a")]}])
def test_an_edge_that_may_not_turn_is_known(rule):
    assert verdicts(*gaussian_chain(), Knowledge(**rule))["ab"] == "known"


def test_uniform_noise_decides_a_linear_link_and_exposes_its_reverse():
    a, noise = np.random.default_rng(0).uniform(size=(2, 1000))
    columns = {"a": a, "b": a + noise}
    [right], [wrong] = (check(result_of(columns, [edge])).edges for edge in ("ab", "ba"))
    assert (right.verdict, wrong.verdict) == ("decided", "reversed")
    assert wrong.undecided and not right.undecided
    # Forwards both entropies are 0. Backwards both variables are triangular, of half-widths 1
    # and 1/2, with entropies 1/2 and 1/2 + log(1/2).
    assert right.margin == pytest.approx(1 + np.log(0.5), abs=0.12)
    assert wrong.margin == pytest.approx(-right.margin)


def test_a_curve_decides_a_link_with_gaussian_noise():
    a, noise = normals(2)
    assert verdicts({"a": a, "b": a**3 + noise}, ["ab"]) == {"ab": "decided"}


def test_a_clear_margin_is_doubtful_where_the_noise_fails_its_check():
    a, noise = normals(2)
    assert verdicts({"a": a, "b": 3 * a**2 + a * noise}, ["ab"]) == {"ab": "doubtful"}


@pytest.mark.parametrize("seed", range(10))
def test_each_rival_is_acyclic_with_the_same_links_and_the_edge_turned(seed):
    graph = simulate(7, 6 + seed, 2, mechanism="linear", seed=seed).graph
    found = rivals(graph, list(nx.topological_sort(graph)), Constraints.free(7))
    for (cause, effect), each in found.items():
        assert each
        for rival in each:
            parents = {node: graph.pred[node] for node in graph} | dict(rival.adds)
            turned = nx.DiGraph((p, node) for node in parents for p in parents[node])
            assert nx.is_directed_acyclic_graph(turned) and turned.has_edge(effect, cause)
            assert set(map(frozenset, turned.edges)) == set(map(frozenset, graph.edges))
