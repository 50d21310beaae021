"""Which arrows to believe: stability, checks of the assumptions, and effects."""

from nogam.evidence.answers import Companion, Curve, Driver, Drivers, WhatIf
from nogam.evidence.checking import check
from nogam.evidence.findings import Checks
from nogam.evidence.frequencies import Stability
from nogam.evidence.interventions import Effects, effects, find_drivers
from nogam.evidence.marks import Evidence
from nogam.evidence.resampling import stability
from nogam.evidence.scenarios import Scenario
from nogam.evidence.summary import summarise

__all__ = [
    "Checks",
    "Companion",
    "Curve",
    "Driver",
    "Drivers",
    "Effects",
    "Evidence",
    "Scenario",
    "Stability",
    "WhatIf",
    "check",
    "effects",
    "find_drivers",
    "stability",
    "summarise",
]
