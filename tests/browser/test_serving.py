import re

import psutil
import pytest
from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.driver import PATIENCE_SECONDS, STREAMLIT_RUN, serve

LONG_RUN = "simulate?nodes=50&density=0&rows=1100&mechanism=linear&method=paper"


@pytest.mark.parametrize(
    ("path", "title"),
    [
        ("", "What causes what?"),
        ("simulate", "Simulate"),
        ("gaussian-trap", "The Gaussian trap"),
        ("compare", "Compare"),
    ],
)
def test_each_url_opens_first_on_a_fresh_server(visit, path, title):
    with serve(STREAMLIT_RUN) as server:
        page = visit(path, server=server)
        expect(page.get_by_role("heading", level=1)).to_contain_text(title)
        expect(page.get_by_test_id("stHeader").get_by_role("link")).to_have_count(4)
        expect(page.get_by_role("dialog")).to_have_count(0)
        expect(page.get_by_test_id("stException")).to_have_count(0)
        page.close()


def test_nogam_app_listens_on_loopback_only_and_has_its_theme(visit, server):
    sockets = psutil.Process(server.pid).net_connections()
    assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
    button = visit().get_by_role("button", name="Find the graph")
    expect(button).to_have_css("background-color", "rgb(11, 107, 176)")


def test_a_run_outlasts_a_page_switch_and_cancel_frees_its_worker(visit):
    with serve(environment={"NOGAM_WORKERS": "1"}) as server:
        first, second = (visit(LONG_RUN, server=server) for _ in range(2))
        first.get_by_role("button", name="Find the graph").click()
        expect(first.locator(".st-key-simulate-live .bars .point").first).to_be_visible()
        [worker] = psutil.Process(server.pid).children()

        second.get_by_role("button", name="Find the graph").click()
        expect(second.get_by_text("number 1 in the queue")).to_be_visible()

        first.get_by_role("button", name="More settings").click()
        first.get_by_text("Robust", exact=True).first.click()
        first.keyboard.press("Escape")
        steps.go_to(first, "Discover")
        first.get_by_role("link", name="Simulate").click()
        expect(first.get_by_text(re.compile(r"Chose leaf \d+ of 49"))).to_be_visible()
        assert psutil.Process(server.pid).children() == [worker]

        first.get_by_role("button", name="Cancel").click()
        expect(first.get_by_text("The run was cancelled.")).to_be_visible()
        worker.wait(PATIENCE_SECONDS)

        expect(second.get_by_text(re.compile(r"Chose leaf \d+ of 49"))).to_be_visible()
        second.close()
        first.close()
