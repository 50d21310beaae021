from urllib.parse import urlsplit

import pytest

from tests.browser.driver import PATIENCE_SECONDS, find_chromium, open_browser, serve, settle


@pytest.fixture(scope="package")
def browser():
    if find_chromium() is None:
        pytest.skip("Chromium is not on the PATH")
    with open_browser() as opened:
        yield opened


@pytest.fixture(scope="package")
def server(browser):
    with serve() as running:
        yield running


@pytest.fixture
def visit(browser, request):
    """visit(path) gives a new visitor's page. No page may crash or reach beyond its server."""
    contexts, strays, crashes = [], [], []

    def open_page(path="", *, server=None, **options):
        server = server or request.getfixturevalue("server")
        context = browser.new_context(**{"viewport": {"width": 1366, "height": 900}, **options})
        context.set_default_timeout(PATIENCE_SECONDS * 1000)
        contexts.append(context)

        def check(url):
            parts = urlsplit(url)
            if parts.scheme not in ("data", "blob") and parts.netloc != urlsplit(server.url).netloc:
                strays.append(url)

        context.on("request", lambda sent: check(sent.url))
        page = context.new_page()
        page.on("websocket", lambda opened: check(opened.url))
        page.goto(f"{server.url}/{path}")
        settle(page)
        return page

    yield open_page
    for context in contexts:
        for page in context.pages:
            crashes += page.get_by_test_id("stException").all_inner_texts()
        context.close()
    assert strays == []
    assert crashes == []
