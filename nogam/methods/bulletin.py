"""A list of messages that forked processes add to, and all read in the same order."""

from __future__ import annotations

import os
import pickle
import sys
from collections.abc import Iterator
from typing import Any

_HEAD = 4  # bytes, for a message's length


class Bulletin:
    """It lives in memory, and no writer ever waits for a reader. OSError if there can be none."""

    def __init__(self) -> None:
        if sys.platform != "linux" or not hasattr(os, "memfd_create"):
            raise OSError("Forking is safe on Linux only.")
        import fcntl

        self._file, self._read = os.memfd_create("nogam"), 0
        fcntl.fcntl(self._file, fcntl.F_SETFL, os.O_APPEND)

    def post(self, *message: Any) -> None:
        data = pickle.dumps(message)
        os.write(self._file, len(data).to_bytes(_HEAD, "big") + data)

    def news(self) -> Iterator[tuple[Any, ...]]:
        """The messages that this process has not read, but for one that is half written."""
        data = memoryview(
            os.pread(self._file, os.fstat(self._file).st_size - self._read, self._read)
        )
        while (end := _HEAD + int.from_bytes(data[:_HEAD], "big")) <= len(data):
            self._read += end
            yield pickle.loads(data[_HEAD:end])
            data = data[end:]

    def close(self) -> None:
        os.close(self._file)
