"""Dense linear algebra whose results do not depend on the number of threads."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from threadpoolctl import threadpool_limits

_lock = threading.Lock()
_limit = ExitStack()
_users = 0


@contextmanager
def serial_blas() -> Iterator[None]:
    """Keep BLAS and OpenMP to one thread, since more would add up in another order.

    Only libraries that are loaded can be limited, so import them first. BLAS has one limit for the
    process, which stays until the last of several runs is done.
    """
    global _users
    with _lock:
        _limit.enter_context(threadpool_limits(1, "blas"))
        _users += 1
    try:
        with threadpool_limits(1, "openmp"):
            yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limit.close()
