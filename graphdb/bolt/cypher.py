"""The one way that a name gets into the text of a query. Values are always parameters."""

from collections.abc import Iterable

from graphlode.graphdb.base.errors import InputError


def storable(name: str) -> str:
    """The name, if it can be a label, type or property key."""
    if not name or "\0" in name:
        raise InputError(f"Neo4j cannot store the name {name!r}: it is empty or holds a NUL character.")
    return name


def quote(name: str) -> str:
    """A label, type or property key as a Cypher identifier that means exactly that text.

    Neo4j expands `\\uXXXX` before it parses, even between backticks, so a backslash is itself
    written as an escape: otherwise `\\u0060` would close the identifier.
    """
    return "`" + storable(name).replace("\\", "\\u005C").replace("`", "``") + "`"


def literal(text: str) -> str:
    """A string for a query that takes no parameters. As in `quote`, a backslash is written as an escape."""
    return '"' + text.replace("\\", "\\u005C\\u005C").replace('"', '\\"') + '"'


def all_of(labels: Iterable[str]) -> str:
    """`:A:B`, or nothing for no labels."""
    return "".join(f":{quote(label)}" for label in labels)


def any_of(names: Iterable[str]) -> str:
    """`:A|B`, or nothing for no names."""
    joined = "|".join(map(quote, names))
    return f":{joined}" if joined else ""
