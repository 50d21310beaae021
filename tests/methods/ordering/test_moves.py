import networkx as nx
import numpy as np
import pytest
from ges.utils import dag_to_cpdag

import nogam
from nogam.methods.ordering.moves import OrderedDag, _reversed_orders
from nogam.model import local_scores as local_scores
from nogam.model.local_scores import mask_of, nodes_of


def arrangement(seed):
    graph = nogam.simulate(7, 6 + seed, 2, mechanism="linear", seed=seed).graph
    graph = nx.convert_node_labels_to_integers(graph)
    parents = tuple(mask_of(graph.pred[node]) for node in range(7))
    return graph, OrderedDag(tuple(nx.topological_sort(graph)), parents)


def pattern(parents):
    return dag_to_cpdag(np.array([[each >> node & 1 for each in parents] for node in range(7)]))


@pytest.mark.parametrize("seed", range(10))
def test_reversible_edges_are_those_that_the_equivalence_class_leaves_undirected(seed):
    _, now = arrangement(seed)
    both = pattern(now.parents) * pattern(now.parents).T
    assert [nodes_of(each) for each in now.reversible] == [
        np.flatnonzero(row).tolist() for row in both
    ]


@pytest.mark.parametrize("seed", range(10))
def test_each_rival_turns_the_edge_and_a_reversible_one_has_an_equivalent_rival(seed):
    graph, now = arrangement(seed)
    for cause, effect in graph.edges:
        rivals = list(_reversed_orders(now, cause, effect, [0] * 7))
        assert all(sorted(order) == list(range(7)) for order, _ in rivals)
        assert all(order.index(effect) < order.index(cause) for order, _ in rivals)
        if now.reversible[effect] >> cause & 1:
            turned = [rivals[-1][1].get(node, own) for node, own in enumerate(now.parents)]
            assert turned[cause] >> effect & 1
            assert (pattern(turned) == pattern(now.parents)).all()
