from io import BytesIO
from types import SimpleNamespace

import streamlit as st

from nogam.ui.jobs.visits import Visit
from nogam.ui.widgets.uploads import take_upload


def test_a_file_is_taken_once_and_its_removal_or_freeing_changes_nothing(monkeypatch):
    state, drawn, taken = {"visit": Visit()}, {}, []
    monkeypatch.setattr(st, "session_state", state)
    monkeypatch.setattr(st, "file_uploader", lambda _, **given: drawn.update(given))
    take_upload("Table", "upload", lambda *file: taken.append(file))
    file, freed = BytesIO(b"a,b"), SimpleNamespace(file_id="1")
    file.name, file.file_id = "a.csv", "1"
    for held in (None, freed, file, file, freed, None):
        state[drawn["key"]] = held
        drawn["on_change"]()
    assert taken == [("a.csv", b"a,b")]
