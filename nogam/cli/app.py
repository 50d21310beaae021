"""`nogam app`: serve the app."""

import os
import subprocess
import sys
from pathlib import Path

import click


def app_script() -> Path:
    """The router: a wheel's own copy, or the checkout's. Its settings lie beside it."""
    package = Path(__file__).resolve().parents[1]
    packed = package / "_app" / "app.py"
    return packed if packed.exists() else package.parent / "app.py"


@click.command()
@click.option(
    "--port",
    type=click.IntRange(1, 65535),
    help="The port to listen on.  [default: the first free one from 8501]",
)
def command(port: int | None) -> None:
    """Serve the app on 127.0.0.1."""
    # -P: a stray file such as random.py in the user's folder must not shadow a module.
    arguments = [sys.executable, "-P", "-m", "streamlit", "run", str(app_script())]
    if port is not None:
        arguments.append(f"--server.port={port}")
    if sys.platform == "win32":
        sys.exit(subprocess.call(arguments))
    os.execv(sys.executable, arguments)
