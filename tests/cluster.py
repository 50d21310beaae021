"""A real Dask scheduler with two worker processes, on loopback."""

from contextlib import contextmanager

from distributed import LocalCluster


@contextmanager
def two_workers():
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        yield cluster
