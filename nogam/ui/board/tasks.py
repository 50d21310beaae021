"""The board's work for a worker. It imports no Streamlit."""

from __future__ import annotations

import pandas as pd

from nogam.errors import InputError
from nogam.progress import Progress, ProgressCallback
from nogam.suggesting import Suggestion, from_model
from nogam.suggestions.leaks import MOST_ROWS, likely_leaks
from nogam.tables import Choices, prepare


def ask_model(prompt: str, names: list[str], progress: ProgressCallback) -> Suggestion:
    """The worker reads the address and the key from its own environment."""
    progress(Progress(0.0, "Waiting for the language model"))
    return from_model(prompt, names)


def leaks_in(data: pd.DataFrame, choices: Choices) -> list[str]:
    """The likely leaks. Of a long table, a sample is prepared, so that the page need not wait."""
    if len(data) > MOST_ROWS and not choices.steps_back:
        data = data.sample(MOST_ROWS, random_state=0)
    try:
        return likely_leaks(prepare(data, choices))
    except InputError:  # a rare outcome may be constant in the sample
        return []
