"""Choosing a server and opening its database."""

from dataclasses import replace

from graphlode.graphdb.base import settings
from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.settings import Address
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.local.server import LocalServer
from graphlode.graphdb.store import migrations


def find_server(control: Control) -> Address:
    """The server that NEO4J_URI names; without one the local server, started if need be."""
    return settings.own_server() or LocalServer(settings.home_folder()).start(control)


def choose_server(
    uri: str | None, username: str | None, password: str | None, database: str | None, control: Control
) -> Address:
    """The server at `uri`, or else `find_server`'s, with those parts of the login that are given."""
    address = Address(uri, database="") if uri else find_server(control)
    given = {"username": username, "password": password, "database": database}
    return replace(address, **{key: value for key, value in given.items() if value})


def open_database(address: Address, control: Control | None = None, *, migrate: bool = True) -> Database:
    """Connect, and make sure that what is stored there is in a format that this release knows.

    An older format is migrated, or without `migrate` refused.
    """
    database = Database(address)
    try:
        database.verify()
        migrations.check_format(database, control or Control(), migrate=migrate)
    except BaseException:
        database.close()
        raise
    return database
