"""The panels that say which arrows to believe. Each takes a result and the name of its slot."""

from nogam.ui.result.evidence.checks import checks_panel, verdict
from nogam.ui.result.evidence.effects import edge_panel, what_if_panel
from nogam.ui.result.evidence.stability import stability_panel
from nogam.ui.result.evidence.store import gather, last_what_if

__all__ = [
    "checks_panel",
    "edge_panel",
    "gather",
    "last_what_if",
    "stability_panel",
    "verdict",
    "what_if_panel",
]
