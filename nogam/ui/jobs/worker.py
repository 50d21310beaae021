"""A process that runs one function after another, and the handle that the app holds on it.

`multiprocessing` would run the main module again in each child, and under Streamlit that is
the page. So a worker is a plain subprocess that trades pickles with its parent over pipes.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from queue import SimpleQueue
from typing import IO, Any, Literal

import psutil

from nogam.errors import InputError
from nogam.ui.jobs.limits import LimitError, Room

Kind = Literal["call", "progress", "done", "failed", "limited"]
Call = tuple[Callable[..., Any], tuple[Any, ...], dict[str, Any]]

DIED = (
    "The worker process ended before it had an answer, perhaps for lack of memory. "
    "Run again, with fewer rows or columns if it happens twice."
)
_SECONDS_TO_TIDY = 1.0


class Worker:
    """Starts at once, so that its imports are done before the first job comes."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={
                "PYTHONWARNINGS": "ignore:resource_tracker",  # its tidying after a cancel is meant
                **os.environ,
                "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
            },
            start_new_session=True,
        )
        self._killed = False

    @property
    def alive(self) -> bool:
        return not self._killed and self._process.poll() is None

    def memory(self) -> int:
        """The resident bytes of the process and all that it started."""
        total = 0
        with suppress(psutil.Error):
            process = psutil.Process(self._process.pid)
            total += process.memory_info().rss
            for child in process.children(recursive=True):
                with suppress(psutil.Error):
                    total += _own_bytes(child)
        return total

    def run(self, call: Call, report: Callable[[Any], None], room: Room, owner: object) -> Any:
        """The value of the call. It takes up `room` while it lives, or else while `owner` does.

        Raises:
            InputError: the function's own, or a plain message on any other fault.
            LimitError: the process died or ran out of memory, or the value has no room.
        """
        orders, replies = self._process.stdin, self._process.stdout
        assert orders is not None and replies is not None
        try:
            _send(orders, "call", call)
            while (header := pickle.load(replies))[0] == "progress":
                report(pickle.loads(replies.read(header[1])))
            kind, size = header
            tie = room.claim(size)
            value = pickle.loads(replies.read(size))
        except BaseException as error:
            self.kill()
            if isinstance(error, OSError | EOFError | pickle.UnpicklingError):
                raise LimitError(DIED) from None
            raise
        if kind != "done":
            raise (LimitError if kind == "limited" else InputError)(value)
        tie(value if type(value).__weakrefoffset__ else owner)
        return value

    def kill(self) -> None:
        """End the process and all that it started."""
        if not self._killed:
            self._killed = True
            _kill_tree(self._process.pid)

    def close(self) -> None:
        """Kill it and release its pipes. Nothing may be reading from `run`."""
        self.kill()
        with suppress(OSError), self._process:
            pass


def plainly(function: Callable[..., Any], /, *args: Any, progress: object, **kwargs: Any) -> Any:
    """Call a function that reports no progress."""
    return function(*args, **kwargs)


def _own_bytes(child: psutil.Process) -> int:
    """A child's resident bytes, on Linux without those that a fork shares with its parent.

    On macOS the call that tells them apart needs privileges, and can block.
    """
    if sys.platform == "linux":
        with suppress(psutil.AccessDenied):
            return int(child.memory_full_info().uss)
    return int(child.memory_info().rss)


def _kill_tree(pid: int) -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True)
        return

    def send(number: int) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, number)

    # SIGTERM ends Python at once, even inside NumPy. It spares only joblib's resource tracker,
    # which then deletes the run's shared memory.
    send(signal.SIGTERM)
    follow_up = threading.Timer(_SECONDS_TO_TIDY, send, [signal.SIGKILL])
    follow_up.daemon = True
    follow_up.start()


def _send(pipe: IO[bytes], kind: Kind, value: object) -> None:
    """The size goes first, so that the other side can refuse what it has no room for."""
    message = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    pipe.write(pickle.dumps((kind, len(message))))
    pipe.write(message)
    pipe.flush()


def _listen(orders: IO[bytes], calls: SimpleQueue[bytes]) -> None:
    """Pass calls on. The pipe closes when the app ends, however it ends, and so does this."""
    try:
        while True:
            calls.put(orders.read(pickle.load(orders)[1]))
    finally:
        _kill_tree(os.getpid())


def _serve() -> None:
    orders, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # A job that prints or reads must not touch the pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    calls: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(orders, calls), daemon=True).start()
    import_module("nogam.ui.jobs.tasks")  # while no job is waiting
    lock = threading.Lock()

    def send(kind: Kind, value: object) -> None:
        with lock:
            _send(replies, kind, value)

    def answer() -> None:
        function, args, kwargs = pickle.loads(calls.get())
        send("done", function(*args, progress=lambda report: send("progress", report), **kwargs))

    while True:
        try:
            answer()
        except InputError as error:
            send("failed", str(error))
        except MemoryError:
            send("limited", "The run ran out of memory. Try fewer rows or columns.")
        except Exception as error:
            traceback.print_exc()
            send(
                "failed",
                f"The run failed ({type(error).__name__}: {error}). "
                "The server's log has the details.",
            )


if __name__ == "__main__":
    _serve()
