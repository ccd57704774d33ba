"""The fields of a form, made from the declaration of a procedure or of the scope."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from graphlode.api.models import JobRequest
from graphlode.graphdb.base.declaration import Options, flag
from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.model.selection import ALL_TYPES, Scope, check_names
from graphlode.procedures.declaration import Parameters, all_procedures, takes_table

Control = Literal["integer", "number", "boolean", "choice", "text", "list", "numbers", "pairs", "names"]


@dataclass(frozen=True)
class Field:
    """One parameter.

    Attributes:
        control: How it is typed in, and how the page's script reads it.
        choices: The values on offer. Of `names`, any number can be ticked.
        problems: What is wrong with each given name that is not on offer.
        common: Whether all procedures have it.
        given: What it is filled with at first; several values only for a list or for pairs.
    """

    name: str
    description: str
    control: Control
    required: bool
    common: bool
    default: Any
    given: list[str]
    choices: list[Any]
    minimum: float | None
    maximum: float | None
    problems: Mapping[str, str]

    @property
    def title(self) -> str:
        return _title(self.name)


def fields_of(
    options: type[Options], given: Mapping[str, list[str]], offered: Mapping[str, list[str]]
) -> list[Field]:
    """The required ones first, filled with the values that are given for them.

    A field that is in `offered` lists those names, and any others that it was given.
    """
    schema = options.model_json_schema()
    fields = []
    for name, declared in options.model_fields.items():
        entry = schema["properties"][name]
        entry = entry.get("anyOf", [{}])[0] | entry
        choices = entry.get("enum", [entry["const"]] if "const" in entry else [])
        control: Control = "pairs" if takes_table(declared) else "choice" if choices else _control(entry)
        if name in offered:
            control, choices = "names", list(dict.fromkeys([*offered[name], *given.get(name, [])]))
        fields.append(
            Field(
                name=name,
                description=re.sub(r": A,B\b.*", ".", in_fields(declared.description or "")),
                control=control,
                required=declared.is_required(),
                common=name in Parameters.model_fields,
                default=entry.get("default"),
                given=given.get(name, []),
                choices=choices,
                minimum=entry.get("minimum", entry.get("exclusiveMinimum")),
                maximum=entry.get("maximum", entry.get("exclusiveMaximum")),
                problems=_problems(name, given.get(name, []), offered[name]) if name in offered else {},
            )
        )
    return sorted(fields, key=lambda field: not field.required)


def _problems(field: str, given: list[str], known: list[str]) -> dict[str, str]:
    problems = {}
    for name in set(given) - {ALL_TYPES}:
        try:
            check_names("label" if field in ("labels", "through") else "type", [name], known)
        except InputError as error:
            problems[name] = f"{flag(field)}: {error}"
    return problems


def in_fields(text: str) -> str:
    """A message that was written for the command line, with the titles of fields in place of their flags."""

    def reworded(found: re.Match[str]) -> str:
        name = _field_names().get(found[0])
        return f"“{_title(name)}”" if name else found[0]

    return re.sub(r"`[^`]*`|(?<![\w-])--[a-z][a-z0-9-]*", reworded, text)


def filled_as(job: JobRequest) -> dict[str, list[str]]:
    """The query that fills a form as it was when it started a job."""

    def texts(value: Any) -> list[str]:
        items = value if isinstance(value, list) else [] if value is None else [value]
        return [
            "\t".join(map(str, x))
            if isinstance(x, list)
            else str(x).lower()
            if isinstance(x, bool)
            else str(x)
            for x in items
        ]

    values = job.parameters | job.model_dump(include={"keep", *Scope.model_fields})
    return {name: texts(value) for name, value in values.items()}


@cache
def _field_names() -> dict[str, str]:
    """By its flag, the name of each field of any form."""
    declared: list[type[Options]] = [Scope, *(each.parameters for each in all_procedures().values())]
    return {flag(name): name for options in declared for name in options.model_fields}


def _title(name: str) -> str:
    return name.replace("_", " ").strip().capitalize()


def _control(entry: dict[str, Any]) -> Control:
    if entry.get("type") == "array":
        item = entry.get("items") or entry["prefixItems"][0]
        return "list" if item.get("type") == "string" else "numbers"
    plain: dict[str, Control] = {"integer": "integer", "number": "number", "boolean": "boolean"}
    return plain.get(entry.get("type", ""), "text")
