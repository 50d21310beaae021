"""Random acyclic graphs. Each has exactly the edges asked for, from lower to higher position."""

import numpy as np

from nogam.numerics import Mask


def erdos_renyi(nodes: int, edges: int, rng: np.random.Generator) -> Mask:
    """Every set of `edges` pairs is equally likely."""
    causes, effects = np.triu_indices(nodes, k=1)
    chosen = rng.choice(len(causes), size=edges, replace=False)
    adjacency = np.zeros((nodes, nodes), dtype=bool)
    adjacency[causes[chosen], effects[chosen]] = True
    return adjacency


def scale_free(nodes: int, edges: int, rng: np.random.Generator) -> Mask:
    """Preferential attachment (Barabasi and Albert 1999): early nodes become hubs of causes."""
    # Deal the edges out in rounds. The node at position k has room for k parents.
    turns = [node for taken in range(nodes) for node in range(nodes - 1, taken, -1)]
    parent_counts = np.bincount(np.array(turns[:edges], dtype=int), minlength=nodes)
    adjacency = np.zeros((nodes, nodes), dtype=bool)
    for node in range(1, nodes):
        degree = np.maximum(adjacency.sum(axis=0) + adjacency.sum(axis=1), 1)[:node]
        parents = rng.choice(node, parent_counts[node], replace=False, p=degree / degree.sum())
        adjacency[parents, node] = True
    return adjacency


RANDOM_GRAPHS = {"er": erdos_renyi, "sf": scale_free}
GRAPHS = tuple(RANDOM_GRAPHS)
