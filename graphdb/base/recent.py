"""Keeping what is costly to make for a while."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")
# Changes that neither the key nor the version shows are noticed after this long.
REMEMBER_SECONDS = 600
# A value that took longer to make outlasts its version for some times as long. Otherwise a large database
# that is never still would be read again for every request.
SLOW_SECONDS, TIMES_AS_LONG = 10, 5


class _Kept(NamedTuple, Generic[T]):
    value: T
    version: object
    current_until: float
    expiry: float


class Recent(Generic[T]):
    """The last few values made. Each is made once, however many ask for it at a time."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._values: OrderedDict[Hashable, _Kept[T]] = OrderedDict()
        self._making = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], T], version: object = None) -> T:
        """The value that is kept under `key`, made anew if its `version`, such as a commit, has changed."""
        if (kept := self._fresh(key, version)) is None:
            with self._making:
                if (kept := self._fresh(key, version)) is None:
                    start, value, end = time.monotonic(), make(), time.monotonic()
                    grace = TIMES_AS_LONG * (end - start) if end - start > SLOW_SECONDS else 0
                    kept = self._values[key] = _Kept(value, version, end + grace, end + REMEMBER_SECONDS)
                    self._values.move_to_end(key)
                    if len(self._values) > self._size:
                        self._values.popitem(last=False)
        return kept.value

    def _fresh(self, key: Hashable, version: object) -> _Kept[T] | None:
        kept, now = self._values.get(key), time.monotonic()
        return (
            kept if kept and now < (kept.expiry if kept.version == version else kept.current_until) else None
        )
