"""The filters of a curator's page, and how far the review of their links has come."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

from fastapi import Depends

from graphlode.api.routes.filters import Filtered
from graphlode.api.web.frame import Frame, Framed
from graphlode.api.web.link_kinds import tallied_as
from graphlode.graphdb.bolt.database import Row
from graphlode.graphdb.browse.counts import count_proposals, count_verdicts
from graphlode.graphdb.model.link_filter import LinkFilter
from graphlode.graphdb.model.patterns import LINK_KINDS
from graphlode.graphdb.model.run import Run
from graphlode.procedures.declaration import procedures_finding


@dataclass(frozen=True)
class Choice:
    """The filters as they were `asked`, and the node that best matches what was typed for one."""

    frame: Frame
    asked: LinkFilter
    match: Row | None = None

    @property
    def _resolved(self) -> LinkFilter:
        return self.asked.but(node=self.match["id"]) if self.match else self.asked

    @property
    def proposals(self) -> LinkFilter:
        """Open links unless a status is chosen. A curator's links are never open."""
        if self.asked.status not in (None, "open"):
            return self._resolved
        return self._resolved.but(status="any" if self.asked.curator else "open")

    @property
    def verdicts(self) -> LinkFilter:
        """The same filters for a history or an export of verdicts, which `open` would leave empty."""
        return self._resolved.but(status=None) if self.asked.status == "open" else self._resolved

    @property
    def runs(self) -> list[Run]:
        """The runs that may have proposed such links, newest first."""
        procedures = procedures_finding([self.asked.kind] if self.asked.kind else list(LINK_KINDS))
        return [
            run for run in self.frame.runs if run.procedure in procedures and self.asked.run in (None, run.id)
        ]

    @property
    def runs_text(self) -> str:
        """An open page compares this with what it was loaded with, to notice a new run."""
        return ",".join(run.id for run in self.runs)

    @cached_property
    def tally(self) -> Counter[str]:
        """Open and orphaned proposals, and the verdicts of all curators on the links of any run."""
        counts = Counter[str]()
        for row in self._counts:
            if all(getattr(self.asked, key) in (None, row.get(key)) for key in ("kind", "type", "curator")):
                counts[tallied_as(row)] += row["count"]
        return counts

    def options(self, key: str) -> list[str]:
        """What the filter `kind`, `type` or `curator` can choose from."""
        return sorted(filter(None, {getattr(self.asked, key), *(row.get(key) for row in self._counts)}))

    def query(self, which: LinkFilter) -> dict[str, Any]:
        return which.model_dump(exclude_none=True)

    @cached_property
    def _counts(self) -> list[Row]:
        which = self._resolved.but(status=None, kind=None, type=None, curator=None)
        place = self.frame.database, self.frame.name, which
        return [
            *(row for row in count_proposals(*place) if row["status"] in ("open", "orphaned")),
            *(row for row in count_verdicts(*place) if row["status"] != "orphaned"),
        ]


def _choice(frame: Framed, asked: Filtered) -> Choice:
    matches = frame.services.names(frame.name).search(asked.node, 0, 1) if asked.node else []
    return Choice(frame, asked, matches[0] if matches else None)


Chosen = Annotated[Choice, Depends(_choice)]
