"""Opening a database from Python.

The examples of `Connection`'s methods assume that `lode` is a connection, and that the graph `animals` has
been loaded from `example_path()`.
"""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Self

from graphlode.graphdb.base import settings
from graphlode.graphdb.base.control import Control
from graphlode.graphdb.connect import choose_server, open_database
from graphlode.graphdb.local.server import LocalServer
from graphlode.python.catalog import Catalog
from graphlode.python.checking import Checking
from graphlode.python.curation import Curation
from graphlode.python.loading import Loading
from graphlode.python.mining import Mining
from graphlode.python.notebook.progress import with_progress
from graphlode.python.predicting import Predicting
from graphlode.python.profiling import Profiling

if TYPE_CHECKING:
    from graphlode.python.signatures import MineStored


class Connection(Loading, Profiling, Mining, Checking, Predicting, Curation, Catalog):
    """Loads, mines and queries one database. `connect` makes one, and threads may share it.

    Examples:
        >>> with graphlode.connect() as lode:
        ...     lode.query("RETURN 1 + 1 AS sum")
        [{'sum': 2}]
    """

    if TYPE_CHECKING:  # Tells editors that the parameters depend on the procedure.
        mine: MineStored

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Release the connection, as the end of a `with` block does. The server keeps running.

        Examples:
            >>> graphlode.connect().close()
        """
        self._database.close()


@with_progress
def connect(
    uri: str | None = None,
    *,
    username: str | None = None,
    password: str | None = None,
    database: str | None = None,
    migrate: bool = True,
    control: Control | None = None,
) -> Connection:
    """Connect to Neo4j.

    Args:
        uri: The server. By default it is `NEO4J_URI`, or else the local server, which is started if need be.
        username: Who logs in. By default it is `neo4j`, or without `uri` whom the settings name.
        password: That user's password. Without `uri`, it too defaults to the settings.
        database: By default the user's home database, or without `uri` the one in `NEO4J_DATABASE`.
        migrate: Whether to migrate what an earlier release stored. Without that, such a database is refused.
        control: Follows or cancels the start of the local server, and a migration.

    Examples:
        >>> with graphlode.connect() as lode:
        ...     lode.query("RETURN 'ready' AS state")
        [{'state': 'ready'}]
    """
    address = choose_server(uri, username, password, database, control or Control())
    return Connection(open_database(address, control, migrate=migrate))


def local_server(home: str | os.PathLike[str] | None = None) -> LocalServer:
    """The local Neo4j of a home folder, to `start()` or `stop()`.

    Args:
        home: The folder of its data; `GRAPHLODE_HOME` by default.

    Examples:
        >>> graphlode.local_server("scratch").home.name
        'scratch'
    """
    return LocalServer(Path(home) if home else settings.home_folder())
