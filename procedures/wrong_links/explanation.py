"""What speaks against a link: a probability that it is false, and on request an explanation in words."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from graphlode.procedures.shared.types import Floats, Longs

Basis = Literal["cycle", "reversed", "kind", "second_value", "rule", "unsupported"]


class Link(NamedTuple):
    source: int
    type: int
    target: int

    def reversed(self) -> "Link":
        return Link(self.target, self.type, self.source)

    def with_end(self, node: int, *, back: bool) -> "Link":
        """The link with another target, or if `back`, another source."""
        return self._replace(source=node) if back else self._replace(target=node)


class Explanation(NamedTuple):
    """`nodes` are those behind the `text`. The `replacement` may turn out to be present already."""

    basis: Basis
    text: str
    nodes: list[int]
    replacement: Link | None = None


class Suspects(NamedTuple):
    """Some links, by their keys, that one piece of evidence speaks against."""

    keys: Longs
    probability: Floats
    explain: Callable[[Link], Explanation]
