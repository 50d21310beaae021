import os
import signal
import socket
import sys
import time
from functools import partial

import cloudpickle
import numpy as np
import psutil
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from nogam.errors import InputError
from nogam.parallel import run_tasks
from tests.cluster import two_workers

cloudpickle.register_pickle_by_value(sys.modules[__name__])


class Stop(Exception):
    pass


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def blas_threads(_):
    return {pool["num_threads"] for pool in threadpool_info()}


def sign_and_wait(folder, table, task):
    """Leaves its process id, then holds its worker until the gate opens."""
    (folder / f"{os.getpid()}.pid").touch()
    if task:
        wait_until((folder / "gate").exists)
    return table[task], os.getpid()


def signed(folder):
    return {int(path.stem) for path in folder.glob("*.pid")}


@pytest.fixture(scope="module")
def cluster():
    with two_workers() as running:
        yield running


@pytest.mark.parametrize("workers", [1, 2])
def test_answers_keep_the_order_of_the_tasks(workers):
    reports = []
    assert run_tasks(abs, [-3, 2, -1], workers=workers, progress=reports.append) == [3, 2, 1]
    assert [report.fraction for report in reports] == [0, 1 / 3, 2 / 3, 1]
    assert reports[1].message == "1 of 3 runs done"


@pytest.mark.parametrize("workers", [1, 2])
def test_a_task_has_one_blas_thread_and_the_caller_keeps_its_own(workers):
    with threadpool_limits(2):
        assert run_tasks(blas_threads, range(2), workers=workers) == [{1}, {1}]
        assert blas_threads(None) == {2}


def test_an_answer_arrives_while_an_earlier_task_still_runs(tmp_path):
    arrived = []

    def finished(position, answer):
        arrived.append(position)
        (tmp_path / "gate").touch()

    run_tasks(partial(sign_and_wait, tmp_path, "ab"), [1, 0], workers=2, finished=finished)
    assert arrived == [1, 0]


def test_cancelling_stops_the_busy_workers(tmp_path, recwarn):
    def cancel(position, answer):
        wait_until(lambda: len(signed(tmp_path)) == 2)
        raise Stop

    with pytest.raises(Stop):
        run_tasks(partial(sign_and_wait, tmp_path, "abcd"), range(4), workers=2, finished=cancel)
    wait_until(lambda: not any(map(psutil.pid_exists, signed(tmp_path))))
    assert not recwarn


def test_a_local_worker_that_dies_gives_a_message():
    with pytest.raises(InputError, match="worker process died"):
        run_tasks(os._exit, [1, 1], workers=2)


def test_a_cluster_passes_on_answers_and_errors(cluster):
    address = cluster.scheduler_address
    assert run_tasks(blas_threads, range(3), scheduler=address) == [{1}] * 3
    with pytest.raises(ValueError, match="invalid literal"):
        run_tasks(int, ["1", "one"], scheduler=address)


def test_cancelling_empties_the_cluster(cluster, tmp_path):
    def cancel(position, answer):
        raise Stop

    work = partial(sign_and_wait, tmp_path, range(20))
    with pytest.raises(Stop):
        run_tasks(work, [0, 0, *range(2, 20)], scheduler=cluster.scheduler_address, finished=cancel)
    wait_until(lambda: not cluster.scheduler.tasks)
    (tmp_path / "gate").touch()


def test_a_cluster_finishes_when_a_worker_is_stopped_midway(cluster, tmp_path):
    stopped = []

    def stop_a_worker(position, answer):
        if not stopped:
            wait_until(lambda: len(signed(tmp_path)) == 2)
            stopped.append(answer[1])
            os.kill(answer[1], signal.SIGKILL)
            (tmp_path / "gate").touch()

    tasks = [0, 0, *range(1, 9)]
    work = partial(sign_and_wait, tmp_path, np.arange(10_000))
    answers = run_tasks(work, tasks, scheduler=cluster.scheduler_address, finished=stop_a_worker)
    assert [value for value, _ in answers] == tasks
    assert not {pid for _, pid in answers[2:]} & {os.getpid(), *stopped}


def test_an_address_with_no_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr("nogam.parallel.tasks._CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{silent.getsockname()[1]}", " "):
            with pytest.raises(InputError, match="No Dask scheduler answers"):
                run_tasks(abs, [1], scheduler=address)


def test_a_cluster_without_dask_names_the_extra(cluster, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="`dask` extra"):
        run_tasks(abs, [1], scheduler=cluster.scheduler_address)


def test_workers_beside_a_scheduler_are_refused(cluster):
    with pytest.raises(InputError, match="not both"):
        run_tasks(abs, [1], workers=2, scheduler=cluster.scheduler_address)
