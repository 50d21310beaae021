import networkx as nx
import pytest
from streamlit.testing.v1 import AppTest

from tests.pages.driving import PATIENCE_SECONDS, widget


def page():
    import streamlit as st

    from nogam.ui.result.graph import picture_panel, view_of

    state = st.session_state
    view = view_of(state["graph"], "slot", {}, "y", None, [], **state["given"])
    picture_panel(view, "slot", 590, "y", lags=False, truth=False)
    state["view"] = view


@pytest.fixture
def graph():
    graph = nx.DiGraph((f"c{n}", "y", {"strength": (n + 1) / 20}) for n in range(14))
    graph.add_node("treat")
    return graph


def shown(app, graph, **given):
    app.session_state["graph"], app.session_state["given"] = graph, given
    assert not app.run().exception
    return app.session_state["view"]


@pytest.fixture
def app():
    return AppTest.from_function(page, default_timeout=PATIENCE_SECONDS)


def test_the_graph_starts_from_the_main_causes_and_one_click_shows_all(app, graph):
    main = set(shown(app, graph).layout.boxes)
    assert main == {"y", *(f"c{n}" for n in range(6, 14))}
    app.button_group[0].set_value("all")
    assert set(shown(app, graph).layout.boxes) == set(graph)
    widget(app.selectbox, "Narrow to").set_value("c0")
    assert set(shown(app, graph).layout.boxes) == {"c0", "y"}
    app.button_group[0].set_value("main")
    assert set(shown(app, graph).layout.boxes) == main


def test_the_drivers_change_the_picture_only_if_one_is_missing(app, graph):
    first = shown(app, graph).layout
    assert shown(app, graph, drivers=["c7", "c13"]).layout == first
    boxes = shown(app, graph, drivers=["treat", "c13"]).layout.boxes
    assert boxes["treat"].y < boxes["y"].y
    assert "no path is drawn: treat" in app.caption[-1].value


def test_a_correction_keeps_the_places_unless_the_bands_would_be_untrue(app):
    graph, tiers = nx.DiGraph(["ab", "bc", "cy"]), [["a"], ["b", "c"], ["y"]]
    first = shown(app, graph, tiers=tiers).layout
    turned = nx.DiGraph(["ab", "cb", "cy"])
    kept = shown(app, turned, tiers=tiers).layout
    assert (kept.boxes, kept.bands) == (first.boxes, first.bands)
    moved = shown(app, turned, tiers=[["a", "c"], ["b"], ["y"]]).layout
    assert [set(band.members) for band in moved.bands] == [{"a", "c"}, {"b"}, {"y"}]
    assert moved.boxes["c"].y < moved.bands[1].top
    assert shown(app, turned).layout.bands == ()


def test_a_removed_link_leaves_its_cause_in_the_main_view(app, graph):
    graph.remove_edges_from((f"c{n}", "y") for n in range(10))
    first = shown(app, graph).layout
    corrected = graph.copy()
    corrected.remove_edge("c13", "y")
    assert shown(app, corrected).layout.boxes == first.boxes
