from dataclasses import replace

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
    choices, expected = Choices(), {"a", "b", "c", "site"}
    for name in ["a", "site", "row", "a", "site", "c", "row", "site", "c"]:
        expected ^= {name}
        choices = tick(table, choices, choosing.with_use, name, name in expected)
        assert used(table, choices) == expected


@pytest.mark.parametrize(
    ("edit", "name"),
    [(choosing.with_use, "b"), (choosing.with_log, "b")],
)
def test_a_tick_taken_back_leaves_no_trace(table, edit, name):
    on = edit is not choosing.with_use
    changed = tick(table, Choices(), edit, name, on)
    assert changed != Choices()
    assert tick(table, changed, edit, name, not on) == Choices()


@pytest.mark.parametrize(
    ("edit", "name"),
    [(choosing.with_use, "same"), (choosing.with_log, "a")],
)
def test_an_impossible_tick_is_refused_by_name(table, edit, name):
    with pytest.raises(InputError, match=f"'{name}'"):
        tick(table, Choices(), edit, name, True)


def test_a_kind_is_set_refused_and_handed_back(table):
    ordered = tick(table, Choices(), choosing.with_kind, "site", "ordered")
    assert inspect_table(table, ordered).columns[4].used_as == "ordered"
    ordered = replace(ordered, orders={"site": ["south", "east", "north"]})
    assert tick(table, ordered, choosing.with_kind, "site", None) == Choices()
    with pytest.raises(InputError, match="'site' cannot be taken as count"):
        tick(table, Choices(), choosing.with_kind, "site", "count")


def test_a_new_name_takes_the_choices_along_and_cannot_be_anothers(table):
    renamed = tick(table, Choices(outcome="b", log=["b"]), choosing.with_name, "b", " price ")
    assert renamed == Choices(outcome="price", log=["price"], rename={"b": "price"})
    assert tick(table, renamed, choosing.with_name, "b", "") == Choices(outcome="b", log=["b"])
    with pytest.raises(InputError, match="Another column is called 'price'"):
        tick(table, renamed, choosing.with_name, "a", "price")


def test_another_column_can_be_named_as_the_computed_one(table):
    table["log b"] = np.log(table["b"])
    choices = Choices()
    for name in ("b", "log b"):
        choices = tick(table, choices, choosing.with_derived, name, True)
        columns = inspect_table(table, choices).columns
        assert [column.name for column in columns if column.derived_from] == [name]


def test_a_column_has_one_role_at_a_time(table):
    report = inspect_table(table)
    choices = choosing.with_roots(Choices(outcome="a"), report, ["a", "site"])
    assert (choices.outcome, choices.cause_only) == (None, ("a", "site"))
    choices = choosing.with_role(choices, "outcome", "site")
    assert (choices.outcome, choices.cause_only) == ("site", ("a",))
    choices = tick(table, choices, choosing.with_use, "site", False)
    assert choices.outcome is None
    assert inspect_table(table, choices).problem is None


def test_codes_apply_to_some_columns_or_all_and_can_be_taken_back(table):
    report = inspect_table(table)
    some = choosing.with_code(Choices(), report, -200.0, ["a"])
    assert some.missing == {"a": (-200.0,)}
    both = choosing.with_code(some, report, "n/a", table.columns)
    assert choosing.applied_codes(both, report) == ["n/a", -200.0]
    assert choosing.with_code(both, report, -200.0, []).missing == ("n/a",)
