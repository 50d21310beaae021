import re

import pandas as pd
from playwright.sync_api import expect

import nogam
from nogam.formats import read_graph
from tests.browser import steps


def test_a_link_holds_the_settings_and_the_downloads_are_the_simulation(visit):
    page = visit("simulate?nodes=4&density=1&rows=100&noise=beta")
    seed = page.get_by_role("spinbutton", name="Seed", exact=True)
    seed.fill("12")
    seed.press("Enter")
    expect(page).to_have_url(re.compile("&seed=12"))

    pupil = visit(f"simulate?{page.url.partition('?')[2]}")
    expected = nogam.simulate(4, 4, 100, noise="beta", seed=12)
    data = nogam.read_table(steps.download(pupil, "Download the data")[1])
    pd.testing.assert_frame_equal(data, expected.data, check_exact=True)
    truth = read_graph(steps.download(pupil, "Download the true edges")[1])
    assert set(truth.edges) == set(expected.graph.edges)

    steps.find_graph(pupil)
    steps.go_to(pupil, "Discover")
    steps.go_to(pupil, "Simulate")
    steps.await_graph(pupil)
    expect(pupil.get_by_text("stale")).to_have_count(0)
    expect(pupil).to_have_url(re.compile("&seed=12"))
