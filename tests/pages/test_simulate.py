import json

import pytest

import nogam
from tests.pages.driving import finish_jobs, kept, press, result_of, run, widget, words

pytestmark = pytest.mark.slow

LINK = {
    "nodes": "5",
    "density": "1.25",
    "graph": "sf",
    "mechanism": "neural",
    "rows": "200",
    "units": "random",
    "noise": "laplace",
    "seed": "4",
}


def view(app, tab):
    """The page with this tab open, once its runs have ended."""
    finish_jobs(app).session_state["simulate-view"] = tab
    return run(app)


def shown_data(app):
    return view(app, "The truth and the data").dataframe[0].value


def replay(app):
    """What the player in the browser is sent."""
    [player] = [
        each.proto
        for each in view(app, "Step by step").get("bidi_component")
        if each.proto.component_name == "nogam_replay"
    ]
    return json.loads(json.loads(player.json)["replay"])


def first_leaves(app):
    return [scene["nodes"]["now"][0] for scene in replay(app)["frames"][0]["scenes"]]


def test_a_link_gives_its_simulation_and_the_run_is_scored_against_it(open_page):
    app = open_page("simulate", **LINK, method="paper", cutoff="0.01")
    expected = nogam.simulate(
        5, 6, 200, graph="sf", mechanism="neural", units="random", noise="laplace", seed=4
    )
    assert shown_data(app).equals(expected.data)
    view(app, "The result")
    scores = nogam.compare(nogam.discover(expected.data, "paper", cutoff=0.01), expected.graph)
    assert widget(app.metric, "Wrong edges").value == str(scores.shd)
    assert widget(app.metric, "F1").value == f"{scores.f1:.2f}"
    assert replay(app)["frames"][0]["title"] == "Leaf 1 of 4"


def test_both_methods_follow_the_noise_on_the_same_table_without_a_click(open_page):
    app = open_page("simulate", nodes="4", rows="200")
    assert len(first_leaves(app)) == 1
    widget(app.toggle, "Set SCORE beside it").set_value(True)
    for noise in ("gumbel", "uniform"):
        widget(app.selectbox, "Noise").set_value(noise)
        data = nogam.simulate(4, 6, 200, noise=noise).data
        expected = [nogam.discover(data, method).steps[0] for method in ("robust", "score")]
        assert first_leaves(app) == [step.leaf for step in expected]
        for step, scene in zip(expected, replay(app)["frames"][0]["scenes"], strict=True):
            assert scene["bars"]["rows"][0]["text"] == f"{step.mse[step.leaf]:.3g}"
    assert len(first_leaves(open_page("simulate", **app.query_params))) == 2


def test_a_large_world_waits_for_a_click_and_its_earlier_replay_is_marked(open_page):
    app = finish_jobs(open_page("simulate", nodes="2", rows="2100", beside="score"))
    assert kept(app)["job:simulate"].done is None
    assert len(result_of(press(app, "Find the graph"), "simulate").data) == 2100
    assert len(first_leaves(app)) == 2
    widget(app.number_input, "Seed").set_value(5)
    assert "you have changed the data" in words(run(app))


def test_the_url_follows_the_widgets_and_gives_the_same_data_again(open_page):
    app = open_page("simulate")
    assert not app.query_params
    widget(app.selectbox, "Noise").set_value("mixed")
    widget(app.slider, "Variables").set_value(3)
    query = run(app).query_params
    assert shown_data(app).shape == (1000, 3)
    assert shown_data(open_page("simulate", **query)).equals(shown_data(app))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("nodes", "5000"),
        ("rows", "many"),
        ("noise", "*cauchy*"),
        ("density", "nan"),
        ("seed", "-1"),
        ("traits", "gaps,wobbly"),
    ],
)
def test_a_bad_value_in_a_link_is_named_and_the_rest_holds(open_page, name, value):
    app = open_page("simulate", **{**LINK, name: value})
    assert f"{name} is '{value}'" in words(app)
    assert widget(app.selectbox, "Mechanism").value == "neural"


@pytest.mark.parametrize(("density", "arrows"), [("0", "0 arrows"), ("4", "1 arrow")])
def test_the_smallest_worlds_run(open_page, density, arrows):
    app = open_page("simulate", nodes="2", rows="30", density=density)
    assert f"has {arrows}." in words(view(app, "The truth and the data"))
    assert widget(view(app, "The result").metric, "Wrong edges")
    assert replay(app)["frames"][0]["title"] == "Leaf 1 of 1"


def test_traits_and_designs_travel_in_the_link(open_page):
    app = open_page("simulate", **LINK, hidden="1", subjects="5", lags="1")
    app.pills(key="simulate-trait-pills").set_value(["gaps", "kinds"])
    query = run(app).query_params
    settings = {"graph": "sf", "mechanism": "neural", "units": "random", "noise": "laplace"}
    settings |= {"traits": ["kinds", "gaps"], "hidden": 1, "subjects": 5, "lags": 1, "seed": 4}
    expected = nogam.simulate(5, 6, 200, **settings)
    again = open_page("simulate", **query)
    assert shown_data(again).to_csv() == expected.data.to_csv()
    assert "a hidden cause links {} with {}".format(*expected.confounded[0]) in words(again)


def test_a_series_is_analysed_with_its_lags(open_page):
    app = view(open_page("simulate", nodes="2", rows="200", lags="1"), "The result")
    world = nogam.simulate(2, 1, 200, noise="gumbel", lags=1)
    scores = nogam.compare(nogam.discover(world.data, **world.design), world.graph)
    assert widget(app.metric, "F1").value == f"{scores.f1:.2f}" != "0.00"
    assert replay(app)["frames"][0]["title"] == "Columns without a score"


def test_settings_that_do_not_fit_together_are_refused_until_mended(open_page):
    app = open_page("simulate", nodes="2", rows="30", hidden="1")
    assert "Each hidden cause needs a pair" in words(app) and not app.dataframe
    widget(app.slider, "Variables").set_value(5)
    assert shown_data(run(app)).shape == (30, 5)
