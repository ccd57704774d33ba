"""Deleting results, and leaving to the user those that somebody added to.

What is too large to delete in one transaction is first hidden: it loses its labels, so that no query finds
it, and is then deleted in batches.
"""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from typing import TypeVar

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import TransactionTooLargeError
from graphlode.graphdb.base.wording import counted
from graphlode.graphdb.bolt.batching import BY_IDS, Batching
from graphlode.graphdb.bolt.database import Database, Transaction, rows
from graphlode.graphdb.bolt.expressions import RESULT
from graphlode.graphdb.catalog.additions import (
    FROM_RUN,
    KEY_COUNT,
    LEAVE,
    NOTE,
    OF_RUN,
    added_results,
    chunks,
)
from graphlode.graphdb.model.labels import own
from graphlode.graphdb.model.own_keys import OWN

T = TypeVar("T")

_IS_HIDDEN = f"n:GraphlodeHidden AND n.{OWN}graph = $graph"
HIDDEN = f"MATCH (n) WHERE {_IS_HIDDEN}"

# Changing the labels of a whole run may itself be too much for one transaction. These are the roles whose
# nodes are then revealed before the run or hidden after it, from the strictest way to the loosest.
APART: tuple[tuple[str, ...], ...] = ((), ("PatternPart",), ("PatternPart", "Pattern"))

_WITHOUT_RUN = f"""
n:GraphlodePattern|GraphlodePatternPart AND n.{OWN}graph = $graph
AND NOT EXISTS {{ MATCH (:GraphlodeRun {{graph: $graph, id: split(n.{OWN}id, '-')[0]}}) }}
"""
_OF_GRAPH = f"{BY_IDS} AND n:{RESULT} AND n.{OWN}graph = $graph"
_OF_RUN = f"{OF_RUN} AND none(label IN labels(n) WHERE label IN $but) RETURN collect(id(n)) AS ids"


def nodes_of_run(tx: Transaction, graph: str, run: str, but: Sequence[str] = ()) -> list[int]:
    """The internal ids of a run's nodes, but for those with some roles."""
    ids: list[int] = rows(tx, _OF_RUN, graph=graph, id=run, but=[own(role) for role in but])[0]["ids"]
    return ids


def retire(
    tx: Transaction,
    graph: str,
    ids: Sequence[int],
    *,
    hide: bool = False,
    added: Collection[int] | None = None,
) -> int:
    """Delete or hide some results of a graph. Returns how many were left to the user instead.

    `added` are those that somebody has added to, if the caller has found and locked them already.
    """
    added = added_results(tx, ids, lock=True) if added is None else added
    if added:
        rows(tx, f"{BY_IDS} {LEAVE}", ids=list(added))
    if hide:
        steps = ["REMOVE n:$(labels(n)) SET n:GraphlodeHidden"]
    else:
        # Unlike DETACH DELETE, this fails rather than take along a relationship that was added just now.
        ours = f"WHERE r.{KEY_COUNT} IS NOT NULL DELETE r"
        steps = [f"MATCH (n)-[r]->() {ours}", f"MATCH (n)<-[r]-() {ours}", "DELETE n"]
    for step in steps:
        for some in chunks(ids):
            rows(tx, f"{_OF_GRAPH} {step}", graph=graph, ids=some)
    return len(added)


def sweep_hidden(database: Database, graph: str, control: Control) -> int:
    """Delete a graph's hidden results, and those whose run is hidden or gone. Returns as `retire` does.

    The caller holds the graph `exclusively`.
    """
    batching = Batching(database, control)

    def retire_all(ids: list[int], condition: str, *, hide: bool) -> int:
        def work(tx: Transaction, some: Sequence[int]) -> int:
            still = rows(tx, f"{BY_IDS} AND {condition} RETURN collect(id(n)) AS ids", graph=graph, ids=some)
            return retire(tx, graph, still[0]["ids"], hide=hide)

        return sum(batching.each(ids, work))

    left = retire_all(batching.ids(f"MATCH (n) WHERE {_WITHOUT_RUN}", graph=graph), _WITHOUT_RUN, hide=True)
    ids = batching.ids(HIDDEN, graph=graph)
    for arrow in ("-[r]->", "<-[r]-"):
        match = f"{BY_IDS} AND {_IS_HIDDEN} MATCH (n){arrow}() WHERE {FROM_RUN}"
        batching.change_relationships(ids, match, "DELETE r", graph=graph)
    return left + retire_all(ids, _IS_HIDDEN, hide=False)


def strictest(attempt: Callable[[tuple[str, ...]], T]) -> T:
    """Call `attempt` with each entry of `APART` in turn, until its transactions fit."""
    for apart in APART[:-1]:
        with suppress(TransactionTooLargeError):
            return attempt(apart)
    return attempt(APART[-1])


def left_note(number: int, noun: str) -> str:
    them = "it" if number == 1 else "them"
    return (
        f"Left {counted(number, noun)} to you, since somebody had added to {them}: "
        f"`MATCH (n) WHERE n.{NOTE} IS NOT NULL RETURN n` finds what was left."
    )
