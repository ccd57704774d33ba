"""Constraints as JSON, so that a saved one can be checked on other data."""

from dataclasses import asdict
from typing import Any

from pydantic import TypeAdapter

from graphlode.procedures.constraints.kinds import dependencies, properties, relationships
from graphlode.procedures.constraints.kinds.base import Constraint

# Saved files hold these names.
_CLASSES: dict[str, type[Constraint]] = {
    "label": relationships.Labelled,
    "required": relationships.Cardinality,
    "cardinality": relationships.Cardinality,
    "end_labels": relationships.EndLabels,
    "symmetry": relationships.Symmetry,
    "no_loops": relationships.NoLoops,
    "no_repeats": relationships.NoRepeats,
    "no_cycles": relationships.NoCycles,
    "paths_agree": dependencies.Equal,
    "equal": dependencies.Equal,
    "determines": dependencies.Determines,
    "present": properties.Present,
    "unique": properties.Unique,
    "type": properties.OfType,
    "format": properties.Format,
    "range": properties.Range,
    "values": properties.OneOf,
}
KINDS = tuple(_CLASSES)


def to_definition(constraint: Constraint) -> dict[str, Any]:
    def given(fields: list[tuple[str, Any]]) -> dict[str, Any]:
        return {key: list(x) if isinstance(x, tuple) else x for key, x in fields if x is not None}

    return {"kind": constraint.kind, **asdict(constraint, dict_factory=given)}


def from_definition(definition: dict[str, Any]) -> Constraint:
    """Raises a `ValueError` if it defines no constraint that this release knows."""
    fields = dict(definition)
    if (kind := fields.pop("kind", None)) not in KINDS:
        raise ValueError(f"there is no kind of constraint {kind!r}")
    return TypeAdapter(_CLASSES[kind]).validate_python(fields)
