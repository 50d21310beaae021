import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import nogam
from nogam.formats import read_graph
from tests.browser import steps

TRUTH = "The truth and the data"


def test_a_link_holds_the_settings_and_the_downloads_are_the_simulation(visit):
    page = visit("simulate?nodes=4&density=1&rows=100&noise=beta")
    seed = page.get_by_role("spinbutton", name="Seed", exact=True)
    seed.fill("12")
    seed.press("Enter")
    expect(page).to_have_url(re.compile("&seed=12"))

    pupil = visit(f"simulate?{page.url.partition('?')[2]}")
    steps.open_tab(pupil, TRUTH)
    expected = nogam.simulate(4, 4, 100, noise="beta", seed=12)
    data = nogam.read_table(steps.download(pupil, "Download the data")[1])
    pd.testing.assert_frame_equal(data, expected.data, check_exact=True)
    truth = read_graph(steps.download(pupil, "Download the true edges")[1])
    assert set(truth.edges) == set(expected.graph.edges)

    steps.open_tab(pupil, "The result")
    steps.await_graph(pupil)
    steps.go_to(pupil, "Discover")
    steps.go_to(pupil, "Simulate")
    steps.open_tab(pupil, "The result")
    steps.await_graph(pupil)
    expect(pupil.get_by_text("stale")).to_have_count(0)
    expect(pupil).to_have_url(re.compile("&seed=12"))


def test_run_is_above_the_fold_and_each_arrow_shows_its_own_relation(visit):
    page = visit("simulate?nodes=13", viewport={"width": 1366, "height": 660})
    expect(page.get_by_role("button", name="Find the graph")).to_be_in_viewport(ratio=1)

    page = visit("simulate?nodes=6&density=2.5&mechanism=linear&noise=normal")
    steps.open_tab(page, TRUTH)
    world = nogam.simulate(6, 15, mechanism="linear")
    cause, effect = min(world.graph.edges, key=lambda e: abs(world.data[[*e]].corr().iloc[0, 1]))
    page.get_by_role("combobox", name="Arrow").fill(f"{cause} → {effect}")
    page.get_by_role("option", name=f"{cause} → {effect}").click()
    expect(page.get_by_text(f"The true effect of {cause} on {effect}")).to_be_visible()
    steps.settle(page)
    chart = page.locator(".js-plotly-plot", has=page.locator(".xtitle", has_text=cause))
    x, y = chart.evaluate("chart => [[...chart._fullData[1].x], [...chart._fullData[1].y]]")
    parents = list(world.graph.predecessors(effect))
    low, high = (world.intervene(dict.fromkeys(parents, 0) | {cause: at})[effect] for at in (0, 1))
    assert np.polyfit(x, y, 1)[0] == pytest.approx((high - low).mean())


def test_a_trait_reaches_the_link_and_the_data(visit):
    page = visit("simulate?nodes=4&rows=100")
    steps.open_tab(page, TRUTH)
    steps.press(page, "More settings")
    page.get_by_text("Gaps", exact=True).click()
    expect(page).to_have_url(re.compile("traits=gaps"))
    page.keyboard.press("Escape")
    steps.settle(page)
    data = nogam.read_table(steps.download(page, "Download the data")[1])
    assert 0.1 < data.isna().mean(axis=None) < 0.3
