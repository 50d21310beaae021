"""A real server and a real browser, for the tests and for benchmarks/visitors.py."""

from __future__ import annotations

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path

from playwright.sync_api import Browser, Page, expect, sync_playwright

ROOT = Path(__file__).parents[2]
NOGAM_APP = (sys.executable, "-m", "nogam", "app", "--port")
STREAMLIT_RUN = (sys.executable, "-m", "streamlit", "run", str(ROOT / "app.py"), "--server.port")
PATIENCE_SECONDS = 120

_OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@dataclass(frozen=True)
class Server:
    url: str
    pid: int
    log: Path
    port: int


def find_chromium() -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def open_browser() -> Iterator[Browser]:
    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_OFFLINE)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def serve(
    command: Sequence[str] = NOGAM_APP, environment: Mapping[str, str] | None = None
) -> Iterator[Server]:
    """A fresh server on a free port, started from an empty folder."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder, open(Path(folder, "log"), "w") as log:
        process = subprocess.Popen(
            [*command, str(port)],
            cwd=folder,
            env={**os.environ, "STREAMLIT_SERVER_HEADLESS": "true", **(environment or {})},
            stdout=log,
            stderr=log,
        )
        try:
            deadline = time.monotonic() + PATIENCE_SECONDS
            while not answers(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"The server did not start: {Path(log.name).read_text()}")
                time.sleep(0.1)
            yield Server(f"http://127.0.0.1:{port}", process.pid, Path(log.name), port)
        finally:
            process.kill()
            process.wait()


def answers(port: int) -> bool:
    connection = HTTPConnection("127.0.0.1", port, timeout=PATIENCE_SECONDS)
    try:
        with suppress(OSError):
            connection.request("GET", "/_stcore/health")
            return connection.getresponse().status == 200
        return False
    finally:
        connection.close()


def settle(page: Page) -> None:
    """Wait until the page's script has run to its end, and nothing has changed for a moment.

    The page looks idle until the server answers a request to run, which on a busy machine can take
    longer than that moment. So such requests are watched for: they begin with the byte 0x5a.
    """
    page.wait_for_function(
        """() => {
            if (!("unanswered" in window)) {
                window.unanswered = false;
                const socket = WebSocket.prototype, send = socket.send;
                const answered = () => { window.unanswered = false; };
                socket.send = function (message) {
                    window.unanswered ||= message[0] === 0x5a;
                    this.addEventListener("message", answered);
                    this.addEventListener("close", answered);
                    send.call(this, message);
                };
            }
            const busy = window.unanswered
                || !document.querySelector('h1')
                || !document.querySelector('[data-test-script-state="notRunning"]')
                || document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]');
            if (busy || !window.calmSince) window.calmSince = Date.now();
            const calm = Date.now() - window.calmSince > 300;
            if (calm) window.calmSince = 0;
            return calm;
        }""",
        polling=50,
        timeout=PATIENCE_SECONDS * 1000,
    )
