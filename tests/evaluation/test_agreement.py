import networkx as nx

from nogam import Knowledge, simulate
from nogam.diagnostics.links import link_kind
from nogam.evaluation.agreement import Agreement, agreement
from nogam.evaluation.contenders import Outcome
from nogam.tables import Choices


def agreed(undecided=(), **edges):
    outcomes = {}
    for method, pairs in edges.items():
        graph = nx.empty_graph("abcd", create_using=nx.DiGraph)
        for pair in pairs.split():
            graph.add_edge(*pair, strength=0.5, undecided=method == "ges" and pair in undecided)
        outcomes[method] = Outcome(None, graph, 1.0)
    return Agreement(list("abcd"), outcomes, {})


def kinds(graph):
    return {a + b: link_kind(marks) for a, b, marks in graph.edges(data=True)}


def test_each_pair_is_listed_once_with_every_methods_mark():
    found = agreed(robust="ab bc", cam="ab cb", score="ab bc", ges="ab cd", undecided=["ab", "cd"])
    assert found.pair_table().to_numpy().tolist() == [
        ["a", "b", 3, "→", "→", "→", "—", 4],
        ["b", "c", 2, "→", "←", "→", "", 3],
        ["c", "d", 0, "", "", "", "—", 1],
    ]
    assert found.overlap()["Robust"].tolist() == [2, 1, 2, 0]
    assert kinds(found.graph(3)) == {"ab": "arrow", "bc": "open"}


def test_a_link_that_all_found_stays_when_they_differ_on_its_direction():
    found = agreed(robust="ab bc", cam="ba bc")
    for least in (1, 2):
        assert kinds(found.graph(least)) == {"ab": "open", "bc": "arrow"}


def test_a_majority_that_forms_a_cycle_keeps_every_link_and_opens_one():
    graph = agreed(robust="ab bc", cam="bc ca", score="ca ab").graph(2)
    assert kinds(graph) == {"ab": "arrow", "bc": "arrow", "ac": "open"}


def test_a_suspected_hidden_cause_votes_for_no_arrow_and_reaches_the_consensus():
    found = agreed(robust="ab", cam="ab")
    found.outcomes["robust"].graph.edges["a", "b"]["hidden_cause"] = True
    assert kinds(found.graph(2)) == {"ab": "hidden"}
    assert found.pair_table().to_numpy().tolist() == [["a", "b", 1, "↔", "→", 2]]


def test_methods_that_use_different_columns_are_compared_on_what_each_saw():
    world = simulate(4, 4, 500, mechanism="monotone", traits=["kinds", "gaps"], seed=1)
    labelled = [name for name in world.data if world.data[name].dtype != float]
    found = agreement(world.data, ["robust", "cam"])
    assert found.unused() == {"CAM": labelled} and set(found.graph(1)) == set(world.data)
    pairs = found.pair_table()
    unseen = pairs[["From", "To"]].isin(labelled).any(axis=1)
    assert unseen.any() and (pairs["CAM"] == "n/a").equals(unseen)
    alone = pairs[unseen][["From", "To"]].itertuples(index=False)
    one, both = (found.graph(least).to_undirected() for least in (1, 2))
    assert all(one.has_edge(*pair) and not both.has_edge(*pair) for pair in alone)
    scores = found.method_table(world.graph).set_index("Method")
    assert scores["Columns"].tolist() == [4, 2]
    assert scores["SHD"]["CAM"] >= len(world.graph.to_undirected().edges(labelled)) > 0


def test_a_method_that_refuses_the_knowledge_does_not_stop_the_others():
    table, reports = simulate(3, 2, 200).data, []
    knowledge = Knowledge(required=[("x2", "x1")])
    found = agreement(table, ["ges", "robust", "cam"], knowledge, reports.append)
    assert "cannot honour prior knowledge" in found.refused["ges"]
    assert found.votes()["x2", "x1"] == 2
    fractions = [report.fraction for report in reports]
    assert fractions == sorted(fractions) and fractions[-1] == 1


def test_a_peer_that_cannot_take_the_outcome_runs_without_it_and_says_so():
    data = simulate(3, 2, 200).data
    data["won"] = (data["x1"] + data["x2"].sample(frac=1, random_state=0).to_numpy()) > 0
    found = agreement(data, ["robust", "cam", "ges"], choices=Choices(outcome="won"))
    assert not found.refused and not found.outcomes["robust"].graph.out_edges("won")
    assert [by for note, by in found.notes().items() if "ran without" in note] == [["CAM", "GES"]]
