import subprocess
import sys
import time

import psutil
import pytest

from nogam.errors import InputError
from nogam.ui.jobs.queue import DIED, JobQueue
from tests.pages.driving import PATIENCE_SECONDS, ROOT
from tests.ui import work


@pytest.fixture
def queue():
    opened = JobQueue(workers=1, waiting=2, grace=0.2)
    yield opened
    opened.close()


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


def test_a_job_that_nobody_wants_is_cancelled(queue):
    visitors = ["here"]
    job, pids = spinning(queue, wanted=lambda: bool(visitors))
    visitors.clear()
    assert ended(job).state == "cancelled"
    until(lambda: gone(pids))


def test_workers_end_with_a_server_that_is_killed():
    script = (
        "import time; from nogam.ui.jobs.queue import JobQueue; from tests.ui import work\n"
        "job = JobQueue(1, 1, 1).submit(work.spin_with_a_child, (), {})\n"
        "while job.active and not job.reports: time.sleep(0.01)\n"
        "print(*job.reports[0], flush=True); time.sleep(300)"
    )
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT, stdout=subprocess.PIPE) as host:
        pids = list(map(int, host.stdout.readline().split()))
        host.kill()
    assert len(pids) == 2
    until(lambda: gone(pids))
