"""The board's own script, and the ways from a language model to it."""

import json

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from nogam.formats import read_knowledge
from tests.browser import steps
from tests.browser.driver import serve, settle
from tests.suggestions.chat_server import chat_server, completion

PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}


def with_columns(page, names):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(60, len(names))), columns=names)
    steps.upload(page, "table.csv", table.to_csv(index=False).encode())
    expect(chip(page, names[-1])).to_be_visible()
    return page


def board(page):
    return page.locator(".st-key-board-question")


def chip(page, name):
    return board(page).get_by_role("option", name=name, exact=True)


def lane(page, title):
    return board(page).get_by_role("listbox", name=title, exact=True)


def middle(locator):
    box = locator.bounding_box()
    return {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}


def drag(page, name, target):
    chip(page, name).hover()
    page.mouse.down()
    start = middle(chip(page, name))
    page.mouse.move(start["x"] + 10, start["y"])
    page.mouse.move(**middle(target), steps=3)
    page.mouse.up()


def saved(page):
    """The knowledge as the server has it."""
    settle(page)
    if not page.get_by_role("button", name="Save as JSON").is_visible():
        steps.unfold(page, "load and save")
    return read_knowledge(steps.download(page, "Save as JSON")[1])


def test_chips_are_dragged_and_clicked_several_at_a_time(visit):
    hostile = "<img src=x onerror=window.hit=1>"
    page = with_columns(visit(), ["y", "a", "b", "c", "d", "__proto__", hostile])
    steps.choose(page, "Which outcome", "y")
    chip(page, "a").click()
    chip(page, "c").click(modifiers=["Shift"])
    drag(page, "b", lane(page, "Stage 1"))
    drag(page, "d", board(page).get_by_role("button", name="New stage before: Stage 1"))
    chip(page, hostile).click()
    lane(page, "After it").click()
    drag(page, "__proto__", lane(page, "Stage 3"))
    board(page).get_by_role("button", name="Undo move").click()
    drag(page, "c", lane(page, "First"))
    assert saved(page).tiers == (("c",), ("d",), ("a", "b"), ("y",), (hostile,))
    page.reload()
    expect(lane(page, "Stage 2").get_by_role("option")).to_have_text(["a", "b"])
    assert page.evaluate("window.hit") is None


def test_twenty_columns_take_one_key_each_however_fast_they_come(visit):
    names = [f"c{number}" for number in range(20)]
    page = with_columns(visit(), names)
    keys = "31402213441032214331"
    chip(page, "c0").focus()
    page.keyboard.type(keys, delay=20)
    tiers = [{n for n, key in zip(names, keys, strict=True) if key == lane} for lane in "01234"]
    assert list(map(set, saved(page).tiers)) == tiers
    chip(page, "c0").press("Shift+ArrowDown")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Delete")
    tiers[3].remove("c0")
    tiers[4] ^= {"c0", "c2"}
    assert list(map(set, saved(page).tiers)) == tiers


def test_a_hundred_columns_on_a_phone(visit):
    page = with_columns(visit(**PHONE), [f"answer {number}" for number in range(100)])
    for name in ("answer 50", "answer 52"):
        chip(page, name).tap()
    button = board(page).get_by_role("button", name="1", exact=True)
    expect(button).to_be_in_viewport()
    button.tap()
    board(page).get_by_role("searchbox").fill("er 99")
    page.keyboard.press("Enter")
    board(page).get_by_role("button", name="2", exact=True).tap()

    lane(page, "Stage 2").evaluate("lane => lane.scrollIntoView({block: 'center'})")
    finger = page.context.new_cdp_session(page)
    start, end = middle(chip(page, "answer 0")), middle(lane(page, "Stage 3"))
    finger.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [start]})
    expect(board(page).locator(".ghost")).to_be_visible()
    finger.send("Input.dispatchTouchEvent", {"type": "touchMove", "touchPoints": [end]})
    finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert saved(page).tiers == (("answer 50", "answer 52"), ("answer 99",), ("answer 0",))
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")


def test_one_button_asks_the_servers_model_and_sends_the_text_that_is_shown(visit):
    key = "sk-not-a-real-key"
    with chat_server(key.encode(), status=429) as model:
        settings = {"NOGAM_LLM_URL": model.url, "NOGAM_LLM_MODEL": "small", "NOGAM_LLM_KEY": key}
        with serve(environment=settings) as server:
            page = visit(server=server, permissions=["clipboard-read", "clipboard-write"])
            with_columns(page, ["pulse", "dose", "mood"])
            page.get_by_role("textbox", name="What is the table about?").fill("A heart clinic")
            page.keyboard.press("Enter")
            steps.press(page, "Ask any AI assistant")
            steps.press(page, "Copy the prompt")
            copied = page.evaluate("navigator.clipboard.readText()")
            page.keyboard.press("Escape")
            assert "A heart clinic" in copied and model.requests == []

            steps.press(page, "Ask small")
            expect(page.get_by_text("rate limit")).to_be_visible()
            expect(lane(page, "Not sure").get_by_role("option")).to_have_count(3)
            assert json.loads(model.requests[0][2])["messages"][0]["content"] == copied
            reply = {"tiers": [["dose", key], ["pulse", "mood"]]}
            model.status, model.body = 200, completion(json.dumps(reply))
            steps.press(page, "Ask small")
            expect(page.get_by_text("no such column is in use")).to_be_visible()
            assert key not in page.content() + server.log.read_text()
            chip(page, "mood").press("3")
            steps.press(page, "Use this order")
            knowledge = saved(page)
    assert knowledge.tiers == (("dose",), ("pulse",), ("mood",))
    assert knowledge.suggested == ("dose", "pulse")
