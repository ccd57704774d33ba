"""The shapes of links, verdicts and reservations in requests and answers."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field, FiniteFloat

from graphlode.api.access.roles import current_caller
from graphlode.api.models import Body, Text
from graphlode.graphdb.decisions import Decision, verdicts
from graphlode.graphdb.decisions.verdicts import MAX_CURATOR_LENGTH, MAX_ENTRY_LENGTH, MAX_NOTE_LENGTH
from graphlode.graphdb.model.link_filter import LinkKind

MAX_BATCH = 10_000
MAX_RESERVED = 200

DecidedStatus = Literal["open", "accepted", "rejected", "unsure", "merged"]
LinkStatus = Literal[DecidedStatus, "orphaned"]
Triple = Annotated[list[Text], Field(min_length=3, max_length=3, description="A source, type and target.")]


class Link(BaseModel):
    id: str
    kind: str
    run: str
    rank: int
    source: str
    source_name: str | None
    type: str
    target: str
    target_name: str | None
    score: float
    probability: float | None = None
    significant: bool | None = None
    q_value: float | None = None
    confidence: float | None = None
    interestingness: float | None = None
    reason: str
    status: LinkStatus = Field(description="`orphaned` if one of its nodes was deleted.")
    version: int = Field(0, description="How many verdicts and undos it has had.")
    entry: str | None = Field(None, description="The id of the verdict that stands.")
    replacement_source: str | None = Field(
        None, description="Of the link that `replace` would put in its place."
    )
    replacement_type: str | None = None
    replacement_target: str | None = None
    replacement_name: str | None = None
    group: int | None = Field(None, description="Duplicates of one thing share it, within their run.")


class Verdict(Body):
    source: Text = Field(description="An id or a unique name.")
    type: Text
    target: Text
    verdict: Literal["accept", "reject", "unsure", "replace", "merge", "undo"]
    curator: str = Field(
        "anonymous", min_length=1, max_length=MAX_CURATOR_LENGTH, description="A token's name goes before it."
    )
    note: str = Field("", max_length=MAX_NOTE_LENGTH)
    expected: DecidedStatus | int | None = Field(
        None, description="The `status` or `version` that the link must have, or else the answer is 409."
    )
    id: Text | None = Field(
        None, description="That of the proposal or decision, which says what nodes are meant."
    )
    kind: LinkKind | None = Field(
        None, description="The question that is answered; 409 if it is now the other."
    )
    score: FiniteFloat | None = Field(
        None, description="Of a prediction that no run stored; kept with its `reason`."
    )
    reason: str | None = Field(None, max_length=MAX_NOTE_LENGTH)
    entry: Text | None = Field(
        None,
        min_length=1,
        max_length=MAX_ENTRY_LENGTH,
        description="An id of your choice for its entry. Sending it again under the same id changes nothing.",
    )
    undoes: Text | None = Field(
        None, description="The `entry` that an undo takes back; 409 if another stands."
    )
    keep_source: list[Text] = Field(
        [], max_length=1000, description="The properties for which a merge keeps the source's value."
    )

    def signed(self) -> verdicts.Verdict:
        """As the caller gives it: under their token's name, if that has one."""
        return verdicts.Verdict(**self.model_dump() | {"curator": current_caller().name or self.curator})


class Verdicts(Body):
    decisions: list[Verdict] = Field(max_length=MAX_BATCH)
    signed_in_as: str | None = Field(
        None, description="The name that the token must have, or else the answer is 403. Empty for no name."
    )


class Decisions(BaseModel):
    decisions: list[Decision] = Field(description="The state after each verdict, in their order.")


class ReservationRequest(Body):
    links: list[Triple] = Field(max_length=MAX_RESERVED, description="The most wanted first.")


class Reservation(BaseModel):
    links: list[Triple] = Field(description="Those that no other holder has, and that are now this one's.")
    denied: bool = Field(description="Whether other holders had links that this one asked for.")
