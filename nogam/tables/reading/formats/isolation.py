"""Runs a compiled parser in a process of its own, with a bound on its memory and time.

A damaged file can make such a parser ask for more memory than there is, or crash it, and either
would end the process that called it.
"""

from __future__ import annotations

import json
import marshal
import os
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

from nogam.tables.limits import MEGABYTE
from nogam.wording import quoted

_MAIN = """
import contextlib, json, marshal, runpy, sys
script, memory, request = json.loads(sys.argv[1])
with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has the bound
    import resource
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
answer = runpy.run_path(script)["unpack"](sys.stdin.buffer.read(), *request)
sys.stdout.buffer.write(marshal.dumps(answer))
"""
_TIMED_OUT = "it took too long"
# The last is calamine's own refusal.
_TOO_LARGE = ("memory allocation", "MemoryError", "Cell limit exceeded")


class ParserFailure(Exception):
    """The process gave no answer. `said` is its standard error."""

    def __init__(self, said: str) -> None:
        self.said = said
        self.too_large = any(sign in said for sign in _TOO_LARGE)

    def other_cause(self, damage: str) -> str | None:
        """What went wrong, unless the parser crashed or raised an error that matches `damage`."""
        if self.said == _TIMED_OUT:
            return self.said
        last = self.said.strip().rpartition("\n")[2]
        unsupported = re.search("(?i)unsupported|not supported", last)
        is_error = re.match(r"[\w.]+Error: ", last) and (unsupported or not re.search(damage, last))
        return quoted(last.partition(": ")[2], 100) if is_error else None


def unpack_apart(script: str, content: bytes, request: list[Any], memory: int, size: int) -> Any:
    """The answer of `unpack(content, *request)` in a script of this folder.

    It may take `memory` bytes, and a time that fits a file of `size` bytes.
    """
    order = json.dumps([str(Path(__file__).with_name(script)), memory, request])
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-c", _MAIN, order],
            input=content,
            capture_output=True,
            timeout=60 + size / MEGABYTE,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "RUST_BACKTRACE": "0"},
        )
    except subprocess.TimeoutExpired:
        raise ParserFailure(_TIMED_OUT) from None
    if done.returncode:
        raise ParserFailure(done.stderr.decode(errors="replace"))
    return marshal.loads(done.stdout)  # written by the script, not by the file
