"""Ten visitors at once, in Chromium on loopback, and the time that Cancel takes.

One uploads the largest file allowed. While it is read, the others press the button, each for a
table of their own. What they see and download must equal `nogam.discover` on that table. The
first must get a graph, or a message that names a limit. From a checkout:

    python -m benchmarks.visitors
"""

from __future__ import annotations

import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path

import click
import numpy as np
import pandas as pd
import psutil
from playwright.sync_api import Browser, Page, expect

import nogam
from nogam.formats import read_graph
from nogam.tables.limits import MAX_FILE_BYTES, MEGABYTE
from tests.browser import steps
from tests.browser.driver import PATIENCE_SECONDS, Server, answers, open_browser, serve, settle


@click.command()
@click.option("--visitors", default=10, show_default=True, type=click.IntRange(2))
@click.option(
    "--megabytes",
    default=MAX_FILE_BYTES // MEGABYTE,
    show_default=True,
    type=click.IntRange(1),
    help="The size of one visitor's file.",
)
def main(visitors: int, megabytes: int) -> None:
    with open_browser() as browser, serve() as server, tempfile.TemporaryDirectory() as folder:
        wrong = _crowd(browser, server, visitors - 1, _large_file(Path(folder), megabytes))
        _cancel(browser, server)
    if wrong:
        raise click.ClickException(f"{wrong} of {visitors} visitors did not get their own result.")


def _large_file(folder: Path, megabytes: int) -> Path:
    """A chain of ten columns, in as many rows as the uploader lets through."""
    path, rng = folder / "large.csv", np.random.default_rng(100)
    with path.open("wb") as file:
        file.write(",".join(f"large.x{column}" for column in range(10)).encode() + b"\n")
        while (room := megabytes * 10**6 - file.tell()) > 1000:
            block = pd.DataFrame(rng.gumbel(size=(20_000, 10)).cumsum(axis=1))
            text = block.to_csv(index=False, header=False, lineterminator="\n").encode()[:room]
            file.write(text[: text.rindex(b"\n") + 1])
    return path


def _visit(browser: Browser, url: str) -> Page:
    page = browser.new_context().new_page()
    page.set_default_timeout(PATIENCE_SECONDS * 1000)
    page.goto(url)
    settle(page)
    return page


def _table(visitor: int) -> pd.DataFrame:
    data = nogam.simulate(10, 15, 1000, noise="mixed", units="random", seed=100 + visitor).data
    return data.add_prefix(f"visitor{visitor}.")


def _crowd(browser: Browser, server: Server, visitors: int, large: Path) -> int:
    """The number of visitors whose result is not their own right one."""
    tables = [_table(visitor) for visitor in range(visitors)]
    expected = [set(nogam.discover(table).graph.edges) for table in tables]
    pages = [_visit(browser, server.url) for _ in tables]
    for page, table in zip(pages, tables, strict=True):
        steps.upload(page, "table.csv", table.to_csv(index=False).encode())
        expect(page.get_by_text("In use: table.csv")).to_be_visible()

    heavy = _visit(browser, server.url)
    samples: list[tuple[int, int, float]] = []
    done = threading.Event()
    sampler = threading.Thread(target=_sample, args=(server, samples, done), daemon=True)
    sampler.start()
    with heavy.expect_response(lambda response: "upload_file" in response.url):
        heavy.locator("input[type=file]").first.set_input_files(large)
    began = time.monotonic()
    for page in pages:
        page.get_by_role("button", name="Find the graph").dispatch_event("click")
    pressed = time.monotonic() - began
    for page in pages:
        steps.await_graph(page)
    waited = time.monotonic() - began
    served = _serve_the_large(heavy)
    click.echo(f"visitor with {large.stat().st_size / 1e6:.0f} MB: {served or 'WRONG'}")
    click.echo(f"That took {time.monotonic() - began:.1f} s from the end of the upload.")
    done.set()
    sampler.join()

    wrong = int(not served)
    for visitor, (page, table, edges) in enumerate(zip(pages, tables, expected, strict=True)):
        downloaded = set(read_graph(steps.download(page, "Download the edges")[1]).edges)
        text = page.locator("body").inner_text()
        others = ["large.", *(f"visitor{other}." for other in range(visitors) if other != visitor)]
        foreign = any(other in text for other in others)
        right = downloaded == edges and steps.node_names(page) == set(table) and not foreign
        click.echo(f"visitor {visitor}: {len(downloaded)} edges, {'right' if right else 'WRONG'}")
        wrong += not right
        page.context.close()
    workers, memory, delay = map(max, zip(*samples, strict=True))
    click.echo(f"All pressed within {pressed:.1f} s. Graphs and checks shown by {waited:.1f} s.")
    click.echo(f"At most {workers} workers, and {memory / 1e6:.0f} MB with the server.")
    click.echo(f"The server's slowest answer to a request took {delay:.2f} s.")
    return wrong


def _serve_the_large(page: Page) -> str | None:
    """What came of the large file: its graph, or a limit's message. None for anything else."""
    refusal, patience = page.get_by_test_id("stAlertContentError"), 10 * PATIENCE_SECONDS * 1000
    expect(page.get_by_text("In use: large.csv").or_(refusal)).to_be_visible(timeout=patience)
    settle(page)
    if not refusal.count():
        page.get_by_role("button", name="Find the graph").click()
        expect(steps.found_graph(page).or_(refusal)).to_be_visible(timeout=patience)
    if refusal.count():
        click.echo(f"The large file was refused: {refusal.inner_text()}")
        return refusal.inner_text() if "NOGAM_" in refusal.inner_text() else None
    steps.await_graph(page)
    names = steps.node_names(page)
    click.echo(f"The large file's graph has: {', '.join(sorted(names))}")
    return "a graph of its 10 columns" if len(names) == 10 else None


def _sample(server: Server, samples: list[tuple[int, int, float]], done: threading.Event) -> None:
    """Note the workers, the resident bytes of them and the server, and how fast it answers."""
    host = psutil.Process(server.pid)
    while not done.wait(0.2):
        with suppress(psutil.NoSuchProcess):
            workers = host.children()
            memory, began = sum(p.memory_info().rss for p in (host, *workers)), time.monotonic()
            answers(server.port)
            samples.append((len(workers), memory, time.monotonic() - began))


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
