"""Which arrows to believe: stability, checks of the assumptions, and effects."""

from nogam.evidence.findings import Checks
from nogam.evidence.frequencies import Stability
from nogam.evidence.marks import Evidence

__all__ = ["Checks", "Evidence", "Stability"]
