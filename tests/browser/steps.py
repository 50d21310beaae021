"""What a visitor does on the Discover and Simulate pages."""

from __future__ import annotations

import time
from collections.abc import Callable

from playwright.sync_api import Locator, Page, expect

from tests.browser.driver import PATIENCE_SECONDS, settle


def until_it_shows(gesture: Callable[[], object], sign: Locator) -> None:
    """Repeat a gesture until `sign` appears. A canvas that is still being drawn can miss it."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        gesture()
        try:
            return expect(sign).to_be_attached(timeout=3000)
        except AssertionError:
            if time.monotonic() > deadline:
                raise


def press(page: Page, label: str) -> None:
    page.get_by_role("button", name=label).click()
    settle(page)


def unfold(page: Page, label: str) -> None:
    page.locator("summary", has_text=label).click()
    settle(page)


def open_tab(page: Page, label: str) -> None:
    page.get_by_role("tab", name=label).click()
    settle(page)


def choose(page: Page, label: str, option: str) -> None:
    menu = page.get_by_role("combobox", name=label)
    menu.hover()  # this scrolls to it, which would close a menu that is open
    settle(page)
    menu.click()
    page.get_by_role("option", name=option, exact=True).and_(page.locator(":not(.chip)")).click()
    settle(page)


def upload(page: Page, name: str, content: bytes, label: str = "Upload a table") -> None:
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    uploader = page.get_by_test_id("stFileUploader").filter(has_text=label)
    expect(uploader.locator("input[type=file]")).to_be_enabled()
    field = uploader.locator("input[type=file]").element_handle()
    with page.expect_response(lambda response: "upload_file" in response.url) as sent:
        field.set_input_files(file)  # type: ignore[arg-type]
    assert sent.value.ok, f"The upload was answered with {sent.value.status}."
    # Once the server has taken the file, it puts an empty uploader in this one's place.
    page.wait_for_function("field => !field.isConnected", arg=field, polling=50)
    settle(page)


def found_graph(page: Page) -> Locator:
    return page.locator("[class*='st-key-graph-'][class*='-result-'] .js-plotly-plot")


def find_graph(page: Page) -> None:
    """Run, and wait for the graph and for the checks, which draw it once more."""
    page.get_by_role("button", name="Find the graph").click()
    await_graph(page)


def await_graph(page: Page) -> None:
    expect(found_graph(page).locator(".textpoint").first).to_be_visible()
    expect(page.get_by_role("progressbar")).to_have_count(0)
    settle(page)


def node_names(page: Page) -> set[str]:
    """The names on the graph, with their spaces taken out, since long ones are wrapped."""
    labels = found_graph(page).locator(".textpoint text").all_text_contents()
    return {"".join(label.split()) for label in labels}


def click_on_graph(page: Page, hover_text: str) -> None:
    """Click with the mouse on the node or edge whose hover text starts thus."""
    chart = found_graph(page)
    index = chart.evaluate(
        """(chart, text) => {
            const texts = chart.data.at(-1).hovertext;
            const hits = texts.flatMap((t, i) => t.startsWith(text) ? [i] : []);
            return hits[hits.length >> 1];
        }""",
        f"<b>{hover_text}</b>",
    )
    marker = chart.locator(".scatterlayer .trace").last.locator(".point").nth(index)

    def point_at_it() -> None:
        page.mouse.move(0, 0)
        marker.evaluate("marker => marker.scrollIntoView({block: 'center'})")  # clear of the header
        marker.hover(force=True)

    tooltip = chart.locator(".hovertext")
    until_it_shows(point_at_it, tooltip)
    expect(tooltip).to_be_visible()
    page.mouse.down()
    page.mouse.up()
    settle(page)


def download(page: Page, label: str) -> tuple[str, bytes]:
    with page.expect_download() as started:
        page.get_by_role("button", name=label).click()
    return started.value.suggested_filename, started.value.path().read_bytes()


def download_edges(page: Page) -> tuple[str, bytes]:
    if not page.get_by_role("button", name="Download the edges").is_visible():
        unfold(page, "The links as a table")
    return download(page, "Download the edges")


def go_to(page: Page, title: str) -> None:
    link = page.get_by_test_id("stHeader").get_by_role("link", name=title)
    link.click()
    expect(link).to_have_attribute("aria-current", "page")
    settle(page)
