import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from nogam import InputError, check
from nogam.diagnostics.marks import Diagnostics
from nogam.diagnostics.stability.frequencies import Stability
from tests.models import normals, result_of


def counted(edges, before=()):
    counts = np.zeros((4, 4))
    for (cause, effect), count in edges.items():
        counts["abcd".index(cause), "abcd".index(effect)] = count
    return Stability(tuple("abcd"), 10, 100, 0, counts, counts / 20, tuple(before), ())


def test_pairs_are_counted_by_direction_and_together():
    found = counted({"ab": 3, "ba": 6, "cd": 10})
    assert found.frequency.at["a", "b"] == 0.3
    assert found.linked.at["a", "b"] == found.linked.at["b", "a"] == 0.9
    assert found.pair_table().to_numpy().tolist() == [
        ["c", "d", 1, 1, 0],
        ["b", "a", 0.9, 0.6, 0.3],
    ]


def test_the_threshold_itself_is_enough():
    found = counted({"ab": 7, "cd": 6})
    assert dict(found.consensus(0.7).edges) == {("a", "b"): {"strength": 0.35, "frequency": 0.7}}
    assert list(found.consensus(1)) == list("abcd")


def test_a_cycle_loses_its_rarest_edge():
    graph = counted({"ab": 7, "bc": 6, "ca": 7}).consensus()
    assert set(graph.edges) == {("a", "b"), ("c", "a")}
    assert graph.graph["left_out"] == [("b", "c")]


def test_a_link_that_passes_both_ways_is_undecided():
    graph = counted({"ab": 4, "ba": 6}).consensus(0.4)
    assert list(graph.edges(data="undecided")) == [("b", "a", True)]
    assert graph.graph["left_out"] == []


def test_no_path_runs_against_the_tiers():
    assert list(counted({"cb": 5, "ba": 4}, [("a", "c")]).consensus(0.3).edges) == [("c", "b")]


def test_a_consensus_edge_against_the_single_run_is_undecided():
    a, b, c, d = normals(4, 400)
    checks = check(result_of({"a": a, "b": 2 * a**2 + b, "c": c, "d": 2 * c**2 + d}, ["ab", "cd"]))
    graph = Diagnostics(checks).mark_consensus(counted({"ab": 9, "dc": 6, "ac": 6}).consensus())
    marks = {cause + effect: mark for cause, effect, mark in graph.edges(data="undecided")}
    assert marks == {"ab": False, "dc": True, "ac": None}


@given(arrays(int, (4, 4), elements=st.integers(0, 5)), st.floats(0.01, 1))
def test_the_consensus_is_acyclic_with_the_knowledge_and_grows_as_the_bar_falls(counts, threshold):
    edges = {
        a + b: counts[i, j] for i, a in enumerate("abcd") for j, b in enumerate("abcd") if a != b
    }
    found = counted(edges, [("a", "d")])
    graph = found.consensus(threshold)
    assert nx.is_directed_acyclic_graph(nx.DiGraph([*graph.edges, ("a", "d")]))
    assert graph.edges <= found.consensus(threshold / 2).edges


@pytest.mark.parametrize("threshold", [0, 90, -1, np.nan, "half"])
def test_a_threshold_that_is_no_share_is_refused(threshold):
    with pytest.raises(InputError, match="at most 1"):
        counted({}).consensus(threshold)
