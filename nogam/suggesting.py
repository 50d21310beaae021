"""Suggest a causal order for a table's columns, from their names or by a language model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from nogam.errors import InputError
from nogam.knowledge import Knowledge
from nogam.suggestions import client
from nogam.suggestions.prompt import write_prompt
from nogam.suggestions.reply import read_reply
from nogam.tables import Choices, TableReport, inspect_table
from nogam.tables.preparing.columns.frames import as_frame

DESCRIPTIONS = "nogam_descriptions"  # the key in DataFrame.attrs of name -> what the file says


@dataclass(frozen=True)
class Suggestion:
    """A proposed order. It counts only once `knowledge` is given to `discover`.

    Attributes:
        knowledge: the tiers, with each of their columns marked as `suggested`.
        source: "model" if they come from a language model's reply, else "names".
        prompt: the whole text for a language model, whether or not it was sent.
        notes: what was dropped from the reply or not placed, or why nothing is suggested.
    """

    knowledge: Knowledge
    source: Literal["names", "model"]
    prompt: str = field(repr=False)
    notes: tuple[str, ...] = ()


def suggest(
    data: pd.DataFrame | np.ndarray,
    outcome: str | None = None,
    about: str = "",
    answer: str | None = None,
    *,
    ask: bool = True,
) -> Suggestion:
    """Suggest which of a table's columns come first. Read the suggestion before you use it.

    With `answer`, the tiers are read from it. Otherwise a language model is asked if the
    environment variables NOGAM_LLM_URL and NOGAM_LLM_MODEL are set, with NOGAM_LLM_KEY if that is.
    It is sent the columns' names, kinds and descriptions, the outcome's name and `about`: never a
    cell or a label. With neither, the columns with names such as age or season and the factors of
    a designed grid are put before the rest.

    Args:
        data: a DataFrame or a 2-D array. The columns that `discover` would leave out are ignored.
        outcome: the column to explain. A model may put columns after it.
        about: a sentence for the model on what the table is about.
        answer: a model's reply to `prompt`, which holds JSON such as
            `{"tiers": [["age"], ["dose"], ["pulse"]]}`, perhaps in prose or a code fence.
        ask: False sends nothing, so that you can read `prompt` first.

    Raises:
        InputError: for a table that cannot be used, a reply that cannot be read, or a server that
            fails, refuses or takes over two minutes.

    >>> rng = np.random.default_rng(0)
    >>> table = pd.DataFrame(rng.normal(size=(50, 3)), columns=["pulse", "dose", "age"])
    >>> suggest(table, ask=False).knowledge.tiers
    (('age',), ('pulse', 'dose'))
    >>> suggest(table, answer='{"tiers": [["age"], ["dose"], ["pulse"]]}').knowledge.tiers
    (('age',), ('dose',), ('pulse',))
    """
    return suggest_for(as_frame(data), Choices(outcome=outcome), about, answer, ask)


def suggest_for(
    data: pd.DataFrame, choices: Choices, about: str, answer: str | None, ask: bool
) -> Suggestion:
    """`suggest`, for the columns that `choices` select."""
    report = inspect_table(data, choices)
    if report.problem is not None:
        raise InputError(report.problem)
    names = [column.name for column in report.columns if column.used]
    prompt = prompt_for(data, report, choices.outcome, about)
    if answer is not None:
        return from_reply(answer, prompt, names)
    if ask and client.configured():
        return from_model(prompt, names)
    by_names = _from_names(report, prompt)
    if ask and (lacking := client.lacking_variable()):
        note = f"No language model was asked, since {lacking} is not set."
        return replace(by_names, notes=(note, *by_names.notes))
    return by_names


def prompt_for(data: pd.DataFrame, report: TableReport, outcome: str | None, about: str) -> str:
    """The prompt about the columns in use."""
    used = [column for column in report.columns if column.used]
    known: Mapping[str, object] = data.attrs.get(DESCRIPTIONS, {})
    kinds = {column.name: column.used_as or "number" for column in used}
    descriptions = {column.name: str(known.get(column.original, "")) for column in used}
    return write_prompt(kinds, descriptions, outcome, about)


def from_model(prompt: str, names: list[str]) -> Suggestion:
    """Send `prompt` to the language model that the environment names, and read its reply."""
    endpoint = client.configured()
    if endpoint is None:
        raise InputError("No language model is set up. Set NOGAM_LLM_URL and NOGAM_LLM_MODEL.")
    return from_reply(client.complete(endpoint, prompt), prompt, names, endpoint.key)


def from_reply(reply: str, prompt: str, names: list[str], secret: str = "") -> Suggestion:
    """The order of `names` that a model's reply holds. No note repeats `secret`."""
    tiers, notes = read_reply(reply, names, secret)
    return Suggestion(Knowledge(tiers, suggested=names), "model", prompt, tuple(notes))


def _from_names(report: TableReport, prompt: str) -> Suggestion:
    used = [column for column in report.columns if column.used]
    roots = [column.name for column in used if column.name in report.roots or column.cause_only]
    if not roots:
        note = "Neither a name nor a designed grid shows a column that comes first."
        return Suggestion(Knowledge(), "names", prompt, (note,))
    rest = [column.name for column in used if column.name not in roots]
    knowledge = Knowledge([roots, rest], no_edges_within=[0], suggested=[*report.roots, *rest])
    return Suggestion(knowledge, "names", prompt)
