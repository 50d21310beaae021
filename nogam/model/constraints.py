"""Prior knowledge in the form that the methods read: matrices over column positions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nogam.numerics import Mask


@dataclass(frozen=True, eq=False)
class Constraints:
    """Background knowledge as three consistent masks, (nodes, nodes), whose row is the cause.

    Attributes:
        before: i must come before j in the order. Acyclic and transitively closed.
        allowed: the edge i -> j may be drawn. False on the diagonal and against `before`.
        required: the edge i -> j must be drawn. A subset of both other masks.
    """

    before: Mask
    allowed: Mask
    required: Mask

    @classmethod
    def free(cls, size: int) -> Constraints:
        """The constraints of `size` nodes about which nothing is known."""
        nothing = np.zeros((size, size), dtype=bool)
        return cls(before=nothing, allowed=~np.eye(size, dtype=bool), required=nothing)

    def subset(self, nodes: Sequence[int]) -> Constraints:
        """The same constraints over `nodes`, renumbered in that sequence."""
        block = np.ix_(nodes, nodes)
        return Constraints(self.before[block], self.allowed[block], self.required[block])

    def possible_leaves(self, remaining: Sequence[int]) -> list[int]:
        """The nodes of `remaining` that may come last among them."""
        return [node for node in remaining if not self.before[node, remaining].any()]
