"""The text that asks a language model for an order. It holds no cell and no label."""

from __future__ import annotations

import json
from collections.abc import Mapping

from nogam.errors import InputError
from nogam.model.design import Kind
from nogam.wording import quoted

MAX_ABOUT = 2000
_MAX_DESCRIPTION = 200
_KINDS: dict[Kind, str] = {
    "number": "number",
    "count": "count",
    "ordered": "ordered scale",
    "binary": "two values",
    "category": "category",
}
_TASK = """\
Below are the columns of a table. Sort them into tiers by causal order, earliest first, so that \
a column can only be caused by columns of its own tier or of an earlier one.

- Go by what comes first in the world, not by what is recorded first or used to predict. A \
condition comes before its symptoms, tests and scores.
- Use two to eight tiers.
- Put two columns in one tier if you are unsure which of them comes first.
- Leave out a column if you cannot tell what it means."""
_FORM = """\
Reply with this JSON alone, and spell each name exactly as above:
{"tiers": [["an early column", "another early column"], ["a later column"]]}"""


def write_prompt(
    kinds: Mapping[str, Kind],
    descriptions: Mapping[str, str],
    outcome: str | None = None,
    about: str = "",
) -> str:
    """The whole text that is sent, or that the user copies into an assistant.

    Args:
        kinds: each column's name and kind.
        descriptions: what the file says of a column, such as a survey's question.
        outcome: the column to explain, if there is one.
        about: the user's sentence on what the table is about.
    """
    if not isinstance(about, str):
        raise InputError(f"about is {quoted(about)}. Give a sentence on what the table is about.")
    if len(about) > MAX_ABOUT:
        raise InputError(
            f"The text on what the table is about has {len(about):,} characters. "
            f"Shorten it to {MAX_ABOUT:,}."
        )
    parts = [_TASK]
    if about.strip():
        parts.append(f"About the table: {_one_line(about)}")
    if outcome is not None:
        parts.append(
            f"The outcome to explain is {_spelt(outcome)}. Give it a tier too. Put a column in a "
            "later tier than the outcome only if it comes about as a result of the outcome."
        )
    lines = ["Columns:"]
    for name, kind in kinds.items():
        line = f"{_spelt(name)} ({_KINDS[kind]})"
        description = _one_line(descriptions.get(name, ""))[:_MAX_DESCRIPTION]
        lines.append(f"{line}: {description}" if description else line)
    return "\n\n".join([*parts, "\n".join(lines), _FORM])


def _spelt(name: str) -> str:
    return json.dumps(name, ensure_ascii=False)


def _one_line(text: str) -> str:
    return " ".join(text.split())
