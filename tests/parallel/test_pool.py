import os
import threading
import time

import pytest
from threadpoolctl import threadpool_info

from nogam.parallel import Pool, pool

WAITING = []


def meet(state, folder, item):
    """Wait until two processes have each taken a task, and note this one in the cache."""
    (folder / str(os.getpid())).touch()
    while len(list(folder.iterdir())) < 2:
        time.sleep(0.01)
    seen = set(state["cache"])
    state["cache"][item] = os.getpid()
    return item, os.getpid(), seen


def die_in_a_worker(state, folder, caller, item):
    meet(state, folder, item)
    if os.getpid() != caller:
        os._exit(1)
    return item


def stall_in_a_worker(state, caller, item):
    """The caller's own task lasts until the worker has taken the other."""
    while os.getpid() != caller or not WAITING[0].empty():
        time.sleep(0.01)
    return item


def refuse(state, folder, item):
    meet(state, folder, item)
    raise ValueError("no such item")


def threads_of_a_worker(state, folder, caller, item):
    meet(state, folder, item)
    return set() if os.getpid() == caller else {each["num_threads"] for each in threadpool_info()}


def two_cores():
    cache = {}
    return Pool({"cache": cache}, 2, cache)


def test_two_processes_share_the_tasks_and_the_cache(tmp_path_factory):
    with two_cores() as both:
        items, processes, _ = zip(*both.map(meet, "ab", tmp_path_factory.mktemp("a")), strict=True)
        assert items == ("a", "b") and len(set(processes)) == 2 and os.getpid() in processes
        assert both.state["cache"] == dict(zip(items, processes, strict=True))
        again = both.map(meet, "cd", tmp_path_factory.mktemp("b"))
        assert all(seen >= {"a", "b"} for *_, seen in again)


def test_a_worker_has_one_blas_thread(tmp_path):
    with two_cores() as both:
        assert set.union(*both.map(threads_of_a_worker, "ab", tmp_path, os.getpid())) == {1}


def test_the_task_of_a_worker_that_dies_falls_to_the_caller(tmp_path):
    with two_cores() as both:
        assert list(both.map(die_in_a_worker, "abc", tmp_path, os.getpid())) == [*"abc"]


def test_the_task_of_a_stuck_worker_falls_to_the_caller(tmp_path_factory, monkeypatch):
    with two_cores() as both:
        list(both.map(meet, "ab", tmp_path_factory.mktemp("started")))
        monkeypatch.setattr(pool, "_PATIENCE", 0.2)
        WAITING[:] = [both._waiting]
        assert list(both.map(stall_in_a_worker, "cd", os.getpid())) == [*"cd"]


def test_an_error_in_a_task_reaches_the_caller(tmp_path):
    with two_cores() as both, pytest.raises(ValueError, match="no such item"):
        list(both.map(refuse, "ab", tmp_path))


def test_the_caller_goes_on_alone_if_no_process_can_start(monkeypatch):
    refused = threading.Event()

    def refuse_to_start(*_, **__):
        refused.set()
        raise BlockingIOError

    monkeypatch.setattr(pool, "ProcessPoolExecutor", refuse_to_start)
    monkeypatch.setattr(pool, "_workers", {})
    with Pool(2, 3) as alone:
        assert refused.wait(60)
        assert list(alone.map(pow, range(4))) == [1, 2, 4, 8]


def test_short_work_starts_no_process(monkeypatch):
    started = []
    monkeypatch.setattr(pool, "ProcessPoolExecutor", lambda *_, **__: started.append(1))
    monkeypatch.setattr(pool, "_workers", {})
    monkeypatch.setattr(pool, "_WORTH_STARTING", 600)
    before = set(threading.enumerate())
    with Pool(2, 2) as short:
        feeders = set(threading.enumerate()) - before
        assert list(short.map(pow, range(3))) == [1, 2, 4]
    for feeder in feeders:
        feeder.join()
    assert feeders and not started
