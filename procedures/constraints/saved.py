"""The constraints of an earlier run, read from its `--out` file or its records."""

import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field, ValidationError

from graphlode.graphdb.base.errors import InputError
from graphlode.procedures.constraints.cypher import Scope
from graphlode.procedures.constraints.kinds.base import Constraint
from graphlode.procedures.constraints.kinds.definitions import from_definition

Source = str | os.PathLike[str] | Iterable[Mapping[str, Any]]


class Saved(BaseModel):
    """One constraint with the number of `violations` that it had. One written by hand has no `definition`."""

    name: str
    violations: int = Field(ge=0)
    cypher: str | None = None
    definition: dict[str, Any] | None = None
    scope: Scope | None = None
    related: list["Saved"] = []
    shacl: str | None = None
    create_constraint: str | None = None

    def constraint(self) -> Constraint:
        if self.definition is None:
            raise InputError(f"“{self.name}” has only a query, which cannot be run on other data.")
        try:
            return from_definition(self.definition)
        except ValueError as error:
            raise InputError(
                f"The definition of “{self.name}” cannot be read: {_first_problem(error)}."
            ) from None


def read_saved(source: Source) -> list[Saved]:
    """Every constraint of a file or of some records, each followed by those that were grouped with it."""
    if isinstance(source, str | os.PathLike):
        records = [(f"{source}, line {number}", line) for number, line in enumerate(_lines(Path(source)), 1)]
    else:
        records = [(f"Record {number}", json.dumps(x, default=str)) for number, x in enumerate(source, 1)]
    found = []
    for place, line in records:
        try:
            found += [Saved.model_validate_json(line)] if line.strip() else []
        except ValidationError as error:
            raise InputError(
                f"{place} is no constraint: {_first_problem(error)}. "
                "Give a file that `graphlode mine constraints --out` wrote."
            ) from None
    if not found:
        raise InputError(
            "There are no constraints to read: `graphlode mine constraints --out FILE` saves them."
        )
    return [x.model_copy(update={"scope": first.scope}) for first in found for x in (first, *first.related)]


def _lines(path: Path) -> list[str]:
    try:
        return path.read_text(encoding="utf-8-sig").split("\n")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except UnicodeError:
        raise InputError(f"Cannot read {path}: it is not text in UTF-8.") from None


def _first_problem(error: ValueError) -> str:
    if not isinstance(error, ValidationError):
        return str(error)
    first = error.errors()[0]
    return ": ".join([*[".".join(map(str, first["loc"]))] * bool(first["loc"]), first["msg"].lower()])
