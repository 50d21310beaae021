"""Which arrows to believe: stability, checks of the assumptions, and effects."""

from nogam.evidence.answers import Curve, WhatIf
from nogam.evidence.checking import check
from nogam.evidence.findings import Checks
from nogam.evidence.frequencies import Stability
from nogam.evidence.interventions import Effects, effects
from nogam.evidence.marks import Evidence
from nogam.evidence.resampling import stability

__all__ = [
    "Checks",
    "Curve",
    "Effects",
    "Evidence",
    "Stability",
    "WhatIf",
    "check",
    "effects",
    "stability",
]
