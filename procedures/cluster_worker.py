"""What runs on a Dask worker.

The input that the slices of a map share is written once on each machine, to a private temporary file. Its
arrays are mapped from there, so that all workers on that machine use one copy of them.
"""

import atexit
import ctypes
import mmap
import os
import pickle
import pkgutil
import platform
import tempfile
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from graphlode.procedures.shared.types import Flag

# Arrays begin at a cache line, as they do where they were made.
_ALIGNMENT = 64
# Parameters of `mallopt`.
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3

# The unpacked inputs of the maps under way, and a stop flag for every map seen.
_inputs: dict[str, Any] = {}
_flags: dict[str, Flag] = {}
_lock = threading.Lock()


def packed(shared: Any) -> bytes:
    """The length of a header, the header, and then the memory of each array."""
    buffers: list[pickle.PickleBuffer] = []
    rest = pickle.dumps(shared, protocol=5, buffer_callback=buffers.append)
    header = pickle.dumps((rest, [buffer.raw().nbytes for buffer in buffers]))
    parts = [memoryview(len(header).to_bytes(8) + header), *(buffer.raw() for buffer in buffers)]
    return b"".join(piece for part in parts for piece in (part, bytes(-len(part) % _ALIGNMENT)))


def has_input(token: str) -> bool:
    """Whether this machine has the shared input of the map that `token` names."""
    return _path(token).exists()


def keep_input(token: str, content: bytes) -> None:
    """Save a map's shared input, for all workers of this machine."""
    handle, partial = tempfile.mkstemp(prefix="graphlode-")
    with os.fdopen(handle, "wb") as file:
        file.write(content)
    Path(partial).replace(_path(token))
    atexit.register(forget, token)


def run_slices(name: str, token: str, pieces: bytes) -> bytes | str:
    """The pickled results; or this worker's address, if its machine lacks the input."""
    from distributed import get_worker

    _reuse_freed_memory()
    with _lock:
        if token not in _inputs:
            try:
                _inputs[token] = _unpacked(_path(token))
            except FileNotFoundError:
                return str(get_worker().address)
        shared = _inputs[token]
    task = pkgutil.resolve_name(name)
    return pickle.dumps([task(shared, piece, _flag(token)) for piece in pickle.loads(pieces)], protocol=5)


def stop(token: str) -> None:
    """Ask a map's running slices to return what they have."""
    _flag(token).fill(1)


def forget(token: str) -> None:
    """Stop a map's slices, and delete its shared input."""
    with _lock, suppress(OSError):
        stop(token)
        _inputs.pop(token, None)
        _path(token).unlink()


@cache
def _reuse_freed_memory() -> None:
    """Dask has glibc hand back all freed memory at once, so that every new array begins with page faults.

    That doubles the time of numpy's work. These are the limits up to which glibc would go by itself.
    """
    if platform.libc_ver()[0] == "glibc":
        libc = ctypes.CDLL(None)
        libc.mallopt(_MMAP_THRESHOLD, 32 << 20)
        libc.mallopt(_TRIM_THRESHOLD, 64 << 20)


def _flag(token: str) -> Flag:
    return _flags.setdefault(token, np.zeros(1, np.uint8))


def _path(token: str) -> Path:
    user = os.getuid() if hasattr(os, "getuid") else ""
    return Path(tempfile.gettempdir(), f"graphlode-{user}-{token}")


def _unpacked(path: Path) -> Any:
    """Copy on write keeps the arrays writable. Kernels would compile anew for read-only ones."""
    with path.open("rb") as file:
        memory = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY))
    end = 8 + int.from_bytes(memory[:8])
    rest, sizes = pickle.loads(memory[8:end])
    buffers = []
    for size in sizes:
        start = end + -end % _ALIGNMENT
        end = start + size
        buffers.append(memory[start:end])
    return pickle.loads(rest, buffers=buffers)
