"""Running a kernel over slices of the work. Threads, progress, cancel and time limit all come from here."""

import copy
import os
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

import numpy as np

from graphlode.graphdb.base.control import Control
from graphlode.procedures.shared.types import Flag

Shared = TypeVar("Shared")
Slice = TypeVar("Slice")
Result = TypeVar("Result")

POLL_SECONDS = 0.05
# Enough slices wait their turn that one slow slice does not leave the other threads idle.
SLICES_AHEAD = 16


def available_cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Silent(Control):
    def __init__(self, control: Control) -> None:
        super().__init__()
        self._control = control

    def check(self) -> None:
        self._control.check()


class Work:
    """The means of one run.

    Attributes:
        incomplete: Whether the time limit cut anything short.
    """

    def __init__(
        self, threads: int | None = None, time_limit: float | None = None, control: Control | None = None
    ) -> None:
        self.threads = threads or available_cores()
        self.control = control or Control()
        self.incomplete = False
        self._deadline = time.monotonic() + (time_limit or np.inf)

    def out_of_time(self) -> bool:
        """For loops outside `map`: raises if cancelled, and is true when they should wrap up."""
        self.control.check()
        self.incomplete |= time.monotonic() > self._deadline
        return self.incomplete

    def part(self, share: float) -> "Work":
        """The same means for a first step, whose time is up after a share of the time that is left."""
        part, now = copy.copy(self), time.monotonic()
        part._deadline = now + share * (self._deadline - now)
        return part

    def without_progress(self) -> "Work":
        """The same means for the steps within one stage, which heed a cancel but report nothing."""
        quiet = copy.copy(self)
        quiet.control = _Silent(self.control)
        return quiet

    def map(
        self,
        task: Callable[[Shared, Slice, Flag], Result],
        shared: Shared,
        slices: Sequence[Slice],
        stage: str,
    ) -> Iterator[Result]:
        """Yield `task(shared, slice, stop)` for each slice, in order.

        The task is a module-level function that releases the GIL and does not change `shared`, since
        it may run in another process. When `stopped(stop)` turns true it returns what it has. After
        the time limit, slices that have not begun are left out.
        """
        size = self._slices_a_task(len(slices))
        groups = [slices[start : start + size] for start in range(0, len(slices), size)]
        self.control.stage(stage, len(groups))
        waiting = iter(groups)
        running: deque[Future[list[Result]]] = deque()
        with self._pool(task, shared) as (submit, stop):
            left = len(groups)
            while left and not self.out_of_time():
                running.extend(map(submit, islice(waiting, SLICES_AHEAD * self.threads - len(running))))
                if wait([running[0]], POLL_SECONDS).done:
                    yield from running.popleft().result()
                    self.control.advance()
                    left -= 1
            stop()
            for future in [future for future in running if not future.cancel()]:
                yield from future.result()

    def _slices_a_task(self, slices: int) -> int:
        """How many of so many slices go to the pool together."""
        return 1

    @contextmanager
    def _pool(
        self, task: Callable[[Shared, Slice, Flag], Result], shared: Shared
    ) -> Iterator[tuple[Callable[[Sequence[Slice]], Future[list[Result]]], Callable[[], None]]]:
        """A function that starts a group of slices, and one that asks the running slices to stop."""
        flag = np.zeros(1, np.uint8)
        pool = ThreadPoolExecutor(self.threads)

        def run(group: Sequence[Slice]) -> list[Result]:
            return [task(shared, piece, flag) for piece in group]

        try:
            yield (lambda group: pool.submit(run, group)), (lambda: flag.fill(1))
        finally:
            flag.fill(1)
            pool.shutdown(wait=False, cancel_futures=True)
