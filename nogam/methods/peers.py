"""The methods that the paper compares NoGAM with."""

from dataclasses import replace

import networkx as nx
import numpy as np

from nogam.errors import InputError, check_positive
from nogam.methods import Found, Method, Problem
from nogam.methods.ordering.cam import cam_search
from nogam.methods.ordering.resit import resit_order
from nogam.methods.ordering.score_peer import score_order
from nogam.methods.paper import scale_cautions
from nogam.methods.pruning.cam import cam_prune
from nogam.methods.pruning.resit import resit_prune
from nogam.methods.pruning.strength import edge_strengths
from nogam.numerics import Mask
from nogam.numerics.additive import AdditiveFits
from nogam.numerics.canonical import standardise
from nogam.progress import Progress
from nogam.wording import joined, quoted

# The share of the progress bar that the order takes, when edges are to follow.
_ORDER_SHARE = 0.6
_LEAST_EIGENVALUE = 1e-10


def _score(problem: Problem, cutoff: float) -> Found:
    check_positive("cutoff", cutoff, most=1)
    notes = scale_cautions(problem.values, problem.names)
    order, steps = score_order(problem, _ORDER_SHARE if problem.prune else 1)
    edges = cam_prune(problem, order, cutoff, _ORDER_SHARE) if problem.prune else None
    return Found(order, edges, steps, notes=notes)


def _cam(problem: Problem, cutoff: float) -> Found:
    check_positive("cutoff", cutoff, most=1)
    order, graph = cam_search(problem, _ORDER_SHARE if problem.prune else 1)
    if not problem.prune:
        return Found(order, None)
    searched = replace(problem, constraints=replace(problem.constraints, allowed=graph))
    return Found(order, cam_prune(searched, order, cutoff, _ORDER_SHARE))


def _resit(problem: Problem, cutoff: float) -> Found:
    check_positive("cutoff", cutoff, most=1)
    fits = AdditiveFits(problem.values)
    order = resit_order(problem, fits, _ORDER_SHARE if problem.prune else 1)
    if not problem.prune:
        return Found(order, None)
    edges = resit_prune(problem, fits, order, cutoff, _ORDER_SHARE)
    return Found(order, edge_strengths(problem.values, edges))


def _ges(problem: Problem) -> Found:
    """Greedy equivalence search (Chickering 2002). The seed picks one member of its class."""
    from ges.utils import pdag_to_dag

    if not problem.prune:
        raise InputError("GES finds no order apart from its graph. Leave out prune=False.")
    pattern = _ges_pattern(problem)
    # Shuffled, so that a table whose causes stand on the left gives GES no hint.
    shuffle = np.random.default_rng(problem.seed).permutation(len(pattern))
    member = np.zeros_like(pattern)
    member[np.ix_(shuffle, shuffle)] = pdag_to_dag(pattern[np.ix_(shuffle, shuffle)].astype(int))
    graph = nx.DiGraph(member)
    undirected = [(cause, effect) for cause, effect in graph.edges if pattern[effect, cause]]
    pairs = joined(
        f"{quoted(problem.names[a])} to {quoted(problem.names[b])}" for a, b in undirected
    )
    note = f"These edges fit as well the other way round, so the seed chose: {pairs}."
    return Found(
        list(nx.topological_sort(graph)),
        edge_strengths(problem.values, graph.edges),
        notes=[note] if undirected else [],
        undecided=frozenset(undirected),
    )


def _ges_pattern(problem: Problem) -> Mask:
    """The class under the Gaussian BIC. An undirected edge is marked in both directions."""
    import ges

    # Standardising changes no gain in score, and keeps the package's determinants in range.
    values = standardise(problem.values)
    eigenvalues, vectors = np.linalg.eigh(values.T @ values / len(values))
    if eigenvalues[0] < _LEAST_EIGENVALUE:
        name = problem.names[int(np.abs(vectors[:, 0]).argmax())]
        raise InputError(
            f"Column '{name}' is a weighted sum of others, which GES cannot score. Leave it out."
        )
    moves = 0

    def complete(graph: np.ndarray) -> np.ndarray:
        nonlocal moves
        moves += 1
        problem.report(Progress(moves / (moves + len(graph)), f"Made move {moves}"))
        return ges.utils.pdag_to_cpdag(graph)

    return ges.fit(ges.GaussObsL0Pen(values), complete)[0] != 0


PEERS = {
    "score": Method(_score, {"cutoff": 0.001}, max_rows=3000),
    "cam": Method(_cam, {"cutoff": 0.001}, max_rows=10_000),
    "resit": Method(_resit, {"cutoff": 0.05}, max_rows=3000),
    "ges": Method(_ges, {}, max_rows=100_000, takes_knowledge=False),
}
