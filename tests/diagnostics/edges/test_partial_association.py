import networkx as nx
import numpy as np
import pytest

from nogam.diagnostics.edges.partial_association import PartialAssociations
from nogam.diagnostics.sample import draw_sample
from tests.models import normals, result_of


def measured(measure, columns, edges, edge):
    sample = draw_sample(result_of(columns, edges))
    graph = nx.relabel_nodes(nx.DiGraph([tuple(each) for each in edges]), sample.node)
    return getattr(PartialAssociations(sample.local_scores, graph), measure)(
        *map(sample.node.get, edge)
    )


def information(correlation, rows=1000):
    """The canonical correlations of two Gaussian columns are the powers of theirs."""
    return pytest.approx(-rows / 2 * np.log1p(-(correlation ** np.array([2, 4, 6]))).sum(), rel=0.2)


def test_a_neighbour_explains_a_shortcut_away_and_not_a_direct_link():
    a, b, c = np.cumsum(normals(3), axis=0)
    triangle = {"a": a, "b": b, "c": c}, ["ab", "bc", "ac"]
    assert abs(measured("least", *triangle, "ac")) < 7
    assert measured("least", *triangle, "bc") > -500 * np.log(0.5)  # what lines alone would show


def test_fixing_a_collider_ties_its_causes_and_fixing_a_chain_parts_its_ends():
    a, b, noise = normals(3)
    collider = {"a": a, "b": b, "c": a + b + noise}
    chain = {"a": a, "c": a + noise, "b": a + noise + b}
    [tie] = measured("colliders", collider, ["ac", "bc"], "ac")
    assert tie == pytest.approx(-500 * np.log(1 - 0.5**2), rel=0.2)  # its partial correlation's
    assert -measured("colliders", chain, ["ac", "bc"], "ac")[0] == information(3**-0.5)


def test_two_measures_of_one_thing_agree_on_a_third_and_a_colliders_ends_oppose():
    unseen, a, b, c = normals(4)
    measures = {"a": unseen + a, "b": unseen + b, "c": unseen + c}
    assert measured("shared", measures, ["ab", "bc"], "ab")[0] > 30
    assert measured("shared", {"a": a, "b": a + b + c, "c": c}, ["ab", "cb"], "ab")[0] < -30


def test_a_copy_and_a_column_of_two_values_leave_every_figure_finite():
    a, b = normals(2)
    columns = {"a": a, "b": 2 * a, "c": a + b > 0, "d": b > 0}
    for measure in ("least", "colliders", "shared"):
        for edge in ("ab", "bc"):
            assert np.isfinite(measured(measure, columns, ["ab", "bc", "dc"], edge)).all()
