"""A causal graph from a table. The names exported here are kept in every release."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from nogam.errors import InputError

if TYPE_CHECKING:
    from nogam.checking import check
    from nogam.diagnostics.stability.subsampling import stability
    from nogam.discovery import discover
    from nogam.estimating import effects
    from nogam.evaluation.metrics import compare
    from nogam.knowledge import Knowledge
    from nogam.showing import plot, report
    from nogam.simulation import simulate
    from nogam.suggesting import suggest
    from nogam.tables import read_table

__all__ = [
    "InputError",
    "Knowledge",
    "check",
    "compare",
    "discover",
    "effects",
    "plot",
    "read_table",
    "report",
    "simulate",
    "stability",
    "suggest",
]

# Each is imported on first use, so that a command loads only the libraries that it needs.
_HOMES = {
    "Knowledge": "knowledge",
    "check": "checking",
    "compare": "evaluation.metrics",
    "discover": "discovery",
    "effects": "estimating",
    "plot": "showing",
    "read_table": "tables",
    "report": "showing",
    "simulate": "simulation",
    "stability": "diagnostics.stability.subsampling",
    "suggest": "suggesting",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "datasets":
            return import_module("nogam.datasets")
        if name not in _HOMES:
            raise AttributeError(f"module 'nogam' has no attribute {name!r}")
        return getattr(import_module(f"nogam.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
