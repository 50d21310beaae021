"""The replay in the browser. Its clock is the test's, so nothing depends on the machine's pace."""

import psutil
import pytest
from playwright.sync_api import expect

import nogam
from nogam.formats import Analysis, export
from tests.browser import steps

SMALL = "simulate?nodes=4&density=1&rows=200"


def player_of(page):
    player = page.get_by_role("group", name="Replay")
    expect(player).to_be_visible()
    expect(page.get_by_role("progressbar")).to_have_count(0)
    steps.settle(page)
    return player


def test_the_first_leaf_is_in_sight_on_arrival_and_comes_off_the_graph(visit):
    page = visit("simulate", viewport={"width": 1440, "height": 900})
    player = player_of(page)
    first, second, *_ = nogam.discover(nogam.simulate(8, 12, noise="gumbel").data).steps
    for part in (".graph", ".rows", ".plots"):
        expect(player.locator(part)).to_be_in_viewport(ratio=1)
    expect(player.locator(".node.now")).to_have_attribute("data-name", first.leaf)
    expect(player.locator(".bar .name")).to_have_text(sorted(first.mse, key=first.mse.get))
    player.get_by_role("button", name="Next").click()
    expect(player.locator(".node.gone")).to_have_attribute("data-name", first.leaf)
    expect(player.locator(".node.now")).to_have_attribute("data-name", second.leaf)
    rival = sorted(second.mse, key=second.mse.get)[2]
    player.locator("button.bar", has_text=rival).click()
    expect(player.locator("figcaption b")).to_have_text([second.leaf, rival])


def test_it_steps_and_plays_to_the_end_while_the_server_is_stopped(visit, server):
    page = visit(SMALL)
    player = player_of(page)
    title, slider = player.get_by_role("heading"), player.get_by_role("slider", name="Step")
    last = int(slider.get_attribute("max"))
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    host = psutil.Process(server.pid)
    host.suspend()
    try:
        player.get_by_role("button", name="Play").press("Enter")
        for frame in range(1, last + 1):
            expect(slider).to_have_value(str(frame))
            expect(player.locator(".node")).to_have_count(4)
            page.clock.run_for(2000)
        expect(title).to_have_text("The graph found")
        expect(player.get_by_role("button", name="Pause")).to_have_count(0)
        for key, reached in (
            ("ArrowLeft", "Pruning, variable 3 of 3"),
            ("Home", "Leaf 1 of 3"),
            ("ArrowRight", "Leaf 2 of 3"),
        ):
            page.keyboard.press(key)
            expect(title).to_have_text(reached)
    finally:
        host.resume()


def test_the_trap_leads_to_scores_wrong_leaf_and_a_new_noise_keeps_the_step(visit):
    page = visit("gaussian-trap?rows=100")
    page.get_by_role("link", name="NoGAM beside SCORE").click()
    score = page.get_by_role("region", name="SCORE")
    score.get_by_role("button", name="Not a leaf").first.click()
    world = nogam.simulate(8, 12, noise="gumbel")
    order = nogam.discover(world.data, "score", prune=False).order
    wrong = [name for at, name in enumerate(order) if {*world.graph[name]} & {*order[:at]}]
    expect(score.locator(".node.now.false")).to_have_attribute("data-name", wrong[-1])
    title = player_of(page).get_by_role("heading", level=3)
    step = title.inner_text()
    steps.choose(page, "Noise", "Normal")
    expect(score.get_by_text("True leaves: 7 of 7")).to_be_visible()
    expect(title).to_have_text(step)


@pytest.mark.parametrize("width", [1366, 390])
def test_names_stay_text_and_nothing_is_wider_than_the_window(visit, width):
    names = ["<img src=x onerror='window.hit=1'>", "__proto__", "a very long name " * 5 + "ends"]
    table = nogam.simulate(3, 3, 150, mechanism="additive").data.set_axis(names, axis=1)
    page = visit(viewport={"width": width, "height": 800})
    steps.upload(page, "a.nogam", export(Analysis(table, nogam.discover(table)), "analysis"))
    steps.open_tab(page, "Watch NoGAM")
    player = player_of(page)
    assert set(player.locator(".bar .name").all_text_contents()) == set(names)
    for _ in range(int(player.get_by_role("slider").get_attribute("max"))):
        assert player.evaluate("player => player.scrollWidth <= player.clientWidth + 4")
        expect(player.locator("img")).to_have_count(0)
        player.get_by_role("button", name="Next").click()
    assert page.evaluate("window.hit") is None
