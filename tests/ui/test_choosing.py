import numpy as np
import pandas as pd
import pytest

from nogam.errors import InputError
from nogam.tables import Choices, inspect_table
from nogam.ui.discover import choosing


@pytest.fixture
def table():
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "row": np.arange(1, 101),
            "a": rng.normal(size=100),
            "b": rng.lognormal(size=100),
            "c": rng.normal(size=100),
            "site": rng.choice(["north", "south", "east"], 100),
            "same": 1.0,
        }
    )


def tick(table, choices, edit, name, on):
    report = inspect_table(table, choices)
    return edit(choices, report, report.columns[list(table).index(name)], on)


def used(table, choices):
    return {column.name for column in inspect_table(table, choices).columns if column.used}


def test_each_tick_changes_its_own_column_only(table):
    choices, expected = Choices(), {"a", "b", "c"}
    for name in ["a", "site", "row", "a", "site", "c", "row", "site", "c"]:
        expected ^= {name}
        choices = tick(table, choices, choosing.with_use, name, name in expected)
        assert used(table, choices) == expected
    assert choices.cause_only == ("site",)


@pytest.mark.parametrize(
    ("edit", "name"),
    [(choosing.with_use, "b"), (choosing.with_log, "b"), (choosing.with_cause_only, "site")],
)
def test_a_tick_taken_back_leaves_no_trace(table, edit, name):
    on = edit is not choosing.with_use
    changed = tick(table, Choices(), edit, name, on)
    assert changed != Choices()
    assert tick(table, changed, edit, name, not on) == Choices()


@pytest.mark.parametrize(
    ("edit", "name"),
    [(choosing.with_use, "same"), (choosing.with_log, "a"), (choosing.with_cause_only, "a")],
)
def test_an_impossible_tick_is_refused_by_name(table, edit, name):
    with pytest.raises(InputError, match=f"'{name}'"):
        tick(table, Choices(), edit, name, True)


def test_codes_apply_to_some_columns_or_all_and_can_be_taken_back(table):
    report = inspect_table(table)
    some = choosing.with_code(Choices(), report, -200.0, ["a"])
    assert some.missing == {"a": (-200.0,)}
    both = choosing.with_code(some, report, "n/a", table.columns)
    assert choosing.applied_codes(both, report) == ["n/a", -200.0]
    assert choosing.with_code(both, report, -200.0, []).missing == ("n/a",)
