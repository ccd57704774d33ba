"""The filters of the review, and the links that they leave."""

from collections import Counter
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from fastapi import Depends, Query
from pydantic import BeforeValidator, FiniteFloat

from graphlode.api.routes.curation import page_of_links
from graphlode.api.routes.curation_models import LinkStatus
from graphlode.api.web.frame import Frame, Framed
from graphlode.graphdb.bolt.database import Row
from graphlode.graphdb.browse.counts import count_links
from graphlode.graphdb.model.link_filter import LinkFilter


@dataclass(frozen=True)
class Choice:
    """The links that the filters leave. `node` is what was typed, and `match` the node that it means."""

    status: str
    kind: str
    type: str
    min_score: float | None
    node: str
    match: Row | None

    @property
    def node_id(self) -> str | None:
        return self.match["id"] if self.match else self.node or None

    def page(self, frame: Frame, cursor: str | None, limit: int) -> Row:
        which = LinkFilter.of(
            status=self.status, kind=self.kind, type=self.type, min_score=self.min_score, node=self.node_id
        )
        return page_of_links(frame.database, frame.name, which, cursor, limit)

    def overview(self, frame: Frame) -> dict[str, Any]:
        """What the filters can choose from, and how far the review of their links has come."""
        rows = count_links(frame.database, frame.graph, self.node_id, self.min_score)
        statuses = Counter[str]()
        for row in rows:
            if self.kind in ("", row["kind"]) and self.type in ("", row["type"]):
                statuses[row["status"]] += row["count"]
        return {
            "choice": self,
            "orphans": statuses.pop("orphaned", 0),
            "statuses": statuses,
            "types": sorted({row["type"] for row in rows} | {self.type} - {""}),
            "kinds": sorted({row["kind"] for row in rows} | {self.kind} - {""}),
        }


def _choice(
    frame: Framed,
    status: LinkStatus | Literal["any"] = "open",
    kind: Literal["MissingLink", "SuspiciousLink", ""] = "",
    type: str = "",
    min_score: Annotated[FiniteFloat | None, BeforeValidator(lambda text: text or None), Query()] = None,
    node: str = "",
) -> Choice:
    matches = frame.services.names(frame.name).search(node, 0, 1) if node else []
    return Choice(status, kind, type, min_score, node, matches[0] if matches else None)


Chosen = Annotated[Choice, Depends(_choice)]
