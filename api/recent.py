"""Keeping what is costly to make for a while."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

T = TypeVar("T")
# Loads and runs are noticed at once; changes made in Cypher after this long.
REMEMBER_SECONDS = 600


class Recent(Generic[T]):
    """The last few values made. Each is made once, however many ask for it at a time."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._values: OrderedDict[Hashable, tuple[float, T]] = OrderedDict()
        self._making = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        if (kept := self._fresh(key)) is None:
            with self._making:
                if (kept := self._fresh(key)) is None:
                    kept = make()
                    self._values[key] = (time.monotonic() + REMEMBER_SECONDS, kept)
                    self._values.move_to_end(key)
                    if len(self._values) > self._size:
                        self._values.popitem(last=False)
        return kept

    def _fresh(self, key: Hashable) -> T | None:
        expiry, value = self._values.get(key, (0, None))
        return value if time.monotonic() < expiry else None
