import networkx as nx

from nogam.figures import views
from nogam.figures.layout import layered_layout


def test_narrowing_keeps_causes_and_effects_but_not_their_other_kin():
    graph = nx.DiGraph(["ab", "bc", "cd", "ae", "fd"])
    part, beyond = views.narrowed(graph, "c", {})
    assert (list(part.edges), beyond) == ([("a", "b"), ("b", "c"), ("c", "d")], 0)


def test_narrowing_follows_a_variable_through_its_past():
    graph = nx.DiGraph([("x (t-1)", "y"), ("w", "x"), ("w", "z")])
    part, _ = views.narrowed(graph, "y", {"x (t-1)": ("x", 1)})
    assert set(part.edges) == {("x (t-1)", "y"), ("w", "x")}


def test_a_large_graph_narrows_to_the_nearest_and_counts_the_rest():
    chain = nx.relabel_nodes(nx.path_graph(300, nx.DiGraph), str)
    assert views.first_focus(chain, {}, "150") == "150"
    assert views.first_focus(chain.subgraph(map(str, range(30))), {}, "1") is None
    part, beyond = views.narrowed(chain, "150", {})
    assert len(part) + beyond == 300 and all(abs(int(name) - 150) <= 20 for name in part)
    full = nx.transitive_closure_dag(chain.subgraph(map(str, range(30))).copy())
    assert 100 < len(views.narrowed(full, "7", {})[0].edges) <= views.MOST_LINKS


def crowded():
    """Twelve causes of y, the later the stronger, a chain into one of them, and one unlinked."""
    graph = nx.DiGraph([("far", "near"), ("near", "c0"), ("y", "after")])
    graph.add_edges_from((f"c{n}", "y", {"strength": (n + 1) / 20}) for n in range(12))
    graph.add_node("alone")
    return graph


def test_the_main_causes_are_the_strongest_unless_drivers_are_named():
    strongest = [f"c{n}" for n in range(11, 3, -1)]
    assert views.main_causes(crowded(), "y", {}) == ["y", *strongest]
    named = views.main_causes(crowded(), "y", {}, ["alone", "far", "not a column"])
    assert named == ["y", "alone", "c0", "near", "far", *strongest[:4]]
    assert views.pathless(crowded(), ["alone", "far"], "y", {}) == [("alone", "y")]


def test_the_main_causes_stop_where_the_picture_would_grow_too_tall():
    names = [f"step {n} " + "with a long name " * 3 for n in range(9)]
    chain = nx.path_graph(names, nx.DiGraph)
    main = views.main_causes(chain, names[-1], {})
    assert 2 < len(main) < 9 and main == names[::-1][: len(main)]
    assert layered_layout(views.among(chain, main, {})).height <= 600


def test_a_small_graph_and_one_without_causes_of_the_outcome_stay_whole():
    assert views.main_causes(nx.DiGraph(["ab", "by", "cd"]), "y", {}) == []
    assert views.main_causes(crowded(), "far", {}) == views.main_causes(crowded(), None, {}) == []


def test_the_main_causes_reach_through_the_past():
    graph = crowded()
    graph.add_edge("alone (t-1)", "y", strength=0.9)
    assert views.main_causes(graph, "y", {"alone (t-1)": ("alone", 1)})[:2] == ["y", "alone"]


def test_a_survey_question_keeps_what_differs_even_from_those_out_of_view():
    stem = "Thinking about your last visit, how do you rate the {} in the shop that you use most?"
    staff, prices = stem.format("staff"), stem.format("prices")
    graph = nx.DiGraph([(staff, "y"), (prices, "y")])
    for part in (graph, views.among(graph, [staff, "y"], {})):
        lines = layered_layout(part).boxes[staff].lines
        assert "staff" in " ".join(lines) and len(lines) <= 3


def test_a_filter_hides_only_what_is_known_to_fall_short():
    graph = nx.DiGraph(["de"])
    graph.add_edge("a", "b", confidence=0.9, strength=0.1)
    graph.add_edge("b", "c", confidence=0.4, strength=0.6)
    assert set(views.filtered(graph, 0.5, 0).edges) == {("a", "b"), ("d", "e")}
    assert set(views.filtered(graph, 0, 0.5).edges) == {("b", "c"), ("d", "e")}


def test_a_new_kind_is_a_change_only_between_two_checked_graphs():
    before, after = (nx.DiGraph([("a", "b", {"undecided": each})]) for each in (True, False))
    assert views.changes(before, after) == {("a", "b"): "now arrow to believe"}
    assert views.changes(nx.DiGraph(["ab"]), before) == views.changes(after, after) == {}
