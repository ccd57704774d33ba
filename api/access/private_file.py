"""A private JSON file that one process changes while another reads it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Generic, TypeVar

from filelock import FileLock
from pydantic import TypeAdapter, ValidationError

from graphlode.graphdb.base.errors import UnavailableError
from graphlode.graphdb.local.java import once_free, write_private

T = TypeVar("T")


class PrivateFile(Generic[T]):
    """Records by key. The file is parsed again only when it has changed."""

    def __init__(self, path: Path, adapter: TypeAdapter[dict[str, T]]) -> None:
        self.path = path
        self._adapter = adapter
        self._last: tuple[object, dict[str, T]] = (None, {})

    def read(self) -> dict[str, T]:
        with self._explained():
            found = once_free(self.path.stat)
            if (version := (found.st_ino, found.st_mtime_ns, found.st_size)) != self._last[0]:
                self._last = (version, self._adapter.validate_json(once_free(self.path.read_bytes)))
            return self._last[1]
        return {}

    @contextmanager
    def changing(self) -> Iterator[dict[str, T]]:
        """The records, which are stored if the block ends without an error."""
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(self.path.with_suffix(".lock")):
            records: dict[str, T] = {}
            with self._explained():
                records = self._adapter.validate_json(self.path.read_bytes())
            yield records
            write_private(self.path, self._adapter.dump_json(records, indent=2).decode())

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except FileNotFoundError:
            pass
        except (OSError, ValidationError) as error:
            cause = error.strerror if isinstance(error, OSError) else "it is damaged"
            raise UnavailableError(
                f"Cannot read {self.path.name} in GRAPHLODE_HOME ({cause}): restore it, or delete it."
            ) from None
