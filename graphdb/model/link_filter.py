"""The filters that lists, histories and exports of links share."""

from typing import Any, Literal, Self

from pydantic import Field

from graphlode.graphdb.base.declaration import Names, Options

LinkKind = Literal["MissingLink", "SuspiciousLink", "Duplicate"]
Status = Literal["open", "accepted", "removed", "merged", "rejected", "unsure", "orphaned", "any"]


class LinkFilter(Options):
    """Which proposed or decided links. A link must pass every filter that is given."""

    status: Status | None = Field(
        None,
        description="The status that a link has now. `removed` are the suspicious ones among `accepted`.",
    )
    kind: LinkKind | None = Field(None, description="What was proposed.")
    type: str | None = Field(None, description="The relationship type.")
    node: str | None = Field(None, description="The id or unique name of either end.")
    source: str | None = Field(None, description="The id or unique name of the source.")
    target: str | None = Field(None, description="The id or unique name of the target.")
    curator: str | None = Field(None, description="Who gave the verdict.")
    min_score: float | None = Field(None, description="The lowest score.")
    run: str | None = Field(None, description="The id of the run that proposed it.")
    id: Names | None = Field(None, description="The ids of proposals or decisions: A,B.")

    @classmethod
    def of(cls, **values: Any) -> Self:
        """Like `parse`, but a blank value is no filter, as forms and query strings send them."""
        return cls.parse({key: value for key, value in values.items() if value not in (None, "", [], [""])})

    def but(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)
