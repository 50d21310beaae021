"""What a run reports on the way: its progress, its steps and its moves.

Worker processes load this and not `result`, whose pandas and NetworkX would nearly double their
time to start.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from nogam.numerics import Array


@dataclass(frozen=True, eq=False)
class ScoreFit:
    """One node's score against its residual on a few hundred rows, and the fitted curve."""

    residual: Array
    score: Array
    curve_residual: Array
    curve_score: Array


@dataclass(frozen=True, eq=False)
class Step:
    """One round of leaf selection.

    `mse` holds every node that was left. The leaf has the least among `eligible`, the nodes
    that the knowledge allows to come last. For SCORE it is the variance of the score's slope,
    and `fits` is empty.
    """

    leaf: str
    mse: dict[str, float]
    eligible: tuple[str, ...]
    fits: dict[str, ScoreFit] = field(default_factory=dict, repr=False)


@dataclass(frozen=True)
class Move:
    """One move of the refinement: `node` changed place, which gave `order`.

    `gain` is the rise in the families' total gain, in nats a row, complexity penalty included.
    """

    node: str
    gain: float
    order: tuple[str, ...]


@dataclass(frozen=True)
class Progress:
    """What a `progress` callback receives.

    Attributes:
        step: set when a leaf has just been chosen.
        partial: the answer so far, where the work has one.
    """

    fraction: float
    message: str
    step: Step | None = None
    partial: object = None


ProgressCallback = Callable[[Progress], None]
