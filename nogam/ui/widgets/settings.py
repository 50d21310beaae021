"""Settings that last over page switches, and that a link can carry."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from nogam.errors import InputError
from nogam.ui.visit import remembered
from nogam.ui.widgets.text import markdown_text
from nogam.wording import quoted


@dataclass(frozen=True)
class Setting:
    """A choice among `choices` (value -> label), or a number from `least` to `most`.

    `name` is its name in a link. Each page keeps its own value, under the page's `slot`.
    """

    name: str
    label: str
    default: Any
    help: str | None = None
    choices: Mapping[str, str] | None = None
    least: Any = None
    most: Any = None
    step: Any = None
    slider: bool = False

    def key(self, slot: str) -> str:
        return f"{slot}-setting-{self.name}"

    def value(self, slot: str) -> Any:
        return st.session_state.get(self.key(slot), self.default)

    def describe(self, slot: str) -> str:
        """Its label and its value, as the widget shows them."""
        value = self.value(slot)
        return f"{self.label}: {self.choices[value] if self.choices else value}"

    def parse(self, text: object) -> Any:
        """The value that `text` stands for. InputError if the widget could not hold it."""
        if self.choices is not None:
            if text in self.choices:
                return text
            allowed = f"one of {', '.join(self.choices)}"
        else:
            with suppress(ValueError):
                number = type(self.default)(text)
                if self.least <= number <= self.most:
                    return number
            kind = "whole number" if isinstance(self.default, int) else "number"
            allowed = f"a {kind} from {self.least:,} to {self.most:,}"
        raise InputError(f"{self.name} is {quoted(text)}, and must be {allowed}.")

    def arguments(self, slot: str) -> dict[str, Any]:
        """What any widget for this setting is called with."""
        st.session_state.setdefault(remembered(self.key(slot)), self.default)
        shared = {"label": self.label, "key": self.key(slot), "help": self.help}
        if self.choices is not None:
            shared |= {"options": list(self.choices), "format_func": self.choices.get}  # type: ignore[dict-item]
        else:
            shared |= {"min_value": self.least, "max_value": self.most, "step": self.step}
        return {**shared, "persist_state": "session"}

    def show(self, slot: str) -> Any:
        if self.choices is not None:
            return st.selectbox(**self.arguments(slot))
        digits = "%g" if isinstance(self.default, float) else "%d"
        widget = st.slider if self.slider else st.number_input
        return widget(**self.arguments(slot), format=digits)


def adopt(settings: Sequence[Setting], slot: str, values: Mapping[str, Any]) -> list[str]:
    """Set each setting to its entry in `values`, or else its default. Returns what was refused."""
    refused = []
    for setting in settings:
        try:
            value = setting.parse(values.get(setting.name, setting.default))
        except InputError as error:
            value = setting.default
            refused.append(f"{error} It was set to {value}.")
        st.session_state[setting.key(slot)] = value
        remembered(setting.key(slot))
    return refused


def follow_link(settings: Sequence[Setting], slot: str) -> None:
    """Keep the page's URL and `settings` alike, whichever changed. Call it before the widgets."""
    query = {
        each.name: st.query_params[each.name] for each in settings if each.name in st.query_params
    }
    refused = []
    # Coming back from another page empties the query, which must not reset the settings.
    if query and query != st.session_state.get(f"{slot}-query"):
        refused = adopt(settings, slot, query)
    if query or any(each.value(slot) != each.default for each in settings):
        wanted = _query(settings, slot)
        if wanted != query:
            st.query_params.update(wanted)
        st.session_state[f"{slot}-query"] = wanted
    with st.container():
        for message in refused:
            st.warning(markdown_text(f"In this link, {message}"), icon=":material/link_off:")


def link(settings: Sequence[Setting], slot: str) -> str:
    """This page's address with every setting spelt out, so that new defaults cannot change it."""
    return f"{st.context.url or ''}?{urlencode(_query(settings, slot))}"


def _query(settings: Sequence[Setting], slot: str) -> dict[str, str]:
    return {each.name: str(each.value(slot)) for each in settings}
