"""Ten visitors at once, in Chromium on loopback, and the time that Cancel takes.

Each visitor uploads a table of their own, and all press the button before any result is awaited.
What each sees and downloads must equal `nogam.discover` on that table. From a checkout:

    python -m benchmarks.visitors
"""

from __future__ import annotations

import threading
import time
from contextlib import suppress

import click
import pandas as pd
import psutil
from playwright.sync_api import Browser, Page, expect

import nogam
from nogam.formats import read_graph
from tests.browser import steps
from tests.browser.driver import PATIENCE_SECONDS, Server, open_browser, serve, settle


@click.command()
@click.option("--visitors", default=10, show_default=True, type=click.IntRange(1))
def main(visitors: int) -> None:
    with open_browser() as browser, serve() as server:
        wrong = _crowd(browser, server, visitors)
        _cancel(browser, server)
    if wrong:
        raise click.ClickException(f"{wrong} of {visitors} visitors did not get their own result.")


def _visit(browser: Browser, url: str) -> Page:
    page = browser.new_context().new_page()
    page.set_default_timeout(PATIENCE_SECONDS * 1000)
    page.goto(url)
    settle(page)
    return page


def _table(visitor: int) -> pd.DataFrame:
    data = nogam.simulate(10, 15, 1000, noise="mixed", units="random", seed=100 + visitor).data
    return data.add_prefix(f"visitor{visitor}.")


def _crowd(browser: Browser, server: Server, visitors: int) -> int:
    """The number of visitors whose result is not their own right one."""
    tables = [_table(visitor) for visitor in range(visitors)]
    expected = [set(nogam.discover(table).graph.edges) for table in tables]
    pages = [_visit(browser, server.url) for _ in tables]
    for page, table in zip(pages, tables, strict=True):
        steps.upload(page, "table.csv", table.to_csv(index=False).encode())
        expect(page.get_by_text("In use: table.csv")).to_be_visible()

    samples: list[tuple[int, int]] = []
    done = threading.Event()
    sampler = threading.Thread(target=_sample, args=(server, samples, done), daemon=True)
    sampler.start()
    began = time.monotonic()
    for page in pages:
        page.get_by_role("button", name="Find the graph").dispatch_event("click")
    pressed = time.monotonic() - began
    for page in pages:
        steps.await_graph(page)
    waited = time.monotonic() - began
    done.set()
    sampler.join()

    wrong = 0
    for visitor, (page, table, edges) in enumerate(zip(pages, tables, expected, strict=True)):
        downloaded = set(read_graph(steps.download(page, "Download the edges")[1]).edges)
        text = page.locator("body").inner_text()
        foreign = any(f"visitor{other}." in text for other in range(visitors) if other != visitor)
        right = downloaded == edges and steps.node_names(page) == set(table) and not foreign
        click.echo(f"visitor {visitor}: {len(downloaded)} edges, {'right' if right else 'WRONG'}")
        wrong += not right
        page.context.close()
    workers, memory = map(max, zip(*samples, strict=True))
    click.echo(f"All pressed within {pressed:.1f} s. Graphs and checks shown by {waited:.1f} s.")
    click.echo(f"At most {workers} workers, and {memory / 1e6:.0f} MB with the server.")
    return wrong


def _sample(server: Server, samples: list[tuple[int, int]], done: threading.Event) -> None:
    """Note the number of workers, and the resident bytes of them and the server."""
    host = psutil.Process(server.pid)
    while not done.wait(0.2):
        with suppress(psutil.NoSuchProcess):
            workers = host.children()
            samples.append((len(workers), sum(p.memory_info().rss for p in (host, *workers))))


def _cancel(browser: Browser, server: Server) -> None:
    page = _visit(browser, f"{server.url}/simulate?nodes=10&rows=3000&method=paper")
    seconds = []
    for _ in range(3):
        page.get_by_role("button", name="Find the graph").click()
        expect(page.get_by_text("Chose leaf 1 of")).to_be_visible()
        workers = psutil.Process(server.pid).children()
        began = time.monotonic()
        page.get_by_role("button", name="Cancel").click()
        while all(worker.is_running() for worker in workers):
            if time.monotonic() - began > PATIENCE_SECONDS:
                raise click.ClickException("Cancel did not end the worker.")
            time.sleep(0.01)
        seconds.append(time.monotonic() - began)
        expect(page.get_by_text("The run was cancelled.")).to_be_visible()
    click.echo(f"From Cancel to the worker's end: {', '.join(f'{s:.2f} s' for s in seconds)}.")


if __name__ == "__main__":
    main()
