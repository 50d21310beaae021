"""What the first visitor of a fresh server waits for, here and in another checkout.

The visitor opens the page, uploads the same table of 10 columns and 1,000 rows, and presses the
button. The two checkouts take turns. From this one:

    git worktree add ../released 812b4e1
    python -m benchmarks.first_visit ../released
"""

from __future__ import annotations

import time
from pathlib import Path

import click
import pandas as pd
from playwright.sync_api import Browser, expect

import nogam
from tests.browser import steps
from tests.browser.driver import PATIENCE_SECONDS, ROOT, open_browser, serve


@click.command()
@click.argument("other", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--repeats", default=3, show_default=True, type=click.IntRange(1))
def main(other: Path, repeats: int) -> None:
    content = nogam.simulate(10, 15, 1000, seed=100).data.to_csv(index=False).encode()
    checkouts = {"other": other.resolve(), "this": ROOT}
    with open_browser() as browser:
        runs = [
            {"checkout": name, **_first_visit(browser, folder, content)}
            for _ in range(repeats)
            for name, folder in checkouts.items()
        ]
    seconds = pd.DataFrame(runs).groupby("checkout").median().T
    seconds.loc["in all"] = seconds.sum()
    click.echo(seconds.assign(ratio=seconds["this"] / seconds["other"]).round(2).to_string())


def _first_visit(browser: Browser, folder: Path, content: bytes) -> dict[str, float]:
    with serve(environment={"PYTHONPATH": str(folder)}) as server, browser.new_page() as page:
        page.set_default_timeout(PATIENCE_SECONDS * 1000)
        button = page.get_by_role("button", name="Find the graph")
        began = time.monotonic()
        page.goto(server.url)
        button.wait_for()
        opened = time.monotonic()
        # Not steps.upload, which waits for what only this checkout's uploader does.
        page.locator("input[type=file]").first.set_input_files(
            {"name": "table.csv", "mimeType": "text/csv", "buffer": content}
        )
        expect(page.get_by_text("In use: table.csv")).to_be_visible()
        read = time.monotonic()
        button.click()
        steps.found_graph(page).locator(".textpoint").first.wait_for()
        return {"page": opened - began, "upload": read - opened, "graph": time.monotonic() - read}


if __name__ == "__main__":
    main()
