"""Work that outlasts a reload or a lost connection, and reaches nobody else."""

import re

import psutil
import pytest
from playwright.sync_api import expect

import nogam
from nogam.formats import write_knowledge
from tests.browser import steps
from tests.browser.driver import PATIENCE_SECONDS, serve, settle


@pytest.fixture(scope="module")
def content():
    data = nogam.simulate(3, 3, 150, mechanism="additive", seed=1).data
    return data.set_axis(["age", "hours", "pay"], axis=1).to_csv(index=False).encode()


def test_a_reload_brings_all_back_and_a_link_or_erasing_brings_nothing(visit, content):
    page = visit()
    steps.upload(page, "staff.csv", content)
    steps.choose(page, "Which outcome", "pay")
    steps.unfold(page, "Method and settings")
    page.get_by_label("Seed of the run", exact=True).fill("7")
    page.keyboard.press("Enter")
    steps.find_graph(page)
    edges = steps.download_edges(page)

    page.reload()
    steps.await_graph(page)
    expect(page.get_by_text("In use: staff.csv")).to_be_visible()
    expect(page.get_by_role("combobox", name="Which outcome")).to_have_value("pay")
    expect(page.get_by_label("Seed of the run", exact=True)).to_have_value("7")
    expect(page.get_by_text("stale")).to_have_count(0)
    assert steps.download_edges(page) == edges

    token = page.evaluate("sessionStorage.getItem('nogam-visit')")
    assert token not in page.url
    other = page.context.new_page()
    other.goto(page.url)
    settle(other)
    expect(other.get_by_text("344 penguins")).to_be_visible()
    expect(other.get_by_text("staff.csv")).to_have_count(0)

    steps.press(page, "Erase it now")
    steps.press(page, "Erase my tables")
    expect(page.get_by_text("staff.csv")).to_have_count(0)
    # Set while this page lives, the erased token could be replaced again before the reload.
    page.add_init_script(f"sessionStorage.setItem('nogam-visit', {token!r})")
    page.reload()
    expect(page.get_by_text("Your earlier work is gone")).to_be_visible()
    expect(page.get_by_text("staff.csv")).to_have_count(0)


def test_a_duplicated_tab_starts_with_the_work_and_then_has_its_own(visit, content):
    page = visit()
    steps.upload(page, "staff.csv", content)
    with page.expect_popup() as opened:  # which inherits the storage, as a duplicate does
        page.evaluate("window.open(location.href)")
    twin = opened.value
    expect(twin.get_by_text("In use: staff.csv")).to_be_visible()
    settle(twin)
    steps.upload(twin, "other.csv", content.replace(b"hours", b"shifts"))
    for tab, name in ((page, "staff.csv"), (twin, "other.csv")):
        token = tab.evaluate("sessionStorage.getItem('nogam-visit')")
        tab.reload()
        expect(tab.get_by_text(f"In use: {name}")).to_be_visible()
        settle(tab)
        assert tab.evaluate("sessionStorage.getItem('nogam-visit')") == token


def test_a_run_goes_on_through_a_reload_and_a_lost_connection_until_it_expires(visit):
    settings = {
        "NOGAM_WORKERS": "1",
        "NOGAM_KEEP_MINUTES": "0.4",
        "STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "0",
    }
    slow = nogam.simulate(50, 0, 1500, mechanism="linear").data.to_csv(index=False).encode()
    with serve(environment=settings) as server:
        page = visit(server=server)
        steps.upload(page, "slow.csv", slow)
        steps.unfold(page, "Method and settings")
        page.get_by_text("As published", exact=True).first.click()
        settle(page)
        page.get_by_role("button", name="Find the graph").click()
        progress = page.get_by_text(re.compile(r"Chose leaf \d+ of 49"))
        expect(progress).to_be_visible()
        [worker] = psutil.Process(server.pid).children()

        page.add_init_script(
            """window.sockets = [];
            window.WebSocket = class extends WebSocket {
                constructor(...given) { super(...given); sockets.push(this); }
            };"""
        )
        page.reload()
        expect(progress).to_be_visible()
        with page.expect_websocket():
            page.evaluate("sockets.at(-1).close()")
        before = progress.inner_text().split("·")[0]
        expect(progress).not_to_contain_text(before)
        expect(progress).to_be_visible()
        expect(page.get_by_text("In use: slow.csv")).to_be_visible()
        assert psutil.Process(server.pid).children() == [worker]

        page.close()
        # A worker that merely finished its run would stay, waiting for the next.
        worker.wait(PATIENCE_SECONDS)


def test_a_second_file_takes_the_place_of_the_first_in_every_uploader(visit, content):
    page = visit()
    for name in ("first.csv", "second.csv", "first.csv"):
        with page.expect_file_chooser() as chooser:
            page.get_by_test_id("stFileUploader").first.get_by_role("button").last.click()
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": content})
        expect(page.get_by_text(f"In use: {name}")).to_be_visible()
        settle(page)
    steps.unfold(page, "load and save")
    for tiers in ([["hours"], ["pay"]], [["pay"], ["hours"]]):
        saved = write_knowledge(nogam.Knowledge(tiers), "json").encode()
        steps.upload(page, "known.json", saved, "Load knowledge")
        stage = page.get_by_role("listbox", name="Stage 1")
        expect(stage.get_by_role("option")).to_contain_text(tiers[0])
    steps.choose(page, "Or pick an example", "Diabetes progression")
    steps.upload(page, "first.csv", content)
    expect(page.get_by_text("In use: first.csv")).to_be_visible()
