"""Long names keep the part that differs."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nogam import InputError, read_table
from nogam.tables import Choices, prepare
from nogam.wording import listed, quoted, short_names

BEFORE = "Thinking about your most recent visit to one of our shops, how would you rate"
AFTER = "on a scale from one, which is very poor, to five, which is as good as can be?"


@pytest.mark.parametrize("form", [f"{BEFORE} {{}}?", f"{{}} {AFTER}", f"{BEFORE} {{}} {AFTER}"])
@pytest.mark.parametrize("space", [" ", "_"])
def test_the_part_that_differs_is_kept_wherever_it_stands(form, space):
    parts = [f"the{space}{word}" for word in ("staff", "prices", "parking")]
    names = [form.format(part).replace(" ", space) for part in parts]
    short = short_names([*names, "age"])
    assert short["age"] == "age"
    for part, name in zip(parts, names, strict=True):
        word = part[4:]
        assert word in short[name] and len(short[name]) <= 60 and word in listed(names)


@given(
    st.lists(st.lists(st.sampled_from([BEFORE, AFTER, "a ", "b_", "語", "x" * 70])).map("".join))
)
def test_no_two_names_get_one_text(names):
    short = short_names(names)
    assert len(set(short.values())) == len(set(names))
    assert all(len(text) <= 60 or text == name for name, text in short.items())


def test_a_long_text_alone_keeps_its_ends():
    assert (
        quoted(f"{BEFORE}\nthe staff?") == "'Thinking about...shops, how would you rate the staff?'"
    )


def test_an_error_and_its_suggestion_differ(own_data):
    table = read_table(own_data / "awkward" / "long-names.csv")
    with pytest.raises(InputError, match=r"the staf\?'\. Did you mean 'Thinking.* the staff\?'"):
        prepare(table, Choices(outcome=f"{BEFORE} the staf?"))
