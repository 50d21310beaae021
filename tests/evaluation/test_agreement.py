import networkx as nx

from nogam import Knowledge, simulate
from nogam.evaluation.agreement import Agreement, agreement
from nogam.evaluation.contenders import Outcome
from nogam.tables import prepare


def agreed(undecided=(), **edges):
    outcomes = {}
    for method, pairs in edges.items():
        graph = nx.DiGraph()
        for pair in pairs.split():
            graph.add_edge(*pair, strength=0.5, undecided=method == "ges" and pair in undecided)
        outcomes[method] = Outcome(None, graph, 1.0)
    return Agreement(list("abcd"), outcomes, {})


def test_each_pair_is_listed_once_with_every_methods_mark():
    found = agreed(robust="ab bc", cam="ab cb", score="ab bc", ges="ab cd", undecided=["ab", "cd"])
    assert found.pair_table().to_numpy().tolist() == [
        ["a", "b", 3, "→", "→", "→", "—"],
        ["b", "c", 2, "→", "←", "→", ""],
        ["c", "d", 0, "", "", "", "—"],
    ]
    assert found.overlap()["Robust"].tolist() == [2, 1, 2, 0]
    assert list(found.graph(3).edges) == [("a", "b")]


def test_a_majority_that_forms_a_cycle_loses_one_arrow_and_says_which():
    graph = agreed(robust="ab bc", cam="bc ca", score="ca ab").graph(2)
    assert list(graph.edges) == [("a", "b"), ("b", "c")]
    assert graph.graph["left_out"] == [("c", "a")]


def test_a_method_that_refuses_the_knowledge_does_not_stop_the_others():
    table, reports = prepare(simulate(3, 2, 200).data), []
    knowledge = Knowledge(required=[("x2", "x1")])
    found = agreement(table, ["ges", "robust", "cam"], knowledge, reports.append)
    assert "cannot honour prior knowledge" in found.refused["ges"]
    assert found.votes()["x2", "x1"] == 2
    fractions = [report.fraction for report in reports]
    assert fractions == sorted(fractions) and fractions[-1] == 1
