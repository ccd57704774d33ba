"""`graphlode db`: the local Neo4j."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from graphlode.cli.terminal import AsJson, Yes, confirm, print_json, progress, say
from graphlode.graphdb.base import settings
from graphlode.graphdb.base.errors import ConflictError, UnavailableError

app = typer.Typer(help="Start, stop, inspect and back up the local Neo4j.", no_args_is_help=True)


@app.command()
def start() -> None:
    """Start the local Neo4j, fetching it the first time. Other commands do this by themselves."""
    from graphlode.python.connection import local_server

    with progress() as control:
        address = local_server().start(control)
    say(f"The local Neo4j runs at {address.uri}.")
    if settings.own_server():
        say("NEO4J_URI is set, so other commands use that server and not this one.")


@app.command()
def stop() -> None:
    """Stop the local Neo4j. Its data stays."""
    from graphlode.python.connection import local_server

    with progress() as control:
        control.stage("Stopping the local Neo4j")
        stopped = local_server().stop()
    say("The local Neo4j has stopped." if stopped else "The local Neo4j is not running.")


@app.command()
def status(as_json: AsJson = False) -> None:
    """Show whether the database answers, and what to type into a client. Fails if it is offline."""
    from graphlode.graphdb.bolt.database import Database, State
    from graphlode.graphdb.bolt.failures import NoAnswerError
    from graphlode.python.connection import local_server

    own, server = settings.own_server(), local_server()
    address = own or (server.address() if server.process() else None)
    state = State("stopped", "")
    if address:
        with closing(Database(address)) as database:
            try:
                state = database.state()
            except NoAnswerError as error:
                state = State("unresponsive", str(error))
            except UnavailableError:
                if own:
                    raise
                state = State("starting", "")
            address = database.address
    where = {key: getattr(address, key, None) for key in ("uri", "username", "database")}
    who = "Your own Neo4j" if own else f"The local Neo4j in {server.home}"
    if as_json:
        facts = {"running": state.online, "local": not own, "state": state.status, "reason": state.reason}
        print_json(facts | where | {"home": str(server.home)})
    elif address is None:
        print(f"{who} is stopped: `graphlode db start` starts it.")
    elif state.online:
        print(f"{who} answers." if own else f"{who} is running.")
        password = "from NEO4J_PASSWORD" if own else "`graphlode db password` prints it"
        for key, value in (where | {"password": password}).items():
            print(f"  {key:<9}{value}")
    else:
        print(f"{who} was started, but the database is {state.status}. {state.reason}".rstrip())
    if state.status not in ("online", "stopped", "starting"):
        raise typer.Exit(1)


@app.command()
def password() -> None:
    """Print the password of the local Neo4j."""
    from graphlode.python.connection import local_server

    print(local_server().address().password)


@app.command()
def backup(path: Annotated[Path, typer.Argument(help="The file to write.")]) -> None:
    """Write the local database to a file: data, runs and decisions. Neo4j pauses meanwhile."""
    from graphlode.graphdb.local.backup import back_up
    from graphlode.python.connection import local_server

    _refuse_own_server()
    with progress() as control:
        back_up(local_server(), path, control)
    say(f"Wrote {path}.")


@app.command()
def restore(path: Annotated[Path, typer.Argument(help="A backup.")], yes: Yes = False) -> None:
    """Replace the local database, with all its graphs, by a backup."""
    from graphlode.graphdb.local import backup
    from graphlode.python.connection import local_server

    _refuse_own_server()
    server = local_server()
    if not yes and (server.home / "data").exists():
        confirm(f"replace every graph in {server.home}")
    with progress() as control:
        backup.restore(server, path, control)
    say(f"Restored {path}.")


def _refuse_own_server() -> None:
    if settings.own_server():
        raise ConflictError("This works on the local Neo4j, but NEO4J_URI is set: use neo4j-admin for yours.")
