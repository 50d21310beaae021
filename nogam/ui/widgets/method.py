"""The choice of method, and its settings."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import streamlit as st

from nogam.discovery import METHODS
from nogam.ui.widgets.settings import Setting, adopt

METHOD_LABELS = {"robust": "Robust", "paper": "As published"}

_DIFFERENCE = (
    "**Robust** takes every kind of column, in any units. **As published** is the paper's "
    "algorithm to the letter: it takes numbers and complete rows only, and depends on the units."
)
_DEFAULTS = {**METHODS["robust"].options, **METHODS["paper"].options}


def _option(name: str, label: str, meaning: str, **kind: Any) -> Setting:
    return Setting(name, label, _DEFAULTS[name], meaning, **kind)


_METHOD = Setting("method", "Method", "robust", choices=METHOD_LABELS)
_SEED = Setting(
    "run-seed", "Seed of the run", 0, "Fixes the method's random choices.", least=0, most=2**32 - 1
)
_OPTIONS = [
    _option(
        "sparsity",
        "Sparsity",
        "What an arrow must earn to be kept. Higher gives fewer arrows.",
        least=0.01, most=100.0, step=0.25,
    ),
    _option(
        "regressor",
        "Regression",
        "How each variable is predicted from the others. The Lasso is linear.",
        choices={"kernel": "Kernel ridge", "lasso": "Lasso"},
    ),
    _option(
        "alpha", "Penalty (alpha)", "Higher gives smoother fits.", least=1e-9, most=1e6, step=0.01
    ),
    _option(
        "gamma",
        "Kernel width (gamma)",
        "Higher lets the fits bend more sharply.",
        least=1e-12, most=1e6, step=0.05,
    ),
    _option(
        "cutoff",
        "Pruning cutoff",
        "An arrow is kept when its p-value is below this.",
        least=1e-30, most=1.0, step=0.001,
    ),
]  # fmt: skip
METHOD_SETTINGS = [_METHOD, _SEED, *_OPTIONS]


def choose_method(slot: str) -> None:
    """The two methods, and one line on the difference."""
    st.radio(**_METHOD.arguments(slot), horizontal=True, label_visibility="collapsed")
    st.caption(_DIFFERENCE)


def show_options(slot: str) -> None:
    """The chosen method's options."""
    with st.container(horizontal=True):
        for setting in (*_options_in_force(slot), _SEED):
            with st.container(width=200):
                setting.show(slot)


def chosen_settings(slot: str) -> dict[str, Any]:
    """The method and its settings, as keyword arguments of `discover`."""
    options = {setting.name: setting.value(slot) for setting in _options_in_force(slot)}
    return {"method": _METHOD.value(slot), "seed": _SEED.value(slot), **options}


def restore_settings(slot: str, method: str, settings: Mapping[str, Any]) -> list[str]:
    """Show the settings of a result. Returns a message on each that the page cannot offer."""
    return adopt(
        METHOD_SETTINGS, slot, {**settings, "method": method, _SEED.name: settings["seed"]}
    )


def _options_in_force(slot: str) -> list[Setting]:
    names = set(METHODS[_METHOD.value(slot)].options)
    if any(each.name == "regressor" and each.value(slot) == "lasso" for each in _OPTIONS):
        names.discard("gamma")
    return [setting for setting in _OPTIONS if setting.name in names]
