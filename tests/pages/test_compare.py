import io
import json
import re
import shlex

import pandas as pd
import pytest
from click.testing import CliRunner

from nogam import simulate
from nogam.cli import main
from nogam.evaluation.presets import PRESETS, TRADE_OFF, stored_results
from tests.pages.driving import press, run, words

pytestmark = pytest.mark.slow


@pytest.fixture
def open_tab(open_page):
    return lambda tab: open_page("compare", tab=tab)


def boxes(app):
    """For each panel, each box's values."""
    panels = [json.loads(chart.proto.spec)["data"] for chart in app.get("plotly_chart")]
    return [{box["name"]: box["x"] for box in panel} for panel in panels]


def test_it_opens_on_stored_results_and_names_their_command(open_page):
    app = open_page("compare")
    for name, preset in PRESETS.items():
        run(app.selectbox[0].select(name).root)
        assert [code.value for code in app.code] == [f"nogam benchmark --preset {name}"]
        assert "Stored results" in words(app)
        if preset.metric != TRADE_OFF:
            assert all("Robust" in panel or "NoGAM with Lasso" in panel for panel in boxes(app))
            assert 1 <= len(boxes(app)) <= 6


@pytest.mark.parametrize(("name", "panels"), [("traits", 9), ("additive", 4), ("real", 5)])
def test_errors_stand_against_time_for_every_rival(open_page, name, panels):
    app = open_page("compare")
    run(app.selectbox[0].select(name).root)
    dots = [json.loads(chart.proto.spec)["data"][0] for chart in app.get("plotly_chart")]
    assert len(dots) == panels
    assert all({"Robust", "PC", "DirectLiNGAM", "BOSS", "TOPIC"} < {*x["customdata"]} for x in dots)
    runs = PRESETS[name].runs()
    first = [x for x in runs if (x.data, x.mechanism) == (runs[0].data, runs[0].mechanism)]
    topic = stored_results(first).query("method == 'topic'")
    place = dots[0]["customdata"].index("TOPIC")
    shown = dots[0]["x"][place], dots[0]["y"][place]
    assert shown == pytest.approx((topic["seconds"].mean(), topic["shd"].mean()))


def test_the_papers_graphs_have_a_panel_a_noise_and_the_papers_figures(open_page):
    app = open_page("compare")
    run(app.selectbox[0].select("paper").root)
    assert [len(panel["SCORE"]) for panel in boxes(app)] == [10] * 6
    assert "SHD reported" in app.dataframe[0].value


def test_a_benchmark_runs_as_a_job_and_its_command_gives_the_same(open_tab):
    app = open_tab("Run a benchmark")
    app.pills(key="grid-methods").set_value(["cam", "empty"])
    app.multiselect(key="grid-nodes").set_value([4])
    app.multiselect(key="grid-rows").set_value([100])
    app.slider(key="grid-seeds").set_value(2)
    press(app, "Run the benchmark")
    assert [panel["Empty graph"] for panel in boxes(app)] == [[4, 4], [4, 4]]
    command = [*shlex.split(app.code[0].value)[1:], "--workers", "1"]
    lines = pd.read_csv(io.StringIO(CliRunner().invoke(main, command).stdout))
    assert lines.query("method == 'cam' and units == 'raw'")["shd"].tolist() == boxes(app)[0]["CAM"]
    assert "stale" not in words(app)
    app.slider(key="grid-seeds").set_value(3)
    assert "stale" in words(run(app)) and len(boxes(app)) == 2


@pytest.mark.parametrize(
    ("axis", "values", "message"),
    [
        ("density", [4], "room for 0 to 2.5 edges a node"),
        ("noise", [], "at least one value under Noise"),
        ("nodes", [], "at least one value under Size"),
    ],
)
def test_an_impossible_grid_cannot_be_started(open_tab, axis, values, message):
    app = open_tab("Run a benchmark")
    app.multiselect(key=f"grid-{axis}").set_value(values)
    assert message in words(run(app))
    assert app.button[0].disabled


def test_methods_are_compared_on_an_uploaded_table(open_tab):
    world = simulate(3, 2, 300, mechanism="additive", seed=1)
    names = {"x1": "*dose*", "x2": "=A1", "x3": "Agree"}
    content = world.data.rename(columns=names).to_csv(index=False).encode()
    app = open_tab("Your table")
    app.file_uploader[0].upload("trial.csv", content, "text/csv")
    app.pills(key="agreement-methods").set_value(["robust", "cam"])
    press(run(app), "Run the methods")
    [pairs] = [
        table.value for table in app.dataframe if "Agree" in table.value and "From" in table.value
    ]
    agreed = pairs[pairs["Agree"] == 2]
    truth = {(names[cause], names[effect]) for cause, effect in world.graph.edges}
    assert set(zip(agreed["From"], agreed["To"], strict=True)) == truth
    assert "A majority agrees on 2 links. All agree on 2 links." in words(app)

    app.pills(key="agreement-methods").set_value(["robust"])
    assert "at least two methods" in words(run(app)) and "stale" in words(app)


def test_a_table_with_labels_and_gaps_says_which_method_left_what_out(open_tab):
    world = simulate(4, 4, 400, mechanism="monotone", traits=["kinds", "gaps"], seed=1)
    app = open_tab("Your table")
    app.file_uploader[0].upload("trial.csv", world.data.to_csv(index=False).encode(), "text/csv")
    app.pills(key="agreement-methods").set_value(["robust", "cam", "ges"])
    press(run(app), "Run the methods")
    assert "CAM and GES left out 'x3' and 'x4'" in words(app)
    assert re.search("Among the 2 columns that all used, .* All agree on [01] link", words(app))
