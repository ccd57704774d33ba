"""Running the slices of `Work.map` on a Dask cluster, with the same kernels.

Everything travels as pickled bytes. Dask would otherwise take tuples apart, hand back read-only
arrays, for which kernels compile anew, and send kernels by value, without their cache.
"""

import pickle
import threading
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import NotFoundError, UnavailableError, UsageError
from graphlode.procedures import cluster_worker
from graphlode.procedures.declaration import Parameters
from graphlode.procedures.shared.types import Flag
from graphlode.procedures.work import Result, Shared, Slice, Work

CONNECT_SECONDS = 10
# Each task costs the client, the scheduler and a worker some milliseconds, so many slices go as one.
TASKS_A_THREAD = 16


@contextmanager
def open_work(parameters: Parameters, scheduler: str | None, control: Control) -> Iterator[Work]:
    """Work on local threads, or on the cluster at `scheduler`."""
    if scheduler is None:
        yield Work(parameters.threads, parameters.time_limit, control)
        return
    try:
        import distributed
    except ImportError:
        raise NotFoundError("--scheduler needs Dask: install graphlode with its `cluster` extra.") from None
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise UsageError(f"--scheduler takes an address such as tcp://host:8786: {error}.") from None
    except OSError:
        raise UnavailableError(f"Cannot reach a Dask scheduler at {scheduler}.") from None
    with client:
        if not (threads := sum(client.nthreads().values())):
            raise UnavailableError(f"The cluster at {scheduler} has no workers.")
        yield _ClusterWork(client, parameters.threads or threads, parameters.time_limit, control)


class _ClusterWork(Work):
    def __init__(self, client: Any, threads: int, time_limit: float | None, control: Control) -> None:
        super().__init__(threads, time_limit, control)
        self._client = client

    def _slices_a_task(self, slices: int) -> int:
        return slices // (TASKS_A_THREAD * self.threads) + 1

    @contextmanager
    def _pool(
        self, task: Callable[[Shared, Slice, Flag], Result], shared: Shared
    ) -> Iterator[tuple[Callable[[Sequence[Slice]], Future[list[Result]]], Callable[[], None]]]:
        job = _Map(self._client, f"{task.__module__}:{task.__qualname__}", shared)
        try:
            yield job.submit, job.stop
        finally:
            job.close()


class _Map:
    """One call of `Work.map`. A machine is sent the shared input when a slice finds it missing there."""

    def __init__(self, client: Any, task: str, shared: Any) -> None:
        self._client, self._task, self._shared = client, task, shared
        self._token = uuid.uuid4().hex
        self._remote: set[Any] = set()  # Dask drops the tasks that nobody refers to.
        self._sending = threading.Lock()
        self._closed = False

    def submit(self, piece: Any) -> Future[Any]:
        local: Future[Any] = Future()
        local.set_running_or_notify_cancel()
        self._start(pickle.dumps(piece), local)
        return local

    def stop(self) -> None:
        self._tell_all(cluster_worker.stop)

    def close(self) -> None:
        with self._sending:
            self._closed = True
        self._tell_all(cluster_worker.forget)

    def _start(self, piece: bytes, local: Future[Any]) -> None:
        def settle(done: Any) -> None:
            try:
                if isinstance(answer := done.result(), bytes):
                    local.set_result(pickle.loads(answer))
                elif self._send_input(answer):
                    self._start(piece, local)
            except BaseException as error:
                local.set_exception(UnavailableError(f"The cluster could not mine a slice: {error!r}"))
            self._remote.discard(done)

        future = self._client.submit(cluster_worker.run_slices, self._task, self._token, piece, pure=False)
        self._remote.add(future)
        future.add_done_callback(settle)

    def _send_input(self, worker: str) -> bool:
        """False once the map has ended. If the worker has died meanwhile, the slice goes to another."""
        run = partial(self._client.run, workers=[worker])
        with self._sending:
            try:
                if not self._closed and not run(cluster_worker.has_input, self._token)[worker]:
                    run(cluster_worker.keep_input, self._token, cluster_worker.packed(self._shared))
            except OSError:
                if worker in self._client.nthreads():
                    raise
        return not self._closed

    def _tell_all(self, function: Callable[[str], None]) -> None:
        with suppress(OSError):  # The scheduler may be what failed.
            self._client.run(function, self._token, on_error="ignore")
