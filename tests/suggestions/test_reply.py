import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nogam import InputError
from nogam.suggestions.prompt import write_prompt
from nogam.suggestions.reply import MAX_CHARACTERS, read_reply

NAMES = ["age", "daily_dose", "2019"]
TIERS = [["age"], ["daily_dose", "2019"]]
JSON = json.dumps({"tiers": TIERS})


@pytest.mark.parametrize(
    "text",
    [
        JSON,
        f"Here {{it}} is:\n```json\n{json.dumps({'why': '}', 'tiers': TIERS}, indent=2)}\n```",
        f'<think>{{"tiers": [["2019"], ["age"]]}}</think>{JSON}',
        f'First {{"tiers": [["2019"], ["age"]]}}, but better {JSON}, as {{"tiers": [[...]]}}.',
        JSON.replace('"', "\u201c"),
        '{"tiers": [["AGE", "age"], [], ["Daily Dose", 2019]]}',
    ],
)
def test_the_tiers_are_found_however_they_are_wrapped(text):
    assert read_reply(text, NAMES) == (TIERS, [])


@given(st.lists(st.text(min_size=1), min_size=2, max_size=6, unique=True))
def test_any_names_come_back(names):
    tiers = [[name] for name in names]
    assert read_reply(json.dumps({"tiers": tiers}, ensure_ascii=False), names) == (tiers, [])


def test_what_is_dropped_is_noted():
    text = '{"tiers": [["age", "hunter2 mood"], ["daily_dose", "age"], ["x y"]]}'
    tiers, notes = read_reply(text, [*NAMES, "xy", "XY"], secret="hunter2")
    assert tiers == [["daily_dose"]]
    assert notes == [
        "Dropped '*** mood' and 'x y': no such column is in use.",
        "The reply puts 'age' in several places, so none was taken.",
        "The reply does not place '2019', 'xy' and 'XY'.",
        "The reply puts no column before another.",
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no complete JSON"),
        ("I cannot help with that.", "refusal"),
        (JSON[:-4], "cut short"),
        ('{"tiers": ' + "[" * 100_000, "no complete JSON"),
        ('{"tiers": ["age", "2019"]}', "not lists of column names"),
        ('{"tiers": [[{"age": null}]]}', "not lists of column names"),
        ('{"tiers": []}', "none of this table's columns"),
        (write_prompt(dict.fromkeys(NAMES, "number"), {}), "none of this table's columns"),
        (JSON + " " * MAX_CHARACTERS, "at most 200,000"),
        (JSON.encode(), "Give its text"),
    ],
    ids=range(10),
)
def test_a_reply_that_cannot_be_used_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_reply(text, NAMES)
