"""CAM pruning (Buehlmann, Peters and Ernest 2014): keep a parent whose spline is significant."""

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from nogam.methods import Problem
from nogam.methods.pruning.strength import edge_strengths
from nogam.numerics import Array
from nogam.numerics.canonical import standardise
from nogam.progress import Progress

_SPLINES, _FEWEST_SPLINES, _ROWS_A_SPLINE = 10, 4, 3
# The search for the smoothing weight in the authors' library: a coarse choice, then around it.
_SMOOTHING = {1.0: (0.1, 0.5, 1.0), 20.0: (5.0, 10.0, 20.0), 100.0: (50.0, 80.0, 100.0)}
_GCV_INFLATION = 1.4  # as pyGAM scores its own grid search


def cam_prune(
    problem: Problem, order: list[int], cutoff: float, start: float = 0.9
) -> dict[tuple[int, int], float]:
    """The significant edges, with their strengths."""
    return edge_strengths(problem.values, significant_edges(problem, order, cutoff, start))


def significant_edges(
    problem: Problem, order: list[int], cutoff: float, start: float = 0.9
) -> list[tuple[int, int]]:
    """The edges whose p-value in an additive model is below `cutoff`.

    Each node is fitted on all its allowed predecessors. Progress runs from `start` to 1.
    """
    constraints = problem.constraints
    # A spline basis spans its column's range, so standardising changes no fit. pyGAM's own
    # tolerances are absolute, though, and fail in very large or very small units.
    inputs = standardise(problem.values)
    edges = []
    for position, node in enumerate(order):
        done = start + (1 - start) * (position / len(order)) ** 2
        problem.report(Progress(done, f"Pruning edges: variable {position + 1} of {len(order)}"))
        candidates = [cause for cause in order[:position] if constraints.allowed[cause, node]]
        if not candidates:
            continue
        p_values = _p_values(inputs[:, candidates], inputs[:, node])
        for cause, p_value in zip(candidates, p_values, strict=True):
            if p_value < cutoff or constraints.required[cause, node]:
                edges.append((cause, node))
    return edges


def _p_values(inputs: Array, target: Array) -> list[float]:
    from pygam import LinearGAM, s  # slow to import, and the default method does without it
    from pygam.terms import TermList

    rows, columns = inputs.shape
    splines = int(np.clip(np.ceil(rows / (_ROWS_A_SPLINE * columns)), _FEWEST_SPLINES, _SPLINES))

    def terms(smoothing: float) -> TermList:
        return TermList(*(s(i, n_splines=splines, lam=smoothing) for i in range(columns)))

    unit = terms(1.0).compile(inputs)
    basis, penalty = unit.build_columns(inputs).toarray(), unit.build_penalties().toarray()
    smoothing = _best_smoothing(basis, penalty, target)
    # One step solves a Gaussian model exactly, so there is no convergence to wait for.
    model = LinearGAM(terms(smoothing), fit_intercept=False, tol=np.inf, callbacks=[])
    return model.fit(inputs, target).statistics_["p_values"]


def _best_smoothing(basis: Array, penalty: Array, target: Array) -> float:
    """What pyGAM's grid search would choose, without a full fit at each point."""
    gram, moment = basis.T @ basis, basis.T @ target
    jitter = np.sqrt(np.finfo(float).eps) * np.eye(len(gram))

    def gcv(smoothing: float) -> float:
        factor = cho_factor(gram + smoothing * penalty + jitter)
        errors = target - basis @ cho_solve(factor, moment)
        freedom = np.trace(cho_solve(factor, gram))
        return float(errors @ errors / (len(target) - _GCV_INFLATION * freedom) ** 2)

    return min(_SMOOTHING[min(_SMOOTHING, key=gcv)], key=gcv)
