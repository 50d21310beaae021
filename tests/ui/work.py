"""Functions for a worker process to run."""

import os
import subprocess
import sys
import threading

import numpy as np

from nogam.errors import InputError
from nogam.result import Progress


def count(to, progress):
    print("a job may print")
    for number in range(to):
        progress(number)
    return to, os.getpid()


def answer_in_parts(progress):
    for part in (["a"], ["a", "b"], None):
        progress(Progress(0.5, "", partial=part))
    wait(progress)


def wait(progress):
    threading.Event().wait()


def spin_with_a_child(progress):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"])
    progress((os.getpid(), child.pid))
    while True:
        sum(range(10**8))


def hoard_in_a_child(progress):
    hoard = "import time; held = b'x' * (600 * 2**20); time.sleep(300)"
    child = subprocess.Popen([sys.executable, "-c", hoard])
    progress((os.getpid(), child.pid))
    child.wait()


def table(megabytes, progress):
    return np.ones(megabytes * 2**17)


def fail(error, progress):
    raise error


def refuse(progress):
    raise InputError("Column 'a' is empty. Leave it out.")
