"""The shapes of requests and answers."""

import json
import math
from datetime import datetime
from typing import Annotated, Any, Generic, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator
from pydantic.json_schema import SkipJsonSchema

from graphlode.graphdb.model.batches import MAX_ID_BYTES
from graphlode.graphdb.model.selection import Scope

T = TypeVar("T")
# The source, type and target that a prediction is asked for.
Question = tuple[str | None, str | None, str | None]


def _plain(value: Any) -> Any:
    """What JSON has no form for, such as Neo4j's dates and points, becomes text."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if type(value) is list:
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    return value if value is None or isinstance(value, str | int) else str(value)


Properties = Annotated[dict[str, Any], BeforeValidator(_plain)]
Text = Annotated[str, Field(min_length=1, max_length=MAX_ID_BYTES)]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Page(BaseModel, Generic[T]):
    items: list[T]
    next: str | None = Field(description="The `cursor` of the next page; null on the last.")


class Problem(BaseModel):
    """An error, as in RFC 9457."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    job: str | None = Field(None, description="The id of the job that must end before this can be answered.")


class Health(BaseModel):
    status: Literal["ok"] = "ok"


class ProcedureInfo(BaseModel):
    name: str
    summary: str
    kinds: list[str]
    parameters: dict[str, Any] = Field(description="A JSON Schema.")


class PublicLabels(BaseModel):
    labels: dict[str, str] = Field(description="By its plain name, each label as Cypher must write it.")


class Graph(BaseModel):
    name: str
    status: Literal["ready", "incomplete"]
    loaded: bool
    nodes: dict[str, int]
    edges: dict[str, int]


class Node(BaseModel):
    id: str
    name: str
    labels: list[str]


class NodeWithProperties(Node):
    properties: Properties


class Pattern(BaseModel):
    id: str
    kind: str
    run: str
    rank: int
    name: str
    score: float
    detail: str
    properties: Properties


class PatternWithTies(Pattern):
    ties: dict[str, list[NodeWithProperties]] = Field(
        description="By relationship type, what it points to, with the relationship's properties."
    )
    totals: dict[str, int] = Field(description="By relationship type, how many there are in all.")
    next: str | None = Field(description="The `cursor` for more relationships; null if there are none.")


class JobRequest(Scope):
    """What to mine, and how."""

    model_config = ConfigDict(defer_build=False)

    procedure: str = Field(max_length=100)
    parameters: dict[str, Any] = Field({}, description="As `GET /procedures` declares them.")
    write: bool = Field(True, description="False keeps the patterns out of Neo4j; read the job's results.")
    keep: bool = Field(False, description="Keep the procedure's earlier runs.")

    @field_validator("procedure", "parameters", *Scope.model_fields, mode="before")
    @classmethod
    def _is_unicode(cls, value: Any) -> Any:
        """JSON can spell half of a surrogate pair, which neither Neo4j nor the store of jobs takes."""
        try:
            json.dumps(value, ensure_ascii=False).encode()
        except UnicodeEncodeError:
            raise ValueError("the text is not valid Unicode") from None
        return value


class Outcome(BaseModel):
    """How a run went."""

    status: str
    found: int
    kept: int
    seconds: float
    summary: Properties
    notes: list[str]


class Job(JobRequest):
    """A request to mine, and how far it has come."""

    # A list of nodes may be far too long to send back at every look.
    among: list[str] = Field([], exclude=True)
    # What the job that learns a model must know of the request that started it.
    question: SkipJsonSchema[Question] = Field((None, None, None), exclude=True)
    mined_only: SkipJsonSchema[bool] = Field(False, exclude=True)
    among_count: int | None = Field(None, description="How many nodes were listed in `among`.")
    id: str
    graph: str
    caller: str | None = Field(None, description="The name of the token that started it.")
    status: Literal["queued", "running", "done", "failed", "cancelled"] = "queued"
    created: datetime
    stage: str | None = None
    progress: float | None = Field(None, description="The share of the stage that is done, where known.")
    error: str | None = None
    run: str | None = Field(None, description="The id of the run that it stored.")
    outcome: Outcome | None = None

    @property
    def ended(self) -> bool:
        return self.status not in ("queued", "running")


class Streamed(BaseModel):
    """A pattern that a job found and did not store."""

    rank: int
    score: float
    nodes: list[str] = Field(description="Its nodes' ids, or for data that was not loaded their element ids.")
    loaded: bool
    pattern: dict[str, Any]


class Answer(Outcome):
    items: list[dict[str, Any]]
