"""`graphlode query`."""

from typing import Annotated

import typer

from graphlode.cli.terminal import AsJson, connected, print_json, print_table, say


def query(cypher: Annotated[str, typer.Argument(help="A Cypher query.")], as_json: AsJson = False) -> None:
    """Run a Cypher query and print its rows."""
    with connected() as lode:
        rows = lode.query(cypher)
    from graphlode.graphdb.model.values import json_value

    rows = json_value(rows)
    if as_json:
        for row in rows:
            print_json(row)
    elif rows:
        print_table(list(rows[0]), (list(row.values()) for row in rows))
    else:
        say("No rows.")
