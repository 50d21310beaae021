import io

import pandas as pd
from playwright.sync_api import expect

from tests.browser.steps import click_on_graph, download, find_graph, open_tab, upload
from tests.evidence.models import normals


def test_a_click_shows_the_curve_and_resamples_reach_the_edge_list(visit):
    dose, noise = normals(2, 300)
    table = pd.DataFrame({"dose": dose, "response": dose**2 + noise / 2})
    page = visit()
    upload(page, "trial.csv", table.to_csv(index=False).encode())
    find_graph(page)
    expect(page.get_by_text("The checks found nothing against")).to_be_visible()

    click_on_graph(page, "dose → response")
    expect(page.locator(".st-key-discover-curve").get_by_text("95% band")).to_be_visible()

    open_tab(page, "Stability")
    page.get_by_role("button", name="Resample").first.click()
    expect(page.get_by_text("It rests on 50 resamples of 150 rows")).to_be_visible()
    open_tab(page, "Graph")
    edges = pd.read_csv(io.BytesIO(download(page, "Download the edges")[1]))
    assert edges[["frequency", "undecided"]].to_numpy().tolist() == [[1, False]]
