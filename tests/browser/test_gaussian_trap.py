import re

from playwright.sync_api import expect

from tests.browser import steps


def test_normal_noise_on_a_straight_link_is_explained_and_then_no_verdict_is_wrong(visit):
    page = visit("gaussian-trap?delta=0&noise=normal&rows=500")
    expect(page.get_by_text("the cause is still uniform")).to_be_visible()
    steps.press(page, "Make the cause normal too")
    expect(page.get_by_text("No method can tell.")).to_be_visible()
    cards = page.get_by_role("heading", name=re.compile("X₁"))
    expect(cards).to_have_text([re.compile("cannot tell")] * 3)
    expect(page.get_by_text("cannot tell for a straight link")).to_be_visible()
    expect(page).to_have_url(re.compile("cause=normal"))
