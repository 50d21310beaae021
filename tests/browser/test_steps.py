"""The other browser tests rely on each step waiting for the server, however busy that is."""

from threading import Timer

import psutil

import nogam
from tests.browser import steps
from tests.browser.driver import settle


def stall(server):
    process = psutil.Process(server.pid)
    process.suspend()
    Timer(1.5, process.resume).start()


def test_a_step_outwaits_a_server_that_is_slow_to_answer(visit, server):
    page = visit()
    page.on("response", lambda sent: "upload_file" in sent.url and stall(server))
    steps.upload(page, "few.csv", nogam.simulate(3, rows=60).data.to_csv(index=False).encode())
    assert page.get_by_text("In use: few.csv").count() == 1

    page.get_by_role("combobox", name="Or pick an example").click()
    stall(server)
    page.get_by_role("option", name="Diabetes progression").click()
    settle(page)
    assert page.get_by_text("In use: few.csv").count() == 0
