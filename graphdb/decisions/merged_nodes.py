"""Finding merges by what their nodes were called. A merge changes or takes away the nodes' names."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from graphlode.graphdb.bolt.database import Transaction, rows
from graphlode.graphdb.decisions.kinds.cases import MERGE
from graphlode.graphdb.decisions.stored import DECISIONS, END_ELEMENTS, STATE
from graphlode.graphdb.model.own_keys import OWN, own_entries

SPELLINGS = ("source_spellings", "target_spellings")

_KEYS = ("id", "type", "source", "target", "source_name", "target_name", "verdict")
_MERGES = f"""
{DECISIONS} AND d.{OWN}effect = '{MERGE}'
WITH d, [d.{STATE}{SPELLINGS[0]}, d.{STATE}{SPELLINGS[1]}] AS spellings
WHERE any(text IN spellings[0] + spellings[1] WHERE toLower(text) IN $lowered)
RETURN collect([
    {{{own_entries("d", _KEYS)}}}, {END_ELEMENTS}, spellings,
    [(d)-[:GRAPHLODE_FROM|GRAPHLODE_TO]->(x:GraphlodeMerged) | elementId(x)]
]) AS merges
"""


class Merge(NamedTuple):
    """A standing merge.

    Attributes:
        decision: Its id, type and verdict, and the ids and names of its nodes.
        ends: Their element ids, with None for one that is gone.
        spellings: For each, all that named it at the time of the verdict.
        merged: Those of `ends` that are merged into another node.
    """

    decision: dict[str, str]
    ends: Sequence[str | None]
    spellings: Sequence[Sequence[str]]
    merged: Sequence[str]


class MergedNodes:
    """The standing merges of a graph with a node that one of some texts named."""

    def __init__(self, tx: Transaction, graph: str, texts: Iterable[str]) -> None:
        found = rows(tx, _MERGES, graph=graph, lowered=list({text.lower() for text in texts}))[0]["merges"]
        self._ends: dict[str, list[tuple[Merge, int]]] = {}
        for merge in (Merge(*fields) for fields in found):
            for end, spellings in enumerate(merge.spellings):
                for text in {text.lower() for text in spellings}:
                    self._ends.setdefault(text, []).append((merge, end))

    def nodes(self, text: str) -> list[str]:
        """The element ids of the merged nodes that a text named."""
        return list({x for merge, end in self._named(text) if (x := merge.ends[end]) and x in merge.merged})

    def between(self, source: str, target: str) -> list[tuple[Merge, bool]]:
        """The merges of two nodes, and whether each was stored with them the other way round."""
        others = {(merge.decision["id"], end) for merge, end in self._named(target)}
        return [(x, bool(end)) for x, end in self._named(source) if (x.decision["id"], 1 - end) in others]

    def _named(self, text: str) -> list[tuple[Merge, int]]:
        in_any_case = self._ends.get(text.lower(), [])
        return [(merge, end) for merge, end in in_any_case if text in merge.spellings[end]] or in_any_case
