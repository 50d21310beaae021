"""NoGAM as published: exact leaf selection, then CAM pruning."""

from functools import partial

import numpy as np

from nogam.errors import InputError, check_choice, check_positive
from nogam.methods import Found, Method, Problem
from nogam.methods.ordering.exact import Regressor, exact_order
from nogam.methods.pruning.cam import cam_prune
from nogam.numerics import Array
from nogam.numerics.crossvalidation import kernel_ridge, lasso

_DEFAULTS = {"alpha": 0.01, "gamma": 0.1, "cutoff": 0.001, "regressor": "kernel"}
_WIDE_SCALES = 10
_EXTREME_SCALE = 1e60


def _run(problem: Problem, alpha: float, gamma: float, cutoff: float, regressor: str) -> Found:
    check_positive("alpha", alpha)
    check_positive("gamma", gamma)
    check_positive("cutoff", cutoff, most=1)
    check_choice("regressor", regressor, ("kernel", "lasso"))
    regress: Regressor = partial(kernel_ridge, alpha=alpha, gamma=gamma)
    if regressor == "lasso":
        if gamma != _DEFAULTS["gamma"]:
            raise InputError(
                "The Lasso has no gamma. Leave gamma out, or use the kernel regressor."
            )
        regress = partial(lasso, alpha=alpha)
    notes = scale_cautions(problem.values, problem.names)
    try:
        order, steps = exact_order(problem, regress, share=0.9 if problem.prune else 1)
    except np.linalg.LinAlgError:
        raise InputError(
            f"alpha is {alpha:g}, too small to fit this table. Give a larger one, such as 0.01."
        ) from None
    edges = cam_prune(problem, order, cutoff) if problem.prune else None
    return Found(order, edges, steps, notes=notes)


def scale_cautions(values: Array, names: list[str]) -> list[str]:
    """A caution if the columns' scales differ so widely that they may decide the order."""
    spans = np.ptp(values, axis=0)
    for name, span in zip(names, spans, strict=True):
        if not 1 / _EXTREME_SCALE < span < _EXTREME_SCALE:
            raise InputError(
                f"Column '{name}' spans {span:.0e}, beyond what the published method can "
                "compute with. Rescale it, or use the robust method."
            )
    spread = values.std(axis=0)
    wide, narrow = int(spread.argmax()), int(spread.argmin())
    if spread[wide] < _WIDE_SCALES * spread[narrow]:
        return []
    return [
        f"The columns' scales differ widely: '{names[wide]}' spreads "
        f"{spread[wide] / spread[narrow]:,.0f} times as far as '{names[narrow]}'. The published "
        "method's graph depends on units; the robust method's does not."
    ]


PAPER = Method(_run, _DEFAULTS, max_rows=3000)
