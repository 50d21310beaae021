import gc
import io
import weakref

import numpy as np
import pandas as pd
import psutil
import pytest

import nogam
from nogam.datasets import load_example
from nogam.formats import Analysis, export, read_knowledge
from nogam.tables import Choices
from tests.pages.driving import (
    arrange,
    board_of,
    finish_jobs,
    kept,
    open_tab,
    press,
    result_of,
    run,
    upload,
    widget,
    words,
)

RUN = "Find the graph"


@pytest.fixture
def table():
    return nogam.simulate(4, 4, 200, mechanism="additive", noise="gumbel", seed=1).data


@pytest.fixture
def app(open_page):
    return open_page("discover")


def edge_table(app):
    [table] = [each.value for each in app.table if "Cause" in each.value]
    return table


def column_table(app):
    return app.data_editor[0].value.set_index("Column")


def add_rule(app, cause, kind, effect):
    widget(app.selectbox, "Column").set_value(cause)
    widget(app.selectbox, "Rule").set_value(kind)
    widget(app.selectbox, "Other column").set_value(effect)
    press(run(app), "Add the rule")


def test_one_click_gives_the_example_with_its_metrics(app):
    widget(app.selectbox, "Or pick an example").set_value("sachs")
    press(run(app), "Try it on the example")
    data, truth = load_example("sachs")
    expected = nogam.compare(nogam.discover(data), truth)
    metrics = {metric.label: metric.value for metric in app.metric}
    assert metrics["Wrong edges (SHD)"] == str(expected.shd)
    assert metrics["Wrong effects (SID)"] == str(expected.sid)
    pages = [edge_table(app)]
    while sum(map(len, pages)) < len(expected.right) + expected.shd:
        [key] = [key for key in app.session_state if key.startswith("discover-links-page")]
        app.session_state[key] = len(pages) + 1
        pages.append(edge_table(run(app)))
    shown = pd.concat(pages).set_index(["Cause", "Effect"])["Truth"]
    for kind in ("right", "reversed", "extra", "missed"):
        assert set(shown.index[shown == kind]) == set(getattr(expected, kind))


def test_a_result_goes_stale_with_each_input_and_recovers(app, table):
    press(upload(app, table), RUN)
    first = result_of(app)
    assert set(first.graph.edges) == set(nogam.discover(table).graph.edges)
    assert "stale" not in words(app)
    app.radio[0].set_value("paper")
    assert "you have changed the settings" in words(run(app))
    app.radio[0].set_value("robust")
    assert "stale" not in words(run(app))
    add_rule(app, "x1", "forbidden", "x2")
    assert "you have changed the knowledge" in words(app)
    assert "stale" not in words(press(app, "Remove"))
    assert "you have changed the data" in words(upload(app, table.head(100)))
    assert result_of(app) is first


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "picture"),
        (b"a,b\n1,2\n3,5\n", "At least 30 rows"),
        (b"a\n" + b"".join(b"%f\n" % np.sin(i) for i in range(50)), "one numeric column"),
    ],
    ids=["empty", "binary", "short", "narrow"],
)
def test_a_bad_table_is_refused_with_its_cause(app, content, cause):
    upload(app, content)
    assert cause in words(app)
    assert len(app.error) == 1
    assert widget(app.button, RUN).disabled
    widget(app.selectbox, "Or pick an example").set_value("diabetes")
    assert not run(app).error
    assert not widget(app.button, RUN).disabled


def test_a_broken_saved_analysis_is_refused(app):
    assert len(upload(app, b"PK not whole", "old.nogam").error) == 1


def test_a_guess_of_the_reader_can_be_overridden_and_handed_back(app, table):
    upload(app, table)
    assert widget(app.selectbox, "Separator").placeholder == "Guess: comma"
    widget(app.number_input, "Rows below the data").set_value(20)
    assert "180 of 180 rows" in words(run(app))
    widget(app.selectbox, "Separator").set_value(";")
    assert run(app).error
    widget(app.selectbox, "Separator").set_value(None)
    assert "4 of 4 columns" in words(run(app))


def test_a_sheet_can_be_chosen(app, table):
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        table.to_excel(writer, sheet_name="All", index=False)
        table[["x1", "x2"]].to_excel(writer, sheet_name="_Two_", index=False)
    upload(app, book.getvalue(), "book.xlsx")
    assert list(column_table(app).index) == list(table)
    widget(app.selectbox, "Sheet").set_value("_Two_")
    assert list(column_table(run(app)).index) == ["x1", "x2"]


def test_one_click_applies_a_missing_code(app, shared_data):
    upload(app, (shared_data / "as-published" / "AirQualityUCI.csv").read_bytes())
    [button] = [each for each in app.button if "as missing" in each.label]
    button.click()
    run(app)
    assert kept(app)["workbench:discover"].selection.report.rows_complete == 6941
    assert not column_table(app).at["NMHC(GT)", "Use"]
    widget(app.multiselect, "Values that mean").set_value([])
    assert column_table(run(app)).at["NMHC(GT)", "Use"]


def test_one_click_takes_logarithms(app, table):
    table["skewed"] = np.random.default_rng(0).lognormal(0, 1.5, len(table))
    press(upload(app, table), "Take the logarithm of 1 skewed column")
    assert column_table(app)["Log"].to_dict() == {name: name == "skewed" for name in table}
    press(app, RUN)
    np.testing.assert_allclose(result_of(app).data["skewed"], np.log(table["skewed"]))


def test_a_wide_table_opens_and_the_visitor_chooses(app):
    wide = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 320))).add_prefix("c")
    assert "at most 300" in words(upload(app, wide))
    widget(app.multiselect, "Or use only these").set_value(["c3", "c117"])
    assert "2 of 320 columns" in words(run(app))
    assert not app.error


def test_the_published_method_cautions_about_scales_before_the_run(app, table):
    upload(app, table.assign(x1=1000 * table["x1"]))
    assert not app.warning
    app.radio[0].set_value("paper")
    assert "scales differ widely" in words(run(app))


def test_knowledge_is_checked_before_the_run_and_holds_in_the_graph(app, table):
    upload(app, table)
    cause, effect = next(iter(nogam.discover(table).graph.edges))
    arrange(app, before=[[effect], [cause]])
    add_rule(app, cause, "required", effect)
    assert cause in app.error[0].value
    assert widget(app.button, RUN).disabled
    press(app, "Remove")
    add_rule(app, effect, "required", cause)
    assert result_of(press(app, RUN)).graph.has_edge(effect, cause)
    assert board_of(press(app, "Clear")) == ([], [], [])
    assert "respect" not in words(app)


def test_a_tetrad_knowledge_file_loads_onto_the_board(app, shared_data):
    folder = shared_data / "tiers"
    knowledge = (folder / "auto-mpg.knowledge.txt").read_bytes()
    assert upload(app, knowledge, "k.txt", "Load knowledge").error
    upload(app, (folder / "auto-mpg.csv").read_bytes())
    upload(app, knowledge, "k.txt", "Load knowledge")
    first, lanes, _ = board_of(app)
    tiers = read_knowledge(knowledge).tiers
    assert lanes == [[name for name in tier if name not in first] for tier in tiers]
    assert kept(app)["workbench:discover"].draft.knowledge().tiers == tiers
    assert not app.error


def test_an_uploaded_true_graph_is_scored(app, table):
    press(upload(app, table), RUN)
    cause, effect = next(iter(result_of(app).graph.edges))
    upload(app, f"source,target\n{effect},{cause}\n".encode(), label="A CSV of source")
    verdicts = edge_table(app).set_index(["Cause", "Effect"])["Truth"]
    assert verdicts.pop((cause, effect)) == "reversed"
    assert set(verdicts) == {"extra"}
    upload(app, b"source,target\nx1,x2\nx2,x1\n", label="A CSV of source")
    assert app.error


def test_a_saved_analysis_opens_whole_and_fresh(app, table):
    table["site"] = np.resize(["north", "south", "south"], len(table))
    knowledge = nogam.Knowledge([["x1"], ["x2"]], unlinked=[("x3", "x4")], no_edges_within=[0])
    result = nogam.discover(table, knowledge=knowledge, seed=7, sparsity=2, cause_only=["site"])
    saved = export(Analysis(table, result, Choices(cause_only=["site"]), "trial.csv"), "analysis")
    finish_jobs(upload(app, saved, "trial.nogam"))
    assert "stale" not in words(app)
    assert board_of(app) == (["site"], [["x1"], ["x2"]], [])
    assert kept(app)["workbench:discover"].draft.knowledge() == knowledge
    assert widget(app.number_input, "Sparsity").value == 2
    assert widget(app.number_input, "Seed of the run").value == 7
    assert set(edge_table(app).set_index(["Cause", "Effect"]).index) == set(result.graph.edges)
    app.radio[0].set_value("paper")
    assert "takes only numbers, so it left out 'site'" in words(run(app))


def test_a_dead_worker_gives_a_message_and_the_next_run_works(app, table):
    slow = nogam.simulate(20, rows=3000, mechanism="linear").data
    upload(app, slow).radio[0].set_value("paper")
    widget(app.button, RUN).click()
    run(app)
    for child in psutil.Process().children():
        if child.status() != psutil.STATUS_ZOMBIE and "nogam.ui.jobs.worker" in child.cmdline():
            child.kill()
    assert "worker process ended" in words(finish_jobs(app))
    assert result_of(press(upload(app, table), RUN)).method == "paper"
    assert not app.error


@pytest.mark.parametrize("settings", [{"method": "ges"}, {"prune": False}, {"sparsity": 1e4}])
def test_an_analysis_that_the_page_could_not_have_made_opens_on_every_tab(app, table, settings):
    result = nogam.discover(table, **settings)
    finish_jobs(upload(app, export(Analysis(table, result), "analysis"), "renamed.bin"))
    assert app.header[0].value.startswith(f"{len(result.graph.edges)} link")
    assert ("For a new run" in words(app)) == ("prune" not in settings)
    for tab in ("Watch NoGAM", "Checks", "Stability", "What if", "Take away"):
        open_tab(app, "discover", tab)


def test_knowledge_carries_over_to_a_corrected_file_but_not_to_another_table(app, table):
    add_rule(upload(app, table), "x1", "unlinked", "x2")
    assert "1 unlinked pair" in words(upload(app, table.head(150)))
    assert "unlinked pair" not in words(upload(app, table.add_prefix("other ")))
    assert not app.error


def test_a_table_that_is_replaced_is_freed(app, table):
    press(upload(app, table), RUN)
    earlier = weakref.ref(kept(app)["workbench:discover"].source.table)
    press(upload(app, table.head(100)), RUN)
    gc.collect()
    assert earlier() is None
