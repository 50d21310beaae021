from pathlib import Path

import pytest

import nogam
from nogam import InputError, Knowledge
from nogam.formats import read_knowledge, write_knowledge
from tests.formats.samples import NAMES


def every_kind(a, b, c, d):
    return Knowledge([[a, b], [c]], [(a, c)], [(d, c)], unlinked=[(d, b)], no_edges_within=[0])


def test_version_1_opens():
    read = read_knowledge(Path(__file__).with_name("knowledge-v1.json"))
    assert read == every_kind("age", "sex at birth", "größe", "pulse")


def test_version_2_opens_with_its_suggestions():
    read = read_knowledge(Path(__file__).with_name("knowledge-v2.json"))
    assert read == every_kind("age", "sex at birth", "größe", "pulse")
    assert read.suggested == ("age", "größe")


@pytest.mark.parametrize("stored", ["knowledge-v1.json", "knowledge-v2.json"])
def test_a_file_is_written_in_the_oldest_version_that_holds_it(stored):
    path = Path(__file__).with_name(stored)
    assert write_knowledge(read_knowledge(path)) == path.read_text(encoding="utf-8")


def test_json_holds_any_name():
    knowledge = every_kind(*NAMES[1:5])
    assert read_knowledge(write_knowledge(knowledge, "json").encode()) == knowledge


def test_tetrad_text_comes_back_or_is_refused():
    for knowledge in (every_kind("a", "é", "p44/42", "=d"), Knowledge()):
        text = write_knowledge(knowledge, "tetrad").replace("\n", "\r\n")
        assert read_knowledge(text.encode("utf-8-sig")) == knowledge
    with pytest.raises(InputError, match=r"'blood pressure'.*JSON"):
        write_knowledge(Knowledge([NAMES[:1]]), "tetrad")


def test_published_files(shared_data):
    path = shared_data / "tiers" / "airfoil-self-noise.knowledge.txt"
    tiers = [["Chord", "Attack", "Velocity"], ["Frequency", "Displacement"], ["Pressure"]]
    assert read_knowledge(path) == Knowledge(tiers, no_edges_within=[0])
    assert write_knowledge(read_knowledge(path), "tetrad").split() == path.read_text().split()

    knowledge = read_knowledge(shared_data / "tiers" / "auto-mpg.knowledge.txt")
    table = nogam.read_table(shared_data / "tiers" / "auto-mpg.csv")
    order = nogam.discover(table, knowledge=knowledge, prune=False).order
    assert order[3:6] == ["cylinders", "displacement", "horsepower"]


def test_wildcards_groups_and_the_next_tier_only():
    text = b"""// by hand
        /knowledge
        addtemporal
        3 z
        1- x*
        2 body_mass
        requiredgroup
        x1 x2
        body.mass
    """
    assert read_knowledge(text, ["x1", "x2", "body mass", "z"]) == Knowledge(
        [["x1", "x2"], ["body mass"], ["z"]],
        required=[("x1", "body mass"), ("x2", "body mass")],
        forbidden=[("x1", "z"), ("x2", "z")],
    )


def test_the_comma_form_holds_spaces_and_further_tiers_become_forbidden_edges():
    text = b"""/knowledge comma
        addtemporal
        0*  age at entry, sex
        1 body mass ,"cost, net"
        2
        tierstructure by visit
        0 pulse
        1 body mass
        requiredirect
        age at entry, "cost, net"
    """
    assert read_knowledge(text) == Knowledge(
        [["age at entry", "sex"], ["body mass", "cost, net"], []],
        required=[("age at entry", "cost, net")],
        forbidden=[("body mass", "pulse")],
        no_edges_within=[0],
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1,2", "Line 1"),
        ("/knowledge\naddtemporal\nfirst a b", "Line 3.*tier's number"),
        ("/knowledge\nforbiddirect\nbody mass age", "Line 3.*no spaces"),
        ("/knowledge\nforbiddirect\na b\nrequiredirect\na b", "also forbidden"),
        ("/knowledge", "no section"),
        ('{"tiers": [["a"]', "not valid JSON"),
        ('{"version": 3}', "Update nogam"),
        ('{"requried": []}', "Did you mean 'required'"),
        ('{"tiers": [[null]]}', "column's name"),
        ('{"tiers": 3}', "Give a list"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_knowledge(text.encode())
