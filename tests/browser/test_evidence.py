import io

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import nogam
from nogam.formats import Analysis, export
from tests.browser.driver import settle
from tests.browser.steps import (
    await_graph,
    choose,
    click_on_graph,
    download,
    find_graph,
    found_graph,
    node_names,
    open_tab,
    press,
    upload,
)
from tests.models import normals, result_of

# On every frame that is painted, whether each place for a chart shows one.
WATCH_FOR_BLANKS = """(places) => {
    window.blanks = window.frames_seen = 0;
    const look = () => {
        for (const place of document.querySelectorAll(places)) {
            const shown = [...place.querySelectorAll(".held, .svg-container:has(.trace)")];
            window.blanks += !shown.some(e => e.checkVisibility({visibilityProperty: true}));
            window.frames_seen++;
        }
        requestAnimationFrame(look);
    };
    look();
}"""


def places(page):
    return found_graph(page).evaluate(
        """chart => Object.fromEntries(chart.data.filter(trace => trace.mode == "text")
            .flatMap(trace => trace.text.map((name, i) => [name, [trace.x[i], trace.y[i]]])))"""
    )


def links(page):
    texts = found_graph(page).evaluate("chart => chart.data.at(-1).hovertext")
    return {text.split("</b>")[0].removeprefix("<b>") for text in texts if "→" in text}


def test_a_click_shows_the_curve_and_resamples_reach_the_edge_list(visit):
    dose, noise = normals(2, 300)
    table = pd.DataFrame({"dose": dose, "response": dose**2 + noise / 2})
    page = visit()
    upload(page, "trial.csv", table.to_csv(index=False).encode())
    find_graph(page)
    expect(page.get_by_role("cell", name="arrow to believe")).to_be_visible()

    click_on_graph(page, "dose → response")
    expect(page.locator(".st-key-discover-curve").get_by_text("95% band")).to_be_visible()

    open_tab(page, "Stability")
    page.get_by_role("button", name="Resample").first.click()
    expect(page.get_by_text("It rests on 50 resamples of 150 rows")).to_be_visible()
    open_tab(page, "Answer")
    edges = pd.read_csv(io.BytesIO(download(page, "Download the edges")[1]))
    assert edges[["frequency", "undecided"]].to_numpy().tolist() == [[1, False]]


def test_two_clicks_correct_a_link_while_the_nodes_stay_and_one_undoes_it(visit):
    a, b, c = normals(3, 300)
    b = a**2 + b / 2
    table = pd.DataFrame({"a": a, "b": b, "c": np.sin(b) + c / 4})
    page = visit()
    upload(page, "trial.csv", table.to_csv(index=False).encode())
    find_graph(page)
    assert links(page) == {"a → b", "b → c"}
    first = places(page)

    for button, said, change in (
        ("Reverse", "c causes b", "c → b (reversed)"),
        ("Remove the link", "b has no link with c", "b → c (removed)"),
    ):
        click_on_graph(page, "b → c")
        page.get_by_role("button", name=button).click()
        expect(page.get_by_text(f"Added to your knowledge: {said}")).to_contain_text(change)
        await_graph(page)
        assert "b → c" not in links(page) and places(page) == first
        assert found_graph(page).evaluate("chart => chart.data[0].name") == "changed"
        expect(found_graph(page)).to_be_in_viewport()
        press(page, "Undo")
        expect(page.get_by_text("Added to your knowledge")).to_have_count(0)
        await_graph(page)
        assert links(page) == {"a → b", "b → c"} and places(page) == first
    expect(page.get_by_text("stale")).to_have_count(0)


@pytest.mark.parametrize("width", [1024, 390])
def test_no_table_hides_a_row_or_clips_a_name(visit, width):
    names = [f"how_satisfied_were_you_with_the_{'delivery_' * 2}in_week_{n}" for n in range(7)]
    edges = [(a, b) for index, a in enumerate(names) for b in names[index + 1 :]][:18]
    result = result_of(dict(zip(names, normals(7, 60), strict=True)), edges)
    result.kinds.update(dict.fromkeys(names, "number"))
    analysis = Analysis(result.data, result, truth=result.graph)
    page = visit(viewport={"width": width, "height": 800})
    upload(page, "survey.nogam", export(analysis, "analysis"))
    await_graph(page)
    assert node_names(page) == set(names)

    def rows():
        tables = page.locator("[class*='st-key-rows-']")
        assert tables.evaluate_all(
            """tables => tables.length && tables.every(table => [...table.querySelectorAll("*")]
                .every(each => each.scrollHeight <= each.clientHeight + 2
                    && each.scrollWidth <= each.clientWidth + 1 || !each.clientWidth))"""
        )
        return [
            tuple(row.split()[:2]) for row in tables.first.locator("tbody tr").all_inner_texts()
        ]

    expect(page.get_by_text("Links 1 to 15 of 18")).to_be_visible()
    listed = rows()
    page.get_by_role("button", name="Next page").click()
    expect(page.get_by_text("Links 16 to 18 of 18")).to_be_visible()
    settle(page)
    assert sorted(listed + rows()) == sorted(edges)
    open_tab(page, "Checks")
    expect(page.get_by_text("Does the graph miss a connection")).to_be_visible()
    expect(page.locator("[class*='st-key-rows-'][class*='-links']")).to_have_count(0)
    assert {row[0] for row in rows()} == set(names)


def test_no_chart_goes_blank_on_a_click(visit):
    table = nogam.simulate(4, 4, 200, mechanism="additive", noise="gumbel", seed=1).data
    page = visit()
    upload(page, "trial.csv", table.to_csv(index=False).encode())
    find_graph(page)
    page.evaluate(WATCH_FOR_BLANKS, "[class*='st-key-hold-discover-result']")
    click_on_graph(page, "x1")
    expect(page.get_by_text("Direct causes:")).to_be_visible()
    assert page.evaluate("[blanks, frames_seen > 0]") == [0, True]


def test_a_trials_effect_is_on_the_screen_and_opens_to_its_segments(visit):
    new, treat = normals(2, 1000) > 0
    gain = 4.0 * (new & treat) + normals(1, 1000, 1)[0]
    table = pd.DataFrame({"new": new, "treat": treat, "gain": gain})
    page = visit()
    upload(page, "trial.csv", table.to_csv(index=False).encode())
    choose(page, "outcome", "gain")
    press(page, "Yes, by chance")
    find_graph(page)
    expect(page.get_by_role("heading", name="treat raises gain")).to_be_in_viewport()
    press(page, "Open treat")
    dialog = page.get_by_role("dialog")
    expect(dialog.locator(".effect")).to_have_count(2)
    dialog.get_by_text("The treated", exact=True).click()
    expect(dialog.get_by_text("among the treated")).to_be_visible()
    page.keyboard.press("Escape")
    expect(dialog).to_have_count(0)
