"""What the tests of a shared database need: a user's own data, and a way to see all that is stored."""

import uuid
from collections import Counter
from datetime import UTC, datetime

from graphlode import Control
from graphlode.graphdb.bolt.cypher import quote
from graphlode.graphdb.catalog.schema import made_by_us, read_schema
from graphlode.graphdb.model.labels import public_properties
from graphlode.graphdb.model.run import Run
from graphlode.graphdb.store.runs import write_run

FANS = """
CREATE (tea:Thing {name: 'Tea'}), (chess:Thing {name: 'Chess'}) WITH tea, chess
UNWIND ['Ann', 'Bob', 'Cy'] AS name
CREATE (tea)<-[:LIKES {since: date('2020-02-02')}]-(:Fan {name: name})-[:LIKES]->(chess)
"""


class Listener(Control):
    def __init__(self):
        super().__init__()
        self.said = []

    def say(self, message):
        self.said.append(message)


def empty(database):
    """Delete all nodes, and the schema of the user's. Ours stays, since making it again takes seconds."""
    database.run("MATCH (n) CALL (n) { DETACH DELETE n } IN TRANSACTIONS OF 100 ROWS")
    for name, item in read_schema(database):
        if not made_by_us(name, item):
            database.run(f"DROP {item.what} {quote(name)} IF EXISTS")


def everything(database):
    """By element id: each node's labels and properties, and each relationship's ends, type and properties."""
    nodes = database.read("MATCH (n) RETURN elementId(n) AS id, labels(n) AS labels, properties(n) AS values")
    edges = database.read(
        "MATCH (a)-[r]->(b) "
        "RETURN elementId(r) AS id, [elementId(a), type(r), elementId(b), properties(r)] AS r"
    )
    return (
        {row["id"]: (set(row["labels"]), row["values"]) for row in nodes},
        {row["id"]: tuple(row["r"]) for row in edges},
    )


def store(database, name, procedure, graph, patterns, control=None):
    """Store made-up patterns as a run."""
    count = len(patterns)
    run = Run(
        uuid.uuid4().hex[:12],
        procedure,
        name,
        {},
        {},
        "complete",
        datetime.now(UTC),
        0.0,
        count,
        count,
        {},
        [],
    )
    return write_run(database, run, patterns, graph, control or Control(), keep=False)


def their_data(database):
    """The user's nodes by element id, and their relationships, without graphlode's bookkeeping on those."""
    nodes, edges = everything(database)
    nodes = {key: node for key, node in nodes.items() if not any(x.startswith("Graphlode") for x in node[0])}
    return nodes, Counter(
        (a, kind, b, repr(sorted(public_properties(values).items())))
        for a, kind, b, values in edges.values()
        if a in nodes and b in nodes
    )
