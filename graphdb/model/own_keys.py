"""The keys and relationship types that only graphlode uses.

A user's `MATCH (n) REMOVE n.id` also reaches graphlode's nodes. So what graphlode relies on is stored twice:
under its own key, such as `graphlode_own_id`, which graphlode reads, and under the public one, for users.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from graphlode.graphdb.model.labels import BOOKKEEPING

OWN = BOOKKEEPING + "own_"
# Before the key of a value that a decision took out of the data.
SAVED = BOOKKEEPING + "saved_"
# On a relationship that merges have moved: a list of `DECISION:start` and `DECISION:end`.
MOVED_BY = BOOKKEEPING + "merged"
OWN_TYPE_PREFIX = "GRAPHLODE_"


def as_own(values: Mapping[str, Any]) -> dict[str, Any]:
    """The values under their own keys alone."""
    return {OWN + key: value for key, value in values.items()}


def with_own(values: Mapping[str, Any]) -> dict[str, Any]:
    """The values under both keys.

    >>> with_own({"id": 7})
    {'id': 7, 'graphlode_own_id': 7}
    """
    return {**values, **as_own(values)}


def under(prefix: str, properties: Mapping[str, Any]) -> dict[str, Any]:
    """The properties whose keys have a prefix, without it.

    >>> under(OWN, {"id": "changed", "graphlode_own_id": 7})
    {'id': 7}
    """
    return {key.removeprefix(prefix): value for key, value in properties.items() if key.startswith(prefix)}


def own_entries(variable: str, keys: Iterable[str]) -> str:
    """Entries for a Cypher map, with the public keys and a node's own values."""
    return ", ".join(f"{key}: {variable}.{OWN}{key}" for key in keys)
