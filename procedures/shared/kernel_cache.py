"""Keeping compiled kernels between runs, and between installs of the same source.

numba watches only a kernel's own file, so its cache would outlive a change to a step or a tuple elsewhere.
It also keeps the cache beside the source, where a new install loses it. Our cache is in the user's cache
folder instead, under a fingerprint of all the source that a kernel may have been made from.
"""

import hashlib
import os
import re
import shutil
import time
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

from graphlode.graphdb.base.settings import cache_folder

# What no program has used for this long was most likely compiled from an earlier release.
UNUSED_SECONDS = 30 * 24 * 3600

_PACKAGE = "graphlode.procedures"
_FOLDER = Path(__file__).parents[1]
# Parsing every module with `ast` would cost a tenth of a second at each start.
_FROM = re.compile(r"^\s*from ([\w.]+) import (\([^)]*|.*)", re.MULTILINE)
_IMPORT = re.compile(r"^\s*import (.+)", re.MULTILINE)


@cache
def fingerprint(module: str) -> str:
    """It changes with a module, and with all that it imports from the procedures, however deep."""
    sources, waiting = dict[str, str](), [module]
    while waiting:
        if (name := waiting.pop()) not in sources:
            sources[name], imported = _read(name)
            waiting += imported
    return hashlib.sha256("".join(sources.values()).encode()).hexdigest()[:12]


@cache
def folder_of(module: str) -> Path:
    """Where a module's kernels are kept. numba does not tell code with bounds checks from code without."""
    checks = "-checked" if numba.config.BOUNDSCHECK else ""
    name = f"{module.removeprefix(f'{_PACKAGE}.')}-{fingerprint(module)}-{numba.__version__}{checks}"
    folder = _kernels_folder() / name
    with suppress(OSError):  # It is made when the first kernel is stored.
        os.utime(folder)
    return folder


@cache
def _kernels_folder() -> Path:
    root = Path(numba.config.CACHE_DIR or cache_folder()) / "kernels"
    with suppress(OSError):  # There is none yet, or another process was quicker.
        for folder in root.iterdir():
            if folder.stat().st_mtime < time.time() - UNUSED_SECONDS:
                shutil.rmtree(folder)
    return root


class _Locator(caching.InTreeCacheLocator):  # type: ignore[misc]
    def __init__(self, function: Any, file: str) -> None:
        super().__init__(function, file)
        self._module = function.__module__

    def get_cache_path(self) -> str:
        return str(folder_of(self._module))

    def get_source_stamp(self) -> str:
        return fingerprint(self._module)


class _Storage(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Storage


def keep_on_disk(compiled: Any) -> None:
    """Give a function of numba's our cache. Where the folder cannot be written, each process compiles it."""
    with suppress(RuntimeError):
        compiled._cache = _Cache(compiled.py_func)


@cache
def _read(module: str) -> tuple[str, list[str]]:
    """A module's source, and the names of ours that it imports. Both are empty if it is no module."""
    path = _FOLDER.joinpath(*module.split(".")[2:])
    if path.is_dir():
        file, package = path / "__init__.py", module
    else:
        file, package = path.with_suffix(".py"), module.rpartition(".")[0]
    if not file.is_file():
        return "", []
    source = file.read_text(encoding="utf-8")
    names = [name for line in _IMPORT.findall(source) for name in re.findall(r"[\w.]+", line)]
    for origin, imported in _FROM.findall(source):
        origin = resolve_name(origin, package)
        names += [origin, *(f"{origin}.{part}" for part in re.findall(r"\w+", imported))]
    return source, [name for name in names if name.startswith(f"{_PACKAGE}.")]
