"""Progress and cancellation, passed down to everything that takes long."""

import threading

from graphlode.graphdb.base.errors import CancelledError


class Control:
    """Lets work be cancelled from another thread. Subclass it to show progress; this class is silent.

    Examples:
        >>> class Printing(graphlode.Control):
        ...     def stage(self, description, total=None):
        ...         print(description)
        >>> _ = graphlode.dry_run("edges", graphlode.example_path(), control=Printing())
        Reading
    """

    def __init__(self) -> None:
        self._cancelled = threading.Event()

    def cancel(self) -> None:
        self._cancelled.set()

    def check(self) -> None:
        """Raise `CancelledError` if the work should stop."""
        if self._cancelled.is_set():
            raise CancelledError("Cancelled.")

    def stage(self, description: str, total: int | None = None) -> None:
        """A stage of `total` steps begins, which ends the one before."""

    def advance(self, steps: int = 1) -> None:
        """Some steps of the current stage are done."""

    def committing(self) -> None:
        """The work is about to commit. Killing it from now on may leave its result stored."""

    def say(self, message: str) -> None:
        """Something happened that the user should know of now."""
