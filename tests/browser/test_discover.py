import io
import re
from contextlib import suppress

import numpy as np
import pandas as pd
from playwright.sync_api import expect

import nogam
from nogam.datasets import load_example
from nogam.formats import open_analysis, read_graph, read_knowledge
from tests.browser import steps
from tests.browser.driver import settle

HOSTILE = [
    "![x](x.png) [y](y.invalid) **b**",
    "<img src=x onerror=window.hit=1>",
    "=1+1 $a$ %{x} :smile: a->b",
    "www.a.invalid :red[r] `c` a@b.invalid",
]


def edges_in(content):
    return set(read_graph(content).edges)


def edit_cell(page, row, column, key):
    """Walk to a cell of the column table, and press a key on it."""
    grid = page.locator(".st-key-column-table").get_by_test_id("stDataFrame")
    grid.scroll_into_view_if_needed()
    first = grid.locator(f"#glide-cell-0-{row}[aria-selected=true]")
    steps.until_it_shows(lambda: grid.click(position={"x": 40, "y": 52 + 35 * row}), first)
    for reached in range(column + 1):
        expect(grid.locator("[aria-selected=true]")).to_have_id(f"glide-cell-{reached}-{row}")
        page.keyboard.press("ArrowRight" if reached < column else key)


def test_upload_sachs_click_download_save_and_reopen(visit):
    table, _ = load_example("sachs")
    expected = nogam.discover(table)
    page = visit()
    steps.upload(page, "cells.csv", table.to_csv(index=False).encode())
    expect(page.get_by_text("In use: cells.csv, with 853 rows and 11 columns.")).to_be_visible()
    steps.find_graph(page)
    assert steps.node_names(page) == set(table)
    name, content = steps.download_edges(page)
    assert (name, edges_in(content)) == ("cells-graph.csv", set(expected.graph.edges))

    cause, effect = max(expected.graph.edges, key=lambda e: expected.graph.edges[e]["strength"])
    steps.click_on_graph(page, effect)
    expect(page.get_by_text(re.compile(f"{effect}. Direct causes: .*{cause}"))).to_be_visible()
    steps.click_on_graph(page, effect)
    expect(page.get_by_text("Click a variable")).to_be_visible()
    steps.click_on_graph(page, f"{cause} → {effect}")
    expect(page.locator(".st-key-discover-curve .xtitle")).to_have_text(cause)

    steps.open_tab(page, "Take away")
    name, saved = steps.download(page, "Save the analysis")
    assert open_analysis(saved).evidence.checks is not None
    later = visit()
    expect(later.get_by_text("cells.csv")).to_have_count(0)
    steps.upload(later, name, saved)
    steps.await_graph(later)
    expect(later.get_by_text("from a saved analysis")).to_be_visible()
    expect(later.get_by_text("stale")).to_have_count(0)
    assert steps.download_edges(later)[1] == content


def test_names_stay_text_on_a_phone(visit):
    table = nogam.simulate(4, 5, 200, mechanism="additive").data.set_axis(HOSTILE, axis=1)
    constant = {f"{name}!": 1 for name in HOSTILE}
    page = visit(viewport={"width": 390, "height": 800}, color_scheme="dark")
    steps.upload(page, "**a** <i>.csv", table.assign(**constant).to_csv(index=False).encode())
    expect(page.get_by_text("In use:")).to_be_visible()
    steps.find_graph(page)
    assert steps.node_names(page) == {"".join(name.split()) for name in HOSTILE}
    main = page.get_by_test_id("stMain")
    text = main.inner_text().replace("\u2060", "")
    assert "In use: **a** <i>.csv" in text
    assert all(f"'{name}'" in text for name in constant)
    downloaded = pd.read_csv(io.BytesIO(steps.download_edges(page)[1]))
    assert f"'{HOSTILE[2]}" in {*downloaded["source"], *downloaded["target"]}
    for tab in ("Watch NoGAM", "Checks", "What if", "Take away", "Answer"):
        steps.open_tab(page, tab)
        expect(main.locator("img, a[href*=invalid]")).to_have_count(0)
        assert main.evaluate("main => main.scrollWidth <= main.clientWidth")
    assert page.evaluate("window.hit") is None


def test_four_clicks_give_drivers_and_a_rename_and_a_kind_reach_them(visit):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"q1": rng.integers(1, 6, 200), "noise": rng.normal(size=200)})
    table["sales"] = 2 * table["q1"] + rng.gumbel(size=200)
    page = visit()
    steps.upload(page, "shop.csv", table.to_csv(index=False).encode())
    steps.choose(page, "Which outcome", "sales")
    steps.find_graph(page)
    expect(page.locator("[class*='st-key-effect-row']").first).to_contain_text("q1")

    steps.unfold(page, "See and choose the columns")
    edit_cell(page, 0, 0, "Enter")
    page.locator("textarea").fill("rating")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Ordered: 'rating'.")).to_be_visible()
    settle(page)
    edit_cell(page, 0, 2, "Enter")
    option = page.get_by_role("option", name="category")
    for _ in range(3):  # on a busy machine the grid's menu can miss a click, and then stays open
        option.click()
        with suppress(AssertionError):
            expect(option).to_have_count(0, timeout=5000)
            break
    expect(page.get_by_text("Ordered: 'rating'.")).to_have_count(0)
    expect(page.get_by_text("This result is stale")).to_be_visible()
    page.get_by_role("button", name="Find the graph").click()
    expect(steps.found_graph(page).get_by_text("rating")).to_be_visible()


def test_ticks_in_the_column_table_and_a_saved_knowledge_file(visit):
    page = visit()
    steps.choose(page, "Or pick an example", "Sachs protein signalling")
    steps.unfold(page, "See and choose the columns")
    for row, used in ((0, 10), (2, 9), (0, 10)):
        edit_cell(page, row, 1, "Space")
        expect(page.get_by_text(f"{used} of 11 columns")).to_be_visible()
        settle(page)

    steps.unfold(page, "load and save")
    page.get_by_role("option", name="PKC").press("1")
    expect(page.get_by_role("button", name="Save as JSON")).to_be_enabled()
    settle(page)
    for form in ("Tetrad", "JSON"):
        saved = steps.download(page, f"Save as {form}")[1]
        assert read_knowledge(saved) == nogam.Knowledge([["PKC"]])
