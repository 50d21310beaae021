import networkx as nx
import pandas as pd
import pytest

import nogam
from nogam.evaluation.metrics import order_divergence

CHAIN = nx.DiGraph(["ab", "bc"])


@pytest.mark.parametrize(
    ("found", "shd", "sid", "precision", "recall", "f1"),
    [
        (["ab", "bc"], 0, 0, 1, 1, 1),
        # An extra edge that keeps the order spoils no adjustment.
        (["ab", "bc", "ac"], 1, 0, 2 / 3, 1, 4 / 5),
        # With nothing adjusted for, b on a, c on a and c on b look like effects.
        ([], 2, 3, 0, 0, 0),
        # Wrong: a on b, a on c (both blocked by the false parent b), and b on a.
        (["ba", "bc"], 1, 3, 1 / 2, 1 / 2, 1 / 2),
        (["cb", "ba"], 2, 6, 0, 0, 0),
    ],
)
def test_scores_against_a_chain_worked_by_hand(found, shd, sid, precision, recall, f1):
    scores = nogam.compare(nx.DiGraph(found), CHAIN)
    assert (scores.shd, scores.sid) == (shd, sid)
    assert (scores.precision, scores.recall, scores.f1) == pytest.approx((precision, recall, f1))


def test_edges_are_told_apart_by_kind():
    scores = nogam.compare(nx.DiGraph(["ab", "cb", "ad"]), nx.DiGraph(["ab", "bc", "cd"]))
    assert (scores.right, scores.reversed) == ([("a", "b")], [("c", "b")])
    assert (scores.extra, scores.missed) == ([("a", "d")], [("c", "d")])


@pytest.mark.parametrize(("order", "backwards"), [("abc", 0), ("bac", 1), ("cab", 1), ("cba", 2)])
def test_order_divergence_counts_backward_edges(order, backwards):
    assert order_divergence(list(order), CHAIN) == backwards


def test_tables_are_read_with_the_row_as_the_cause():
    edge_list = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"]})
    adjacency = pd.DataFrame([[0, 1, 0], [0, 0, 1], [0, 0, 0]], list("abc"), list("abc"))
    assert nogam.compare(edge_list, CHAIN).shd == nogam.compare(adjacency, CHAIN).shd == 0


@pytest.mark.parametrize(
    ("found", "message"),
    [(nx.DiGraph(["ab", "ba"]), "cycle"), (nx.DiGraph(["xy"]), "share no name"), (3, "Give a")],
)
def test_a_graph_that_cannot_be_scored_is_refused(found, message):
    with pytest.raises(nogam.InputError, match=message):
        nogam.compare(found, CHAIN)


def test_an_unrolled_truth_is_scored_as_the_edges_into_the_present():
    world = nogam.simulate(2, 1, 300, mechanism="monotone", lags=1)
    result = nogam.discover(world.data, time="time", lags=2)
    earlier = {"x1": "x1 (t-1)", "x2": "x2 (t-1)", "x1 (t-1)": "x1 (t-2)", "x2 (t-1)": "x2 (t-2)"}
    unrolled = nx.compose(world.graph, nx.relabel_nodes(world.graph, earlier))
    assert len(unrolled.edges) == 6
    scores, plain = (nogam.compare(result, truth) for truth in (unrolled, world.graph))
    assert (scores.shd, scores.right, scores.missed) == (plain.shd, plain.right, plain.missed)
    with pytest.raises(nogam.InputError, match="causes the past"):
        nogam.compare(result, nx.DiGraph([("x1", "x2 (t-1)")]))
