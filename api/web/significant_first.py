"""Lists of stored patterns that put the significant ones first."""

from dataclasses import replace
from typing import NamedTuple

from graphlode.api.web.frame import Frame
from graphlode.graphdb.bolt.database import Row
from graphlode.graphdb.browse.counts import count_kinds
from graphlode.graphdb.browse.patterns import Filter, Place
from graphlode.graphdb.model.patterns import LINK_KINDS

# A list no longer than this is shown whole, with the patterns that chance explains at its end.
FEW = 20


class Tally(NamedTuple):
    """The stored patterns of one kind. One that was not tested counts as significant."""

    total: int = 0
    significant: int = 0

    @property
    def split(self) -> bool:
        """Whether those that chance explains have a list of their own."""
        return self.total > max(self.significant, FEW)


def tallies(frame: Frame, run: str = "") -> dict[str, Tally]:
    """By kind, without the links, which have pages of their own."""
    counts, runs = dict[str, Tally](), [run] if run else [own.id for own in frame.own_runs]
    for row in count_kinds(frame.database, frame.name):
        if row["kind"] not in LINK_KINDS and row["run"] in runs:
            total, significant = counts.get(row["kind"], Tally())
            counts[row["kind"]] = Tally(total + row["count"], significant + row["significant"])
    return counts


def significant_first(frame: Frame, which: Filter, tally: Tally, after: Place, limit: int) -> list[Row]:
    """At most `limit` patterns. Of a long list, only the significant ones, unless they are searched."""
    if tally.total <= FEW:
        found = frame.own_patterns(which, after, FEW)
        return sorted(found, key=lambda pattern: pattern["properties"].get("significant") is False)[:limit]
    if which.significant is None and tally.split and not (which.text or which.node):
        which = replace(which, significant=True)
    return frame.own_patterns(which, after, limit)
