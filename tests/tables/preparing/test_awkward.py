"""The awkward tables get their right reading."""

import networkx as nx
import pytest

import nogam
from nogam.tables import inspect_table, prepare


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


def effect_of(table, cause, outcome, **choices):
    result = nogam.discover(table, outcome=outcome, workers=1, **choices)
    return nogam.effects(result).effect(cause, outcome)


def test_smoking_is_the_largest_driver_despite_its_follow_up(awkward):
    result = nogam.discover(awkward("skip-logic"), outcome="lung", workers=1)
    first = nogam.effects(result).drivers("lung").iloc[0]
    assert first["driver"] == "smoker" and first["effect"] == pytest.approx(-18, abs=1.5)


def test_with_the_postcode_as_the_group_adverts_have_no_effect(awkward):
    assert inspect_table(awkward("zip-code")).group == "zip_code"
    answer = effect_of(awkward("zip-code"), "advert", "sales", group="zip_code")
    assert answer.low < 0 < answer.high


@pytest.mark.parametrize(("box", "effect"), [("Q5_1", 10), ("Q5_2", 15)])
def test_tick_boxes(awkward, box, effect):
    answer = effect_of(awkward("tick-boxes"), box, "satisfaction")
    assert answer.effect == pytest.approx(effect, abs=2)


def test_a_labelled_scale_keeps_its_effects_sign(own_data):
    table = nogam.read_table(own_data / "awkward" / "labelled-scale.dta")
    assert effect_of(table, "income", "trust", kinds={"trust": "ordered"}).low > 0


def test_survey_exports(awkward):
    assert list(awkward("qualtrics"))[3:] == ["Q1", "Q2", "Q3", "Q2_2"]
    assert prepare(awkward("surveymonkey-words")).categories["Age"][-1] == "> 60"
    assert inspect_table(awkward("minus-one")).columns[0].missing_codes == (-1,)
    assert prepare(awkward("k-m-suffixes")).data.iloc[3, :3].tolist() == [483_000, 188, 1020]
    assert not prepare(awkward("quarterly-indices")).derived


@pytest.mark.parametrize("name", ["date-with-missing-code.sav", "string-view.feather"])
def test_sound_files_are_read(own_data, name):
    assert len(nogam.read_table(own_data / "awkward" / name)) == 200


def test_durations_do_not_wrap(own_data):
    assert nogam.read_table(own_data / "awkward" / "durations.sav")["stay"][2] == 115_043
