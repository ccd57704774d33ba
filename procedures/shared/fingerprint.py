"""A digest of the source that a compiled kernel may have been made from."""

import hashlib
import re
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (procedures[\w.]*) import (\([^)]*|.*)", re.MULTILINE)


@cache
def fingerprint(module: str) -> str:
    """It changes with a module, and with all that it imports from `procedures`, however deep."""
    sources, waiting = dict[str, str](), [module]
    while waiting:
        if (name := waiting.pop()) not in sources:
            sources[name] = _source(name)
            for origin, imported in _IMPORT.findall(sources[name]):
                waiting.append(origin)
                if _path(origin).is_dir():
                    waiting += (f"{origin}.{part}" for part in re.findall(r"\w+", imported))
    return hashlib.sha256("".join(sources.values()).encode()).hexdigest()[:12]


def _path(module: str) -> Path:
    return _ROOT.joinpath(*module.split("."))


def _source(name: str) -> str:
    """Empty if the name is not that of a module."""
    files = (_path(name) / "__init__.py", _path(name).with_suffix(".py"))
    return next((file.read_text(encoding="utf-8") for file in files if file.is_file()), "")
