from io import BytesIO
from types import SimpleNamespace

import pytest
import streamlit as st

from nogam.ui.jobs.visits import Visit
from nogam.ui.widgets.uploads import take_upload


@pytest.fixture
def page(monkeypatch):
    page = SimpleNamespace(state={"visit": Visit()}, drawn={}, reruns=[], file=BytesIO(b"a,b"))
    page.file.name, page.file.file_id = "a.csv", "1"
    monkeypatch.setattr(st, "session_state", page.state)
    monkeypatch.setattr(st, "file_uploader", lambda _, **given: page.drawn.update(given))
    monkeypatch.setattr(st, "rerun", lambda: page.reruns.append(True))
    return page


def test_a_file_is_taken_once_and_its_removal_or_freeing_changes_nothing(page):
    taken, freed = [], SimpleNamespace(file_id="1")
    take_upload("Table", "upload", lambda *file: taken.append(file))
    for held in (None, freed, page.file, page.file, freed, None):
        page.state[page.drawn["key"]] = held
        page.drawn["on_change"]()
    assert taken == [("a.csv", b"a,b")] and not page.reruns


def test_a_file_whose_run_was_stopped_is_taken_by_the_next_run(page):
    def stopped(*file):
        raise InterruptedError

    take_upload("Table", "upload", stopped)
    page.state[page.drawn["key"]] = page.file
    with pytest.raises(InterruptedError):
        page.drawn["on_change"]()
    taken = []
    for _ in range(2):
        take_upload("Table", "upload", lambda *file: taken.append(file))
    assert taken == [("a.csv", b"a,b")] and len(page.reruns) == 1
