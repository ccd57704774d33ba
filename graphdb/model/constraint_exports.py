"""The constraints that hold, as one document of SHACL shapes or of Cypher statements."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any
from urllib.parse import unquote

from graphlode.graphdb.base.errors import UsageError

FORMATS = ("shacl", "cypher")
# The namespace in which Neo4j's neosemantics exports the labels, types and keys of a property graph.
SCHEMA = "neo4j://graph.schema#"
_PREFIXES = {
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "sh": "http://www.w3.org/ns/shacl#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}


def constraint_document(
    constraints: Iterable[Mapping[str, Any]],
    format: str,
    iri_of: Callable[[str], str | None] = lambda name: None,
) -> Iterator[str]:
    """The lines of the document, each with its ending.

    Args:
        constraints: The JSON records or the stored properties of `Constraint` patterns.
        format: `shacl` or `cypher`.
        iri_of: The IRI that a label, type or key stands for, if the graph was loaded from RDF.
    """
    if format not in FORMATS:
        raise UsageError(f"Constraints are exported as {' or '.join(FORMATS)}, not as {format}.")
    holding = [constraint for constraint in constraints if not constraint["violations"]]
    return _shacl(holding, iri_of) if format == "shacl" else _cypher(holding)


def _shacl(holding: list[Mapping[str, Any]], iri_of: Callable[[str], str | None]) -> Iterator[str]:
    def spelled(found: re.Match[str]) -> str:
        return f"<{iri}>" if (iri := iri_of(unquote(found[1]))) else found[0]

    shapes = [constraint["shacl"] for constraint in holding if constraint.get("shacl")]
    yield f"# {len(shapes):,} of the {len(holding):,} constraints that hold. SHACL cannot say any others.\n"
    yield from (f"@prefix {prefix}: <{namespace}> .\n" for prefix, namespace in _PREFIXES.items())
    for shape in shapes:
        yield "\n" + re.sub(f"<{re.escape(SCHEMA)}([^>]*)>", spelled, shape) + "\n"


def _cypher(holding: list[Mapping[str, Any]]) -> Iterator[str]:
    statements = [
        constraint["create_constraint"] for constraint in holding if constraint.get("create_constraint")
    ]
    unique = [statement for statement in statements if statement.endswith(" IS UNIQUE")]
    yield f"// {len(statements):,} of the {len(holding):,} constraints that hold. Neo4j enforces no others.\n"
    yield from (f"{statement};\n" for statement in unique)
    if len(unique) < len(statements):
        yield "\n// These need Neo4j Enterprise Edition or Aura.\n"
        yield from (f"{statement};\n" for statement in statements if statement not in unique)
