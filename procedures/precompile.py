"""Compiling kernels on another core, before they are needed. numba compiles one at a time in a process."""

import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from graphlode.procedures.declaration import get_procedure
from graphlode.procedures.shared.kernel_cache import folder_of
from graphlode.procedures.work import available_cores

# Mining the example reaches the kernels that a small graph needs.
_SCRIPT = """
import pathlib, sys, graphlode
for name, done in zip(sys.argv[1::2], sys.argv[2::2]):
    graphlode.mine(name, graphlode.example_path("cafes"), threads=1)
    pathlib.Path(done).parent.mkdir(parents=True, exist_ok=True)
    pathlib.Path(done).touch()
"""


@contextmanager
def compiling(procedures: Sequence[str]) -> Iterator[None]:
    """While the block runs, another process compiles those of some procedures that are not yet."""
    waiting = [word for name in procedures if not _done(name).exists() for word in (name, str(_done(name)))]
    child = None
    if waiting and available_cores() > 1:
        with suppress(OSError):  # The block then compiles them itself.
            child = subprocess.Popen(
                [sys.executable, "-P", "-c", _SCRIPT, *waiting],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"POLARS_MAX_THREADS": "1"},
            )
    try:
        yield
    finally:
        if child:
            child.kill()  # numba stores each kernel whole or not at all.
            child.wait()


def _done(procedure: str) -> Path:
    return folder_of(get_procedure(procedure).function.partition(":")[0]) / "precompiled"
