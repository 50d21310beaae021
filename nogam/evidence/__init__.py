"""Which arrows to believe: stability, checks of the assumptions, and effects."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from nogam.evidence.answers import Companion, Curve, Driver, Drivers, WhatIf
from nogam.evidence.checking import check
from nogam.evidence.findings import Checks
from nogam.evidence.frequencies import Stability
from nogam.evidence.marks import Evidence
from nogam.evidence.resampling import stability
from nogam.evidence.scenarios import Scenario
from nogam.evidence.summary import summarise

if TYPE_CHECKING:
    from nogam.evidence.interventions import Effects, effects, find_drivers
else:

    def __getattr__(name: str) -> Any:
        """The effects load on first use, since most runs of the command ask for none."""
        if name not in __all__:
            raise AttributeError(f"module 'nogam.evidence' has no attribute {name!r}")
        return getattr(import_module("nogam.evidence.interventions"), name)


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
