"""What a curator says about a link, and the state that this leaves it in."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from graphlode.graphdb.base.errors import UsageError

STATUSES = {"accept": "accepted", "reject": "rejected", "unsure": "unsure", "merge": "merged"}
VERDICTS = (*STATUSES, "replace", "undo")
OPEN = "open"
KINDS = MISSING, SUSPICIOUS, DUPLICATE = "MissingLink", "SuspiciousLink", "Duplicate"
SAME_AS = "SAME_AS"
MAX_ENTRY_LENGTH = 64
MAX_CURATOR_LENGTH = 200
MAX_NOTE_LENGTH = 10_000


@dataclass(frozen=True)
class Verdict:
    """A curator's word on a link. `source` and `target` are ids or unique names.

    Attributes:
        verdict: `accept`, `reject`, `unsure`, `replace`, `undo`, or `merge`, of `source` into `target`.
        expected: The `status` or the `version` that the link must have, or else there is a conflict.
        id: That of the proposal or decision that is answered. While it exists, it says which nodes are meant.
        kind: One of `KINDS`, if the verdict is meant for only that question.
        score: That of an answer of `predict`. It is kept, with `reason`, if no run stored the link.
        entry: An id for its entry in the log. Giving it again under the same id changes nothing.
        undoes: The id of the entry that an undo takes back. If another stands, there is a conflict.
        keep_source: The properties for which a merge keeps the source's value, and not the target's.
    """

    source: str
    type: str
    target: str
    verdict: str
    curator: str
    note: str = ""
    expected: str | int | None = None
    id: str | None = None
    kind: str | None = None
    score: float | None = None
    reason: str | None = None
    entry: str | None = None
    undoes: str | None = None
    keep_source: Sequence[str] = ()

    def __post_init__(self) -> None:
        if not all(isinstance(text, str) for text in (self.source, self.type, self.target, self.note)):
            raise UsageError("A verdict's source, type, target and note must be text.")
        if self.verdict not in VERDICTS:
            raise UsageError(f"The verdict must be one of {', '.join(VERDICTS)}, not {self.verdict!r}.")
        if not self.curator.strip() or len(self.curator) > MAX_CURATOR_LENGTH:
            raise UsageError(
                f"A decision needs its curator's name, in at most {MAX_CURATOR_LENGTH} characters."
            )
        if (length := max(len(self.note), len(self.reason or ""))) > MAX_NOTE_LENGTH:
            raise UsageError(f"A note has at most {MAX_NOTE_LENGTH:,} characters, and this one {length:,}.")
        if isinstance(self.expected, str) and self.expected not in (OPEN, *STATUSES.values()):
            raise UsageError(
                f"The expected state is a version or one of {OPEN}, {', '.join(STATUSES.values())}, "
                f"not {self.expected!r}."
            )
        if self.kind not in (None, *KINDS):
            raise UsageError(f"The kind of a link is one of {', '.join(KINDS)}, not {self.kind!r}.")
        if self.type != SAME_AS and (self.verdict == "merge" or self.kind == DUPLICATE):
            raise UsageError(f"Duplicates are named as SOURCE {SAME_AS} TARGET, and not with {self.type!r}.")
        if self.entry is not None and not (
            isinstance(self.entry, str) and 0 < len(self.entry) <= MAX_ENTRY_LENGTH
        ):
            raise UsageError(f"The id of an entry is a text of 1 to {MAX_ENTRY_LENGTH} characters.")
        keys = [self.keep_source] if isinstance(self.keep_source, str) else self.keep_source or ()
        if not (isinstance(keys, list | tuple) and all(isinstance(key, str) for key in keys)):
            raise UsageError(f"keep_source takes the names of properties, not {self.keep_source!r}.")
        if keys and self.verdict not in ("merge", "undo"):
            raise UsageError(f"Only a merge chooses among values, and `{self.verdict}` does not.")
        object.__setattr__(self, "keep_source", tuple(keys))
        if self.score is not None and not math.isfinite(self.score):
            raise UsageError(f"A score must be a finite number, not {self.score}.")

    @property
    def link(self) -> str:
        return f"{self.source!r} {self.type} {self.target!r}"


@dataclass(frozen=True)
class Decision:
    """The state of a link.

    Attributes:
        verdict: The last one that was not undone; None if all were.
        status: `open`, `accepted`, `rejected`, `unsure` or `merged`.
        curator: Who gave that verdict, or else the last undo. `at` and `note` are theirs too.
        kind: What was judged: a `MissingLink` to add, a `SuspiciousLink` to remove, or a `Duplicate`.
        version: How many verdicts and undos it has had. Give it as `expected` with the next one.
        replacement: The link that an accepted removal put in its place, in words.
        previous_verdict: The one that stood until now, if any.
        previous_curator: Who had given that.
        id: The id that all entries of the link share.
        entry: The id of the entry that stands, if any.
        survivor: Which node a merge kept: `source` or `target`. A pair of duplicates keeps the direction
            that it was proposed or first decided in.
        conflicts: The properties on which the merged nodes differed. The other value is in the undo record.
        changes_data: Whether the verdict that stands adds, removes or merges anything.

    Examples:
        >>> lode.review("unsure", "animals", "Swan", "HAS", "feathers", curator="night shift").curator
        'night shift'
    """

    graph: str
    source: str
    type: str
    target: str
    verdict: str | None
    status: str
    curator: str
    at: datetime
    note: str
    source_name: str = ""
    target_name: str = ""
    kind: str = MISSING
    version: int = 0
    replacement: str | None = None
    previous_verdict: str | None = None
    previous_curator: str | None = None
    id: str = ""
    entry: str | None = None
    survivor: str | None = None
    conflicts: tuple[str, ...] = ()
    changes_data: bool = False
