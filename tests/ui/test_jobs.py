import re
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest
from streamlit.testing.v1 import AppTest

from nogam.errors import InputError
from nogam.result import Progress
from nogam.ui.jobs.limits import LimitError, Limits, Room
from nogam.ui.jobs.machine import usable_memory
from nogam.ui.jobs.queue import Job, JobQueue
from nogam.ui.jobs.visits import Visits
from nogam.ui.jobs.worker import DIED
from nogam.ui.widgets.state import Source, Upload, Workbench
from tests.pages.driving import PATIENCE_SECONDS, ROOT
from tests.ui import work

pytestmark = pytest.mark.slow


@pytest.fixture
def open_queue():
    opened = []

    def open_queue(room=None, **limits):
        opened.append(JobQueue(Limits(workers=1, **limits), room or Room(100), waiting=2))
        return opened[-1]

    yield open_queue
    for each in opened:
        each.close()


@pytest.fixture
def queue(open_queue):
    return open_queue()


def until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def ended(job):
    assert job.ended.wait(PATIENCE_SECONDS)
    return job


def gone(pids):
    def is_gone(pid):
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(is_gone, pids))


def spinning(queue, **options):
    job = queue.submit(work.spin_with_a_child, (), {}, **options)
    until(lambda: job.reports)
    assert not gone(job.reports[0])
    return job, job.reports[0]


def test_one_warm_worker_gives_values_reports_and_plain_failures(queue):
    first = ended(queue.submit(work.count, (3,), {}))
    assert (first.state, first.reports, first.value[0]) == ("done", [0, 1, 2], 3)
    refused = ended(queue.submit(work.refuse, (), {}))
    assert (refused.state, refused.error) == ("failed", "Column 'a' is empty. Leave it out.")
    assert "out of memory" in ended(queue.submit(work.fail, (MemoryError(),), {})).error
    assert "KeyError" in ended(queue.submit(work.fail, (KeyError("k"),), {})).error
    assert ended(queue.submit(work.count, (), {"to": 1})).value == (1, first.value[1])


def test_the_line_is_bounded_and_cancel_kills_the_worker_and_its_child(queue):
    job, pids = spinning(queue)
    second, third = (queue.submit(work.count, (to,), {}) for to in (2, 3))
    assert [queue.place(each) for each in (job, second, third)] == [0, 1, 2]
    with pytest.raises(InputError, match="queue of runs is full"):
        queue.submit(work.count, (4,), {})
    queue.cancel(second)
    assert (second.state, third.state, queue.place(third)) == ("cancelled", "queued", 1)
    queue.cancel(job)
    assert job.state == "cancelled"
    until(lambda: gone(pids))
    assert ended(third).value[0] == 3
    assert second.reports == []


def test_a_dead_worker_gives_a_message_and_the_queue_goes_on(queue):
    job, pids = spinning(queue)
    psutil.Process(pids[0]).kill()
    assert (ended(job).state, job.error) == ("failed", DIED)
    until(lambda: gone(pids))
    assert ended(queue.submit(work.count, (1,), {})).state == "done"


def test_an_absent_visitors_job_goes_on_until_another_waits(queue):
    visit = Visits(3600).begin()
    visit.seen -= 600
    job, pids = spinning(queue, wanted=visit.wants_jobs)
    assert not job.ended.wait(0.6)
    other = queue.submit(work.count, (1,), {})
    assert "others were waiting" in ended(job).error
    until(lambda: gone(pids))
    assert ended(other).state == "done"


def test_a_silent_visit_expires_with_its_work_and_a_token_opens_its_own_alone():
    visits = Visits(0.4)
    present, absent = visits.begin(), visits.begin()
    present.seen += 3600
    present.state["table"], absent.state["table"] = "mine", "theirs"
    until(lambda: absent.erased)
    assert (absent.state, visits.find(absent.token), absent.wants_jobs(False)) == ({}, None, False)
    assert visits.find(present.token).state == {"table": "mine"}
    assert [visits.find(each) for each in ("", None, [], present.token[:-1])] == [None] * 4


def test_quick_work_passes_a_run_that_holds_every_worker(queue):
    job, _ = spinning(queue)
    assert ended(queue.submit(work.count, (2,), {}, quick=True)).value[0] == 2
    assert job.state == "running"


@pytest.mark.parametrize(
    ("limits", "quick", "function", "named"),
    [
        ({"job_minutes": 1 / 60}, False, work.spin_with_a_child, "1 second.*NOGAM_JOB_MINUTES"),
        ({"quick_job_minutes": 1 / 60}, True, work.spin_with_a_child, "NOGAM_QUICK_JOB_MINUTES"),
        ({"job_mb": 500}, False, work.hoard_in_a_child, "500 MB of memory.*NOGAM_JOB_MB"),
    ],
)
def test_a_job_over_a_limit_is_stopped_and_told_why(open_queue, limits, quick, function, named):
    queue = open_queue(**limits)
    job = ended(queue.submit(function, (), {}, quick=quick))
    assert (job.state, job.limited) == ("failed", True)
    assert re.search(named, job.error)
    until(lambda: all(map(gone, job.reports)))
    assert ended(queue.submit(work.count, (1,), {}, quick=not quick)).state == "done"


def test_answers_share_a_bounded_room_which_is_free_again_when_they_are_dropped(open_queue):
    room = Room(5)
    queue = open_queue(room)
    table = ended(queue.submit(work.table, (3,), {})).value
    assert room.held == pytest.approx(3 * 2**20, rel=0.01)
    refused = ended(queue.submit(work.table, (3,), {}))
    assert refused.limited
    assert re.search("needs 3.0 MB.* 5 MB.*NOGAM_TABLES_MB", refused.error)
    with pytest.raises(LimitError):
        room.claim(3 * 2**20)
    del table
    assert ended(queue.submit(work.table, (4,), {})).state == "done"


@pytest.mark.parametrize(("name", "text"), [("WORKERS", "1.5"), ("JOB_MINUTES", "nan")])
def test_a_setting_that_cannot_be_used_is_named(monkeypatch, name, text):
    monkeypatch.setenv("NOGAM_KEEP_MINUTES", "0.5")
    assert Limits.from_environment().keep_minutes == 0.5
    monkeypatch.setenv(f"NOGAM_{name}", text)
    with pytest.raises(InputError, match=f"NOGAM_{name} is '{text}'"):
        Limits.from_environment()


def estimates(seconds, fractions):
    """The time left at each second of a run whose bar passes through these points."""
    times = list(range(1, seconds[-1]))
    reports = [Progress(np.interp(time, seconds, fractions), "") for time in times]
    job = Job(times=times, reports=reports)
    return {time: left for time in times if (left := job.seconds_left(time)) is not None}


def test_the_time_left_is_given_at_a_steady_pace():
    assert estimates([0, 100], [0, 1]) == pytest.approx({at: 100 - at for at in range(20, 100)})


@pytest.mark.parametrize(
    ("seconds", "fractions"),
    [([0, 25, 35, 60], [0, 0.05, 0.8, 1]), ([0, 2, 200], [0, 0.7, 1])],
    ids=["slow start", "quick start"],
)
def test_the_time_left_is_not_guessed_when_the_stages_differ_in_pace(seconds, fractions):
    assert estimates(seconds, fractions) == {}


def test_a_running_job_holds_its_latest_partial_answer_alone(queue):
    job = queue.submit(work.answer_in_parts, (), {})
    until(lambda: len(job.reports) == 3)
    assert job.partial == ["a", "b"]
    assert [report.partial for report in job.reports] == [None] * 3


def test_a_page_is_drawn_again_when_a_partial_answer_comes_after_it_has_looked():
    def page():
        import streamlit as st

        from nogam.result import Progress
        from nogam.ui.jobs import background
        from tests.ui import work

        if not background.running("parts"):
            background.start("parts", work.wait)
        st.session_state.setdefault("shown", []).append(background.partial_answer("parts"))
        if st.session_state["shown"] == [None]:
            background.pending("parts").take(Progress(0.1, "", partial="a"))
        background.watch("parts")
        background.forget("parts")

    app = AppTest.from_function(page).run(timeout=PATIENCE_SECONDS)
    assert app.session_state["shown"] == [None, "a"]


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/", {"memory.max": 2**28}),
        ("0::/class/app", {"class/memory.max": 2**28, "class/app/memory.max": "max"}),
        ("5:cpu:/x\n4:memory:/docker/x", {"memory/memory.limit_in_bytes": 2**28}),
    ],
)
def test_a_containers_limit_is_the_memory_that_is_there(tmp_path, membership, files):
    assert usable_memory(tmp_path) == psutil.virtual_memory().total
    files = {f"sys/fs/cgroup/{name}": limit for name, limit in files.items()}
    for name, text in (files | {"proc/self/cgroup": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert usable_memory(tmp_path) == 2**28


@pytest.mark.parametrize(
    ("megabytes", "expected"), [(2700, (1, 1350, 675)), (64_000, (4, 4096, 4096))]
)
def test_the_default_limits_follow_the_memory(monkeypatch, megabytes, expected):
    monkeypatch.setattr("nogam.ui.jobs.limits.usable_memory", lambda: megabytes * 2**20)
    monkeypatch.setattr("nogam.ui.jobs.limits.cpu_count", lambda: 8)
    assert (Limits().workers, Limits().job_mb, Limits().tables_mb) == expected


def test_on_macos_a_childs_memory_counts_without_the_privileged_call(queue, monkeypatch):
    job, pids = spinning(queue)
    worker = queue._tickets[job].worker
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "darwin")
        patch.setattr(psutil.Process, "memory_full_info", lambda _: pytest.fail("it may block"))
        assert worker.memory() > psutil.Process(pids[0]).memory_info().rss


def test_a_duplicate_shares_tables_but_no_choices_and_no_running_job(queue):
    visits = Visits(3600)
    first, table = visits.begin(), np.ones(3)
    source = Source("a.csv", 1, table, upload=Upload("a.csv", b"a"))
    running, _ = spinning(queue)
    first.state |= {"bench": Workbench(source), "done": Job(source, "done"), "running": running}
    second = visits.duplicate(first)
    bench = second.state["bench"]
    assert bench.source is second.state["done"].stamp is not source
    assert bench.source.table is table and bench.source.upload is source.upload
    bench.draft.rules.append(("required", "a", "b"))
    queue.cancel(second.state["running"])
    visits.erase(second)
    assert (first.state["bench"].draft.rules, running.state) == ([], "running")


def test_workers_end_with_a_server_that_is_killed():
    script = (
        "import time; from nogam.ui.jobs.server import server; from tests.ui import work\n"
        "job = server().queue.submit(work.spin_with_a_child, (), {})\n"
        "while job.active and not job.reports: time.sleep(0.01)\n"
        "print(*job.reports[0], flush=True); time.sleep(300)"
    )
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT, stdout=subprocess.PIPE) as host:
        pids = list(map(int, host.stdout.readline().split()))
        host.kill()
    assert len(pids) == 2
    until(lambda: gone(pids))
