"""The awkward tables get their right reading."""

import networkx as nx
import pytest

import nogam
from nogam.tables import inspect_table


@pytest.fixture
def awkward(own_data):
    return lambda name: nogam.read_table(own_data / "awkward" / f"{name}.csv")


def test_survey_words(awkward):
    assert list(nogam.discover(awkward("likert-words")).kinds.values()) == ["ordered"] * 4


def test_bmi_is_derived(awkward):
    result = nogam.discover(awkward("derived-bmi"))
    assert result.derived == {"bmi": ("height", "weight")}
    assert not nx.descendants(result.graph, "bmi") & {"height", "weight"}


def test_zeros_for_missing(awkward):
    columns = inspect_table(awkward("zeros-for-missing")).columns
    assert [column.missing_code for column in columns] == [0, 0, 0, None]
    graph = nogam.discover(awkward("zeros-for-missing"), likely_missing=True).graph
    assert not graph.to_undirected().has_edge("arm_mm", "hormone")


def test_repeated_subjects(awkward):
    assert inspect_table(awkward("panel-repeated-id")).group == "subject_id"
    assert not nogam.discover(awkward("panel-repeated-id"), group="subject_id").graph.edges


@pytest.mark.parametrize("name", ["distinct-rows-dropped", "censored-last-row"])
def test_every_row_is_used(awkward, name):
    assert inspect_table(awkward(name)).rows_complete == 400
    assert len(nogam.discover(awkward(name), prune=False).data) == 400
