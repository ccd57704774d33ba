"""What loaders and procedures share in declaring themselves: validated options, and a registry."""

import importlib
import pkgutil
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from types import ModuleType
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError
from pydantic.alias_generators import to_camel

from graphlode.graphdb.base.errors import UsageError

# The bound of counts and sizes, which kernels hold in 32 bits.
LARGEST = 2**31 - 1


def split_names(parts: Iterable[str]) -> list[str]:
    return [name.strip() for part in parts for name in part.split(",") if name.strip()]


def _split(value: Any) -> Any:
    parts = [value] if isinstance(value, str) else value
    if isinstance(parts, list | tuple) and all(isinstance(part, str) for part in parts):
        return split_names(parts)
    return value


# A list of names, which may also be written `a,b`.
Names = Annotated[list[str], BeforeValidator(_split)]


def flag(name: str) -> str:
    """A name that is a Python keyword ends in an underscore, which its flag drops."""
    return "--" + name.rstrip("_").replace("_", "-")


class Options(BaseModel):
    """Each field needs a description: help, docs and forms are made from it."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True, coerce_numbers_to_str=True
    )

    @classmethod
    def parse(cls, values: Mapping[str, Any]) -> Self:
        """Validate values named as `min_size`, `min-size` or `minSize`, with a one-line error."""
        spellings = {
            spelling: name for name in cls.model_fields for spelling in (name, to_camel(name), flag(name)[2:])
        }
        for key in values.keys() - spellings.keys():
            near = get_close_matches(key, spellings, n=1)
            hint = (
                f"did you mean {near[0]!r}?"
                if near
                else f"there are {', '.join(cls.model_fields) or 'none'}."
            )
            raise UsageError(f"Unknown parameter {key!r}: {hint}")
        try:
            return cls.model_validate({spellings[key]: value for key, value in values.items()})
        except ValidationError as error:
            first = error.errors()[0]
            message = first["msg"].removeprefix("Value error, ").rstrip(".")
            where = f"{flag(str(first['loc'][0]))}: " if first["loc"] else ""
            raise UsageError(f"{where}{message}.") from None


def modules_with(package: str, attribute: str) -> list[ModuleType]:
    """The modules of a package that define `attribute`, in the order of their names."""
    found = pkgutil.iter_modules(importlib.import_module(package).__path__, f"{package}.")
    modules = (importlib.import_module(module.name) for module in found)
    return [module for module in modules if hasattr(module, attribute)]


def discover(package: str, attribute: str) -> dict[str, Any]:
    """By name, the declarations that a package's subpackages hold under `attribute`."""
    modules = pkgutil.iter_modules(importlib.import_module(package).__path__, f"{package}.")
    found = (getattr(importlib.import_module(m.name), attribute, None) for m in modules if m.ispkg)
    return {declared.name: declared for declared in found if declared is not None}
