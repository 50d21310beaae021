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


def unlinked_pairs(adjacency: Mask, count: int, rng: np.random.Generator) -> list[list[int]]:
    """`count` pairs without an edge, sharing no node as long as that is possible."""
    free = rng.permutation(np.argwhere(np.triu(~adjacency, k=1)))
    uses, pairs = np.zeros(len(adjacency), dtype=int), []
    for _ in range(count):
        best = int(np.argmin(uses[free].sum(axis=1)))
        uses[free[best]] += 1
        pairs.append(free[best].tolist())
        free = np.delete(free, best, axis=0)
    return pairs


def lagged_links(
    nodes: int, lags: int, count: int, rng: np.random.Generator
) -> list[tuple[int, int, int]]:
    """`count` links between different nodes, each a cause, an effect and a lag of at least 1."""
    shape = (nodes, nodes - 1, lags)
    chosen = np.unravel_index(rng.choice(np.prod(shape), count, replace=False), shape)
    return [
        (int(cause), int(cause + 1 + ahead) % nodes, int(lag) + 1)
        for cause, ahead, lag in zip(*chosen, strict=True)
    ]
