"""The reports that the server shows. They are made in the background, one at a time, and kept for a while."""

import contextvars
import threading
from concurrent.futures import Future

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.recent import Recent
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.pull.named_graph import NamedGraph


class Reports:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._made = Recent[Future[str]](8)
        self._making = threading.Lock()
        self._versions: dict[object, object] = {}

    def html(self, named: NamedGraph, *, anew: bool) -> Future[str]:
        """The report on a graph. It is made again if it is asked for `anew` and the data has changed."""
        key = (named.name, named.selections)
        if anew:
            self._versions[key] = self._database.last_commit()
        return self._made.get(key, lambda: self._started(named), self._versions.get(key))

    def _started(self, named: NamedGraph) -> Future[str]:
        future = Future[str]()

        def make() -> None:
            # These load numba and the procedures, which a server without reports does without.
            from graphlode.procedures.report import report_on_database
            from graphlode.rendering.report import report_html

            with self._making:
                try:
                    future.set_result(
                        report_html(report_on_database(self._database, named.selection, Control()))
                    )
                except Exception as error:  # The page that waits for it shows the error.
                    future.set_exception(error)

        # The context says what the caller may see. A daemon does not keep a stopping server waiting.
        threading.Thread(target=contextvars.copy_context().run, args=(make,), daemon=True).start()
        return future
