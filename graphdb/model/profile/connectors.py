"""Telling the labels whose nodes are events that join other nodes: orders, calls, visits."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from graphlode.graphdb.model.profile import LabelProfile, TypeProfile
from graphlode.graphdb.model.profile.words import words_of

_EVENT = re.compile(
    r"(order|call|visit|trip|transaction|transfer|payment|purchase|sale|invoice|review|rating|booking"
    r"|session|encounter|flight|shipment|enrol+ment|message|basket|receipt)s?"
)
# A type is a part of what a label's nodes are if about this share of them have it.
_USUAL = 0.5
# The nodes at its other end are shared if they are fewer, and each has so many of its links on average.
_SHARED = 1.5


class _Role(NamedTuple):
    """A type that joins the label's nodes to others: to a `single` one each, and to `shared` ones."""

    single: bool
    shared: bool


def is_connector(name: str, label: LabelProfile, named: bool, types: Mapping[str, TypeProfile]) -> bool:
    """Whether the nodes of a label join others in at least two roles, and are no things in their own right.

    They belong to one node each, as an order does to its customer. They have no names of their own, unless
    the label is a word for an event. And they are dated, or else all the nodes that they join are shared.
    """
    roles = list(_roles(name, label.count, types))
    if len(roles) < 2 or not any(role.single for role in roles):
        return False
    if any(_EVENT.fullmatch(word) for word in words_of(name)[-1:]):
        return True
    shared = [role.shared for role in roles]
    return not named and (any(shared) if label.time_property else all(shared))


def _roles(name: str, count: int, types: Mapping[str, TypeProfile]) -> Iterator[_Role]:
    for kind in types.values():
        leaving = sum(ends.count for ends in kind.ends if ends.source == name != ends.target)
        arriving = sum(ends.count for ends in kind.ends if ends.target == name != ends.source)
        for links, near, far, single in (
            (leaving, kind.sources, kind.targets, kind.one_target),
            (arriving, kind.targets, kind.sources, kind.one_source),
        ):
            if min(links, near) >= _USUAL * count:
                yield _Role(single, kind.count >= _SHARED * far and far <= count)
