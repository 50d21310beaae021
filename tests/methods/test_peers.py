import json
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from nogam import InputError, Knowledge, discover, simulate
from nogam.methods import Problem
from nogam.methods.ordering.cam import cam_search
from nogam.methods.peers import PEERS
from nogam.model.constraints import Constraints
from nogam.numerics.additive import AdditiveFits

ORDERING_PEERS = ["score", "cam", "resit"]


@pytest.fixture(scope="module")
def curved():
    """a -> b -> c and a -> d, with the causes on the right."""
    a, *noise = np.random.default_rng(0).normal(size=(4, 500))
    b = 2 * np.sin(1.5 * a) + noise[0] / 2
    return pd.DataFrame(
        {"d": a**2 + noise[1] / 2, "c": np.cos(b) * 2 + noise[2] / 2, "b": b, "a": a}
    )


@pytest.fixture(scope="module")
def straight():
    """a -> c <- b, which GES can direct, and d -> e, which it cannot."""
    a, b, c, d, e = np.random.default_rng(0).normal(size=(5, 500))
    return pd.DataFrame({"a": a, "b": b, "c": a + b + c, "d": d, "e": d + e})


@pytest.mark.parametrize("case", ["gumbel-5", "exponential-6", "laplace-4"])
def test_score_orders_as_the_reference_does(own_data, case):
    expected = json.loads((own_data / "parity/expected.json").read_text())[case]
    data = pd.read_csv(own_data / f"parity/{case}.csv")
    assert discover(data, "score", prune=False).order == expected["score_method_order"]


@pytest.mark.parametrize("method", ORDERING_PEERS)
def test_a_curved_model_with_gaussian_noise_is_recovered(curved, method):
    reports = []
    result = discover(curved, method, progress=reports.append)
    assert set(result.graph.edges) == {("a", "b"), ("b", "c"), ("a", "d")}
    assert all(0.3 < strength < 1 for *_, strength in result.graph.edges(data="strength"))
    fractions = [report.fraction for report in reports]
    assert fractions == sorted(fractions) and len(set(fractions)) > 4


def test_resit_directs_a_straight_link_by_its_noise():
    x, noise = np.random.default_rng(0).uniform(size=(2, 500))
    assert list(discover(pd.DataFrame({"y": x + noise, "x": x}), "resit").graph.edges) == [
        ("x", "y")
    ]


def test_cam_adds_the_edges_that_a_plain_greedy_search_adds():
    values = simulate(5, 6, 300, seed=3).data.to_numpy()
    fits, graph = AdditiveFits(values), nx.empty_graph(5, nx.DiGraph)

    def gain(edge):
        parents = sorted(graph.predecessors(edge[1]))
        return fits.unexplained(edge[1], parents) / fits.unexplained(edge[1], [*parents, edge[0]])

    for _ in combinations(range(5), 2):
        edges = [(a, b) for a, b in nx.non_edges(graph) if not nx.has_path(graph, b, a)]
        graph.add_edge(*max(edges, key=gain))
    problem = Problem(values, list("abcde"), Constraints.free(5), True, 0, id, map)
    order, found = cam_search(problem, 1)
    assert order == list(nx.topological_sort(graph))
    assert set(nx.DiGraph(found).edges) == set(graph.edges)


@pytest.mark.parametrize("method", ORDERING_PEERS)
def test_knowledge_holds_even_against_the_data(curved, method):
    knowledge = Knowledge(tiers=[["c"], ["b"]], required=[("c", "d")], forbidden=[("a", "d")])
    result = discover(curved, method, knowledge)
    assert result.order.index("c") < result.order.index("b")
    assert result.graph.has_edge("c", "d") and not result.graph.has_edge("a", "d")


@pytest.mark.parametrize("method", ORDERING_PEERS)
def test_the_cutoff_is_honoured_and_checked(curved, method):
    assert discover(curved, method, cutoff=1).graph.number_of_edges() > 3
    with pytest.raises(InputError, match="cutoff is 2"):
        discover(curved, method, cutoff=2)


def test_ges_marks_the_edges_that_it_cannot_direct(straight):
    chosen = set()
    for seed in range(12):
        result = discover(straight, "ges", seed=seed)
        [undecided] = [(a, b) for a, b, mark in result.graph.edges(data="undecided") if mark]
        assert set(result.graph.edges) == {("a", "c"), ("b", "c"), undecided}
        assert "fit as well the other way round" in result.notes[-1]
        chosen.add(undecided)
    assert chosen == {("d", "e"), ("e", "d")}


def test_ges_refuses_what_it_cannot_honour(straight):
    with pytest.raises(InputError, match="cannot honour prior knowledge"):
        discover(straight, "ges", Knowledge(required=[("a", "b")]))
    with pytest.raises(InputError, match="no option 'cutoff'"):
        discover(straight, "ges", cutoff=0.1)
    with pytest.raises(InputError, match="no order apart from its graph"):
        discover(straight, "ges", prune=False)
    with_sum = straight.assign(total=straight["a"] + straight["d"])
    with pytest.raises(InputError, match="'total' is a weighted sum"):
        discover(with_sum, "ges", columns=list(with_sum))


@pytest.mark.parametrize("method", PEERS)
def test_a_cause_only_column_is_refused(straight, method):
    grouped = straight.assign(group=np.where(straight["a"] > 0, "high", "low"))
    with pytest.raises(InputError, match="cause-only column 'group'"):
        discover(grouped, method, cause_only=["group"])


@pytest.mark.parametrize("method", PEERS)
def test_a_small_rounded_table_with_a_wild_cell_gives_a_graph(method):
    data = simulate(5, 5, 50, seed=1).data.round(1)
    data.iloc[3, 2] = 1e6
    result = discover(data, method)
    assert sorted(result.order) == sorted(data) and nx.is_directed_acyclic_graph(result.graph)
