import pickle
from itertools import permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nogam
from nogam import InputError, Knowledge
from nogam.constraints import constraints_of
from nogam.model.design import Design
from nogam.tables import Prepared


def masks(knowledge, names, **roles):
    return constraints_of(Prepared(pd.DataFrame(columns=list(names)), **roles), knowledge)


def pairs(mask, names):
    return {(names[cause], names[effect]) for cause, effect in np.argwhere(mask)}


def random_knowledge(names, rng):
    """Consistent with some order, which has nothing to do with the true one."""
    order = [str(name) for name in rng.permutation(names)]
    tiered = [name for name in order if rng.random() < 0.7]
    tiers = [list(map(str, tier)) for tier in np.array_split(tiered, rng.integers(1, 4))]
    sealed = [level for level in range(len(tiers)) if rng.random() < 0.3]
    apart = {pair for level in sealed for pair in permutations(tiers[level], 2)}
    start = rng.integers(len(order) - 2)
    chain = [(order[start], order[start + 1]), (order[start + 1], order[start + 2])]
    required = [edge for edge in chain if edge not in apart and rng.random() < 0.8]
    free = [pair for pair in permutations(order, 2) if pair not in required]
    forbidden = [pair for pair in free if rng.random() < 0.15]
    unlinked = [pair for pair in free if pair[::-1] in free and rng.random() < 0.05]
    return Knowledge(tiers, required, forbidden, unlinked=unlinked, no_edges_within=sealed)


@pytest.mark.parametrize("method", ["robust", "paper"])
@pytest.mark.parametrize("seed", range(10))
def test_knowledge_holds_in_the_final_graph(method, seed):
    table = nogam.simulate(nodes=5, edges=7, rows=120, seed=seed).data
    knowledge = random_knowledge(list(table), np.random.default_rng(seed))
    result = nogam.discover(table, method, knowledge, workers=1)
    graph, place = result.graph, result.order.index
    tier = {name: level for level, names in enumerate(knowledge.tiers) for name in names}

    assert all(place(cause) < place(effect) for cause, effect in graph.edges)
    assert all(graph.has_edge(*edge) for edge in knowledge.required)
    assert not any(graph.has_edge(*edge) for edge in knowledge.forbidden)
    assert not any(graph.to_undirected().has_edge(*pair) for pair in knowledge.unlinked)
    for a, b in permutations(tier, 2):
        if tier[a] < tier[b]:
            assert place(a) < place(b) and not nx.has_path(graph, b, a)
        if tier[a] == tier[b] and tier[a] in knowledge.no_edges_within:
            assert not graph.has_edge(a, b)


def test_forbidding_one_direction_leaves_the_other():
    one_way = masks(Knowledge(forbidden=[("a", "b")]), ["a", "b"])
    neither = masks(Knowledge(unlinked=[("a", "b")]), ["a", "b"])
    assert one_way.allowed.tolist() == [[False, False], [True, False]]
    assert not neither.allowed.any()


def test_a_required_edge_carries_the_tiers_to_a_column_in_none():
    knowledge = Knowledge([["a"], ["b"]], required=[("b", "c"), ("c", "d")])
    constraints = masks(knowledge, list("abcd"))
    assert (constraints.before == np.triu(np.ones((4, 4)), 1)).all()
    assert (constraints.allowed == constraints.before).all()


def test_a_cause_only_column_comes_first_and_still_respects_its_tier():
    constraints = masks(Knowledge([["a"], ["arm"]]), ["a", "arm", "y"], cause_only=("arm",))
    assert constraints.before[1].tolist() == [True, False, True]
    assert constraints.allowed[1].tolist() == [False, False, True]
    assert not constraints.allowed[:, 1].any()


def spelt(mask, names):
    return {"".join(pair) for pair in pairs(mask, names)}


def test_the_outcome_may_cause_a_later_tier_and_follows_its_own_tier_and_columns_in_none():
    constraints = masks(Knowledge([["y", "b"], ["c"]]), "abcy", outcome="y")
    assert spelt(constraints.before, "abcy") == {"ay", "by", "ac", "bc", "yc"}
    assert spelt(constraints.allowed, "abcy") == {"ay", "by", "ac", "bc", "yc", "ab", "ba"}


def test_an_outcome_in_no_tier_comes_last():
    constraints = masks(Knowledge([["a"], ["b"]]), "aby", outcome="y")
    assert spelt(constraints.allowed, "aby") == {"ab", "ay", "by"}


def test_tiers_required_edges_and_formulas_hold_after_the_outcome():
    knowledge = Knowledge([["y"], ["a", "b"], ["c"]], required=[("y", "a"), ("c", "d")])
    constraints = masks(knowledge, "yabcd", outcome="y", derived={"b": ("a",)})
    assert (constraints.before == np.triu(np.ones((5, 5)), 1)).all()
    assert spelt(constraints.required, "yabcd") == {"ya", "ab", "cd"}


def test_the_past_of_the_outcome_may_cause_what_the_outcome_may():
    design = Design(lagged={name: (name.lower(), 1) for name in "AYZ"})
    constraints = masks(Knowledge([["y"], ["z"]]), "ayzAYZ", design=design, outcome="y")
    from_past = {pair for pair in spelt(constraints.allowed, "ayzAYZ") if pair[0] == "Y"}
    assert from_past == {"Yy", "Yz"}


def test_what_follows_the_outcome_is_found_as_its_effect(own_data):
    table = nogam.read_table(own_data / "awkward" / "after-outcome.csv")
    later = [name for name in table if name.startswith(("refund", "exit"))]
    knowledge = Knowledge([["churned"], later])
    graph = nogam.discover(table, knowledge=knowledge, outcome="churned", workers=1).graph
    assert len(later) == 2 and set(graph.successors("churned")) == set(later)
    assert set(graph.predecessors("churned")) == set(table) - {"churned", *later}


def test_a_derived_column_follows_its_sources_unless_the_knowledge_says_otherwise():
    derived = {"c": ("a",)}
    constraints = masks(Knowledge(required=[("c", "b")]), "abc", derived=derived)
    assert pairs(constraints.allowed, "abc") == {("a", "c"), ("c", "b"), ("a", "b")}
    assert pairs(masks(Knowledge([["c"], ["a"]]), "ac", derived=derived).allowed, "ac") == {
        ("c", "a")
    }


def test_what_a_variable_cannot_cause_its_past_cannot():
    names = "rabyRABY"  # capitals are the past
    design = Design(lagged={name: (name.lower(), 1) for name in "RABY"})
    knowledge = Knowledge(forbidden=[("a", "b"), ("B", "y")])
    constraints = masks(knowledge, names, design=design, cause_only=("r",), outcome="y")
    allowed = {"".join(pair) for pair in pairs(constraints.allowed, names)}
    assert allowed == {"ra", "rb", "ry", "ay", "ba", "by"} | {
        *("Rr", "Ra", "Rb", "Ry", "Aa", "Ay", "Ba", "Bb", "Yy")
    }
    assert constraints.before[4:, :4].all() and not constraints.before[:, 4:].any()


def test_knowledge_about_a_column_that_is_left_out_gets_a_note():
    table = nogam.simulate(nodes=3, edges=2, rows=60).data.assign(flat=1)
    result = nogam.discover(table, knowledge=Knowledge([["flat"], [table.columns[0]]]))
    assert any("knowledge about 'flat' has no effect" in note for note in result.notes)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"required": [("a", "b")], "forbidden": [("a", "b")]}, "'a' -> 'b' .* also forbidden"),
        ({"required": [("a", "b")], "unlinked": [("b", "a")]}, "'a' -> 'b' .* either way"),
        ({"required": [("a", "b"), ("b", "c"), ("c", "a")]}, "'a' -> 'b', 'b' -> 'c' and 'c' -> "),
        ({"tiers": [["a"], ["b"]], "required": [("b", "x"), ("x", "a")]}, "'b' -> 'x' and 'x' ->"),
        ({"tiers": [["a", "b"]], "no_edges_within": [0], "required": [("a", "b")]}, "within it"),
        ({"tiers": [["a"], ["a"]]}, "in tier 1 and in tier 2"),
        ({"required": [("a", "a")]}, "to itself"),
        ({"tiers": ["ab", "c"]}, "Give a list"),
        ({"required": ("ab", "cd")}, "Give a list"),
        ({"forbidden": [("a", "b", "c")]}, "two column names"),
        ({"tiers": [["a"]], "no_edges_within": [1]}, "counted from 0"),
    ],
)
def test_a_contradiction_is_refused_with_its_edges(fields, message):
    with pytest.raises(InputError, match=message):
        Knowledge(**fields)


@pytest.mark.parametrize(
    ("edge", "message"),
    [
        (("wieght", "mpg"), "'wieght' -> 'mpg'.*Did you mean 'weight'"),
        (("name", "mpg"), r"'name' is left out \(free text\)"),
        (("mpg", "origin"), "'origin' is a cause only"),
        (("mpg", "weight"), "'mpg' is the outcome"),
        (("mpg (t-1)", "weight"), "'mpg' is the outcome"),
        (("weight", "mpg (t-1)"), "lies in the past"),
    ],
)
def test_knowledge_that_does_not_fit_the_table_is_refused(edge, message):
    names = ["mpg", "weight", "origin", "mpg (t-1)"]
    roles = {"cause_only": ("origin",), "left_out": {"name": "free text"}, "outcome": "mpg"}
    roles["design"] = Design(lagged={"mpg (t-1)": ("mpg", 1)})
    with pytest.raises(InputError, match=message):
        masks(Knowledge(required=[edge]), names, **roles)


def test_knowledge_is_a_value():
    knowledge = Knowledge([["a"], ["b"]], [["a", "b"]])
    assert pickle.loads(pickle.dumps(knowledge)) == Knowledge((("a",), ("b",)), {("a", "b")})
    assert knowledge and not Knowledge([[]])
