"""The rules of verdicts: what each answers, when it is refused, and which entries it adds to the log."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cached_property

from graphlode.graphdb.base.errors import ConflictError, NotFoundError, UsageError
from graphlode.graphdb.bolt.database import Row, Transaction, rows
from graphlode.graphdb.decisions.kinds.cases import ADDITION, MERGE, REMOVAL
from graphlode.graphdb.decisions.links import Link
from graphlode.graphdb.decisions.locating import Locator
from graphlode.graphdb.decisions.log import Record, new_id, read_records
from graphlode.graphdb.decisions.merged_nodes import SPELLINGS
from graphlode.graphdb.decisions.verdicts import (
    DUPLICATE,
    MISSING,
    OPEN,
    SAME_AS,
    SUSPICIOUS,
    Decision,
    Verdict,
)
from graphlode.graphdb.model.batches import DEFAULT_TYPE
from graphlode.graphdb.model.values import native
from graphlode.graphdb.pull.named_graph import NamedGraph

_ORIGIN = ("kind", "run", "score", "reason")
_QUESTIONS = {MISSING: "to add it", SUSPICIOUS: "to remove it", DUPLICATE: "its nodes are the same"}


class Batch:
    """The verdicts of one transaction, worked out in memory.

    Attributes:
        records: By id, the decisions on their links.
        decisions: The state after each verdict so far.
        last: The ids of the last `entry` that was added, and of its `decision`.
    """

    def __init__(
        self, tx: Transaction, named: NamedGraph, now: datetime, verdicts: Sequence[Verdict]
    ) -> None:
        self._tx, self._named, self._now = tx, named, now
        self._locator = Locator(tx, named, verdicts)
        decided = {link.decision for link in self._locator.links.values() if link.decision}
        self.records = read_records(tx, decided) if decided else {}
        self.decisions: list[Decision] = []
        self.last: dict[str, str] = {}

    def give(self, verdict: Verdict, skip_repeats: bool) -> list[str]:
        """Returns the ids of the decisions that it has changed."""
        link, turned = self._locator.find(verdict)
        record = self._record(link)
        if verdict.entry and any(entry["id"] == verdict.entry for entry in record.entries):
            self.decisions.append(_decision(link, record, None))
            return []
        before, origin = record.standing, _origin(verdict, link, record)
        if skip_repeats and before and (_word(before), before["kind"]) == (verdict.verdict, origin["kind"]):
            return []
        _check_expected(verdict, link, record, origin["kind"])
        if verdict.verdict == "undo":
            _check_undoable(verdict, link, before)
        self._now += timedelta(microseconds=1)  # The history is ordered by time.
        entry: Row = {"id": verdict.entry or new_id(), "curator": verdict.curator, "note": verdict.note}
        entry |= {"at": self._now, "verdict": verdict.verdict, **origin}
        if verdict.verdict == "replace":
            entry |= self._replace(link, entry | {"verdict": "accept"}, verdict.id)
        elif verdict.verdict == "merge":
            entry |= _merge(verdict, link, record, turned)
        record.append(entry | {"effect": self._effect(link, entry)})
        if self._named.info.unfinished and MERGE in (x.get("effect") for x in record.entries):
            raise ConflictError(
                f"A load into {self._named.name!r} is running or was interrupted: finish it before you merge."
            )
        link.decided, link.kind = record.standing is not None, record.shown["kind"]
        self.last = {"decision": record.id, "entry": entry["id"]}
        self.decisions.append(_decision(link, record, before))
        return [record.id, *self._follow(record)]

    def _record(self, link: Link) -> Record:
        if link.decision is None:
            link.decision = new_id()
            key = {"graph": self._named.name, "source": link.ids[0], "type": link.type, "target": link.ids[1]}
            properties = key | {"loaded": self._named.info.loaded}
            self.records[link.decision] = Record(link.decision, properties, ends=link.ends)
        elif link.decision not in self.records:
            self.records = read_records(self._tx, [link.decision]) | self.records
        record = self.records[link.decision]
        record.properties |= {"source_name": link.names[0], "target_name": link.names[1]}
        return record

    def _effect(self, link: Link, entry: Row) -> str | None:
        """What an entry does to the data. The database holds no link that `--through` made."""
        if entry["verdict"] == "merge":
            return MERGE
        if entry["verdict"] != "accept" or link.type in self._named.path_types:
            return None
        if entry["kind"] == DUPLICATE:
            _check_distinct(link)
        if link.type == DEFAULT_TYPE and self._has_no_type:
            raise UsageError(
                f"The --cypher of {self._named.name!r} returns no `type`, so {DEFAULT_TYPE} is only a "
                "stand-in, and an accept cannot tell which relationship is meant. Mine again with a query "
                "that names it, as in `RETURN a AS source, type(r) AS type, b AS target`."
            )
        return REMOVAL if entry["kind"] == SUSPICIOUS else ADDITION

    @cached_property
    def _has_no_type(self) -> bool:
        """Whether `DEFAULT_TYPE` is in the graph only as the type of rows that name none."""
        named = self._named
        queries = [x.cypher for x in (*named.mined, named.listed) if x and x.cypher]
        if not queries or any(DEFAULT_TYPE in query for query in queries) or DEFAULT_TYPE in named.info.edges:
            return False
        real = f"MATCH (a)-[r:{DEFAULT_TYPE}]->(b) WHERE {named.has_edge('a', 'b')} RETURN 1 LIMIT 1"
        untyped = ("type" not in list(self._tx.run(f"EXPLAIN {query}").keys()) for query in queries)
        return any(untyped) and not rows(self._tx, real, graph=named.name)

    def _replace(self, link: Link, entry: Row, proposal: str | None) -> Row:
        """Accept the link that is offered in place of a suspicious one, as a part of that verdict."""
        proposals = [p for p in link.proposals if p["id"] == proposal] or link.proposals
        offered = next((p["replacement"] for p in proposals if p["replacement"]), None)
        if entry["kind"] != SUSPICIOUS or offered is None:
            raise UsageError(f"No run offers a replacement for {link}: accept it or reject it.")
        other = self._locator.links[tuple(offered)]
        record = self._record(other)
        if (standing := record.standing) and (record.status, standing["kind"]) in (
            ("rejected", MISSING),
            ("accepted", SUSPICIOUS),
        ):
            raise ConflictError(
                f"{standing['curator']} has ruled out the replacement {other}: undo that first."
            )
        twin = entry | {"id": new_id(), "kind": MISSING, "part_of": entry["id"], "replaces": str(link)}
        # Properties describe the two nodes, so they hold only for a link between the same two.
        inherits = link.decision if set(link.ends or ()) == set(other.ends or ()) else None
        record.append(twin | {"effect": self._effect(other, twin), "inherits": inherits})
        other.decided = True
        return {"verdict": "accept", "replacement": str(other), "replacement_decision": record.id}

    def _follow(self, record: Record) -> list[str]:
        """Let a replacement count just while the verdict that brought it stands. Returns their decisions."""
        others = []
        for entry in record.entries:
            if other := self.records.get(entry.get("replacement_decision", "")):
                others.append(other.id)
                for part in other.entries:
                    if part.get("part_of") == entry["id"]:
                        part["undone"] = entry is not record.standing
        return others


def _word(entry: Row) -> str:
    return "replace" if entry.get("replacement") else str(entry["verdict"])


def _merge(verdict: Verdict, link: Link, record: Record, turned: bool) -> Row:
    """The undo must find both nodes by the same words, though the merge changes what they are called."""
    _check_distinct(link)
    texts = (verdict.target, verdict.source) if turned else (verdict.source, verdict.target)
    for key, text, node in zip(SPELLINGS, texts, link.nodes, strict=True):
        record.state[key] = sorted({text, *(x for x, _ in node.spellings()), *record.state.get(key, ())})
    return {"survivor": "source" if turned else "target", "keep_source": list(verdict.keep_source) or None}


def _origin(verdict: Verdict, link: Link, record: Record) -> Row:
    """What a verdict answers: whether to add the link, to remove it, or to take its nodes for one."""
    earlier = record.shown if record.entries else None
    unproposed = DUPLICATE if link.type == SAME_AS and verdict.score is None else MISSING
    blank = {"kind": unproposed, "score": verdict.score, "reason": verdict.reason}
    if verdict.kind == DUPLICATE or verdict.verdict == "merge":
        blank["kind"] = DUPLICATE
        earlier = earlier if earlier and earlier["kind"] == DUPLICATE else None
    # A link can have been proposed both ways. Then the open question is the one that would change it.
    question = verdict.kind or (SUSPICIOUS if link.present else MISSING)
    proposals = link.duplicates if verdict.verdict == "merge" else link.proposals
    proposals = sorted(proposals, key=lambda p: (p["id"] != verdict.id, p["kind"] != question))
    if earlier and (verdict.verdict == "undo" or record.status in ("accepted", "merged")):
        origin = earlier
    elif proposals:
        origin = proposals[0]
    elif earlier and verdict.score is None and (earlier["kind"] != SUSPICIOUS or link.present):
        origin = earlier
    else:
        origin = blank | ({"kind": MISSING} if verdict.kind == MISSING else {})
    return {key: origin.get(key) for key in _ORIGIN}


def _check_distinct(link: Link) -> None:
    if link.ends and link.ends[0] == link.ends[1]:
        raise UsageError(f"Both ends name the node {link.names[0]}, which cannot be its own duplicate.")


def _check_expected(verdict: Verdict, link: Link, record: Record, kind: str) -> None:
    standing = record.standing
    # A verdict on adding the link leaves open whether to remove it, and the other way round.
    status = record.status if standing and standing["kind"] == kind else OPEN
    if verdict.expected not in (None, status, len(record.entries)):
        now = f"{status}, by {standing['curator']}," if standing and status != OPEN else OPEN
        was = verdict.expected if isinstance(verdict.expected, str) else f"at version {verdict.expected}"
        raise ConflictError(f"{link} has changed: it is {now} and no longer {was}. Look at it again.")
    if verdict.kind not in (None, kind):
        if not (link.proposals or record.entries):
            raise ConflictError(f"{link} is no longer proposed for removal: its run was replaced.")
        raise ConflictError(f"{link} has changed: the question is now whether {_QUESTIONS[kind]}.")


def _check_undoable(verdict: Verdict, link: Link, standing: Row | None) -> None:
    if standing is None:
        raise NotFoundError(f"There is no verdict on {link} to undo.")
    if verdict.undoes not in (None, standing["id"]):
        raise ConflictError(
            f"{link} has changed: the verdict that stands is `{_word(standing)}`, by {standing['curator']}, "
            "and not the one that was to be undone."
        )
    if replaced := standing.get("replaces"):
        raise ConflictError(f"{link} came in place of {replaced}: undo the verdict on that link.")


def _decision(link: Link, record: Record, before: Row | None) -> Decision:
    shown, standing = record.shown, record.standing or {}
    return Decision(
        graph=record.properties["graph"],
        source=link.ids[0],
        type=link.type,
        target=link.ids[1],
        verdict=standing.get("verdict"),
        status=record.status,
        curator=shown["curator"],
        at=native(shown["at"]),
        note=shown["note"],
        source_name=link.names[0],
        target_name=link.names[1],
        kind=shown["kind"],
        version=len(record.entries),
        replacement=standing.get("replacement"),
        previous_verdict=_word(before) if before else None,
        previous_curator=before["curator"] if before else None,
        id=record.id,
        entry=standing.get("id"),
        survivor=standing.get("survivor"),
        changes_data=standing.get("effect") is not None,
    )
