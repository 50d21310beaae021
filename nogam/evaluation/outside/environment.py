"""The environment that holds the outside peers' packages, and the process that runs in it."""

from __future__ import annotations

import atexit
import json
import os
import subprocess
import sys
import threading
from functools import cache
from pathlib import Path
from typing import Any

from nogam.errors import InputError
from nogam.numerics import Array

_REQUIREMENTS = Path(__file__).with_name("requirements.txt")
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_REMEDY = "Install them with `nogam benchmark --install-peers`"

_asking = threading.Lock()


def folder() -> Path:
    """Where the environment is, or would be."""
    return Path(os.environ.get("NOGAM_PEERS") or Path.home() / ".cache" / "nogam" / "peers")


def installed() -> bool:
    """Whether the environment is whole, and has the versions that this release asks for."""
    receipt = folder() / _REQUIREMENTS.name
    return receipt.is_file() and receipt.read_bytes() == _REQUIREMENTS.read_bytes()


def check_installed() -> None:
    """Refuse to go on without the environment."""
    if not installed():
        raise InputError(
            f"PC, DirectLiNGAM, BOSS and TOPIC need their own packages, which are not in "
            f"'{folder()}'. {_REMEDY}, or choose other methods."
        )


def install() -> None:
    """Make the environment, or bring it up to date. pip reports to the terminal."""
    place = folder()
    taken = place.exists() and (not place.is_dir() or any(place.iterdir()))
    if taken and not (place / "nogam-peers").exists():
        raise InputError(f"'{place}' holds something else. Set NOGAM_PEERS to a new folder.")
    place.mkdir(parents=True, exist_ok=True)
    (place / "nogam-peers").touch()
    for command in (
        [sys.executable, "-m", "venv", str(place)],
        [_python(place), "-m", "pip", "install", "--quiet", "-r", str(_REQUIREMENTS)],
    ):
        if subprocess.run(command, env=_variables(), check=False).returncode:
            raise InputError(
                "The peers could not be installed, for the reason above. They need Python 3.11 "
                "or 3.12, and a package index. The same command tries again."
            )
    (place / _REQUIREMENTS.name).write_bytes(_REQUIREMENTS.read_bytes())


def ask(method: str, values: Array, seed: int, **options: Any) -> dict[str, Any]:
    """The answer of `serve.py`. Its process stays for the next request, as it is slow to start."""
    check_installed()
    request = json.dumps({"method": method, "values": values.tolist(), "seed": seed, **options})
    with _asking:
        process = _server(folder())
        assert process.stdin and process.stdout
        line = ""
        try:
            print(request, file=process.stdin, flush=True)
            line = process.stdout.readline()
        except OSError:
            pass
        finally:
            if not line:  # after an interruption its answer would go to the next request
                process.kill()
                _server.cache_clear()
    if not line:
        raise InputError(f"The peers' process ended without an answer. {_REMEDY} again.")
    answer: dict[str, Any] = json.loads(line)
    if "error" in answer:
        raise InputError(f"Its package stopped with {answer['error']}")
    return answer


@cache
def _server(place: Path) -> subprocess.Popen[str]:
    command = [_python(place), "-I", str(Path(__file__).with_name("serve.py"))]
    pipe = subprocess.PIPE
    process = subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True, env=_variables()
    )
    atexit.register(process.kill)
    return process


def _python(place: Path) -> str:
    return str(place / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def _variables() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | _ONE_THREAD
