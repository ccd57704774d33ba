"""The filters of links as query parameters, made from their declaration."""

import inspect
from typing import Annotated, Any

from fastapi import Depends, Query
from pydantic import BeforeValidator

from graphlode.graphdb.base.errors import UsageError
from graphlode.graphdb.model.link_filter import LinkFilter


def _filter(**given: Any) -> LinkFilter:
    try:
        return LinkFilter.of(**given)
    except UsageError as error:  # It names the command line's flag.
        where, colon, problem = str(error).partition(": ")
        raise UsageError(
            where.removeprefix("--").replace("-", "_") + colon + problem if colon else where
        ) from None


def _parameter(name: str) -> inspect.Parameter:
    field = LinkFilter.model_fields[name]
    blank_is_none = BeforeValidator(lambda value: None if value == "" else value)
    kind: Any = list[str] | None if name == "id" else field.annotation
    annotation = Annotated[kind, blank_is_none, Query(description=field.description)]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


vars(_filter)["__signature__"] = inspect.Signature([_parameter(name) for name in LinkFilter.model_fields])

Filtered = Annotated[LinkFilter, Depends(_filter)]
