"""Telling which column is which, by its name in any case and spacing."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache

from graphlode.graphdb.base.errors import InputError
from graphlode.loaders.files.delimited import LINE

# For each role, the plain forms of its usual names, the likeliest first, with spaces between.
Synonyms = Mapping[str, str]


@lru_cache(4096)
def plain(name: str) -> str:
    """`Año de nacimiento` as `anodenacimiento`."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", name.casefold()))


def find_roles(
    header: list[str], synonyms: Synonyms, named: Mapping[str, str] | None = None
) -> dict[str, int]:
    """The place of each role that the header has. The user's `named` columns come before the usual ones."""
    named = named or {}
    names = [plain(name) for name in header]
    roles = {}
    for role, name in named.items():
        if name in header or (plain(name) and plain(name) in names):
            roles[role] = header.index(name) if name in header else names.index(plain(name))
    for role in synonyms:
        places = (names.index(word) for word in synonyms[role].split() if word in names)
        if (
            role not in named
            and (place := next((p for p in places if p not in roles.values()), None)) is not None
        ):
            roles[role] = place
    return roles


def check_named(where: object, header: list[str], named: Mapping[str, str], roles: Mapping[str, int]) -> None:
    for role in named.keys() - roles.keys():
        raise InputError(f"{where} has no column {named[role]!r}, only {listed(header)}.")
    if len(set(roles.values())) < len(roles):
        raise InputError(f"One column of {where} is named for two roles.")


def listed(header: list[str]) -> str:
    return shorten(", ".join(header), 200)


def shorten(text: str, length: int) -> str:
    return text if len(text) <= length else text[:length] + "…"


def property_name(name: str) -> str:
    """`WEIGHT` and `Weight` are `weight`, while `createdAt` is meant that way."""
    return name.lower() if name in (name.upper(), name.title(), name.capitalize()) else name


def column_names(
    header: list[str],
    roles: Mapping[str, int],
    reserved: Collection[str] = (),
    spell: Callable[[str], str] = property_name,
) -> list[str | None]:
    """Roles by their own names. Other columns keep theirs, with `_` added where one is taken.

    A first column with no name is a data frame's row numbers, and is left out.
    """
    role_at = {place: role for role, place in roles.items()}
    taken = {LINE, *reserved, *roles}
    names: list[str | None] = []
    for place, written in enumerate(header):
        # Polars takes `*` and `^…$` for patterns.
        name = spell(written) or f"column_{place + 1}"
        while name in taken or re.fullmatch(r"(?s)\*|\^.*\$", name):
            name += "_"
        if place not in role_at or name not in header:
            taken.add(name)
        names.append(role_at.get(place, name if place or plain(written) not in ("", "unnamed0") else None))
    return names


def only_roles(header: list[str], roles: Mapping[str, int]) -> list[str | None]:
    role_at = {place: role for role, place in roles.items()}
    return [role_at.get(place) for place in range(len(header))]
