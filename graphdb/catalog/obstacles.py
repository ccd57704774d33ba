"""The user's constraints on relationships that would refuse what graphlode writes.

Enterprise edition can demand a property of every relationship of a type, whichever nodes it joins.
"""

from collections.abc import Iterable

from graphlode.graphdb.base.errors import ConflictError, DatabaseError
from graphlode.graphdb.base.wording import listing
from graphlode.graphdb.bolt.database import Database, Row

_LINK = ("FROM", "TO", "SUPPORTED_BY")
# The types that start at each kind of pattern or at its parts, besides the run's `FOUND`.
_TYPES = {
    "Analogy": ("FROM", "TO"),
    "Bridge": (*_LINK, "VIA"),
    "CoCluster": ("HAS_MEMBER", "CONNECTS"),
    "Concept": ("HAS_MEMBER", "HAS_ASPECT", "REPRESENTED_BY", "NARROWER_THAN", "FILED_UNDER"),
    "Constraint": ("VIOLATED_BY",),
    "ContextualSubgraph": ("HAS_MEMBER", "HAS_EDGE", "FROM", "TO"),
    "Duplicate": _LINK,
    "Mediator": ("HAS_MEMBER", "IS", "WRITES_ON"),
    "MissingLink": (*_LINK, "HAS_MEMBER"),
    "PseudoClique": ("HAS_MEMBER",),
    "Rule": ("PREMISE", "CONCLUSION", "EXAMPLE", "EXCEPTION", "FROM", "TO"),
    "SuspiciousLink": (*_LINK, "REPLACEMENT_FROM", "REPLACEMENT_TO"),
    "Theme": ("HAS_MEMBER",),
    "Topic": ("HAS_MEMBER", "HAS_CLASS"),
}
_OF_DECISIONS = ("FROM", "TO", "HAS_ENTRY")

REMEDY = "Drop that constraint or give your relationships another type; `mine --no-write` works as it is."


def written_types(kinds: Iterable[str] | None = None) -> set[str]:
    """The types that storing some kinds of pattern writes; by default, all that graphlode ever writes."""
    if kinds is None:
        return {*written_types(_TYPES), *_OF_DECISIONS}
    return {"FOUND", *(name for kind in kinds for name in _TYPES.get(kind, ()))}


def obstacles(constraints: Iterable[Row], types: set[str]) -> list[str]:
    """A sentence for each row of `SHOW CONSTRAINTS` that demands a property of one of some types."""
    return [
        f"Your constraint {row['name']} demands {listing(row['properties'])} of every {name} relationship, "
        "and graphlode writes that type too."
        for row in constraints
        if row["entityType"] == "RELATIONSHIP" and row["type"].endswith(("EXISTENCE", "KEY"))
        for name in row["labelsOrTypes"]
        if name in types
    ]


def read_constraints(database: Database) -> list[Row]:
    return database.read("SHOW CONSTRAINTS YIELD name, type, entityType, labelsOrTypes, properties")


def check_storable(database: Database, kinds: Iterable[str]) -> None:
    """Refuse now to mine what Neo4j would refuse to store afterwards."""
    try:
        constraints = read_constraints(database)
    except DatabaseError:  # Storing will name the right that this user lacks.
        return
    if found := obstacles(constraints, written_types(kinds)):
        raise ConflictError(f"{found[0]} {REMEDY}")
