"""What is missing at a node, how likely one link is, and how far to trust that."""

import time
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, Literal, TypeVar

from fastapi import APIRouter, Query
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, Field

from graphlode.api.models import Page
from graphlode.api.problems import LearningError
from graphlode.api.routes.paging import Limit, Offset, whole_list_page
from graphlode.api.services import Served
from graphlode.api.waiting import MAX_WAIT_SECONDS, Wait, wait_for_job
from graphlode.graphdb.base.errors import UsageError
from graphlode.procedures.links import MOST_ANSWERS, EvaluateOptions, PredictOptions
from graphlode.procedures.predictor import Answer

router = APIRouter(prefix="/graphs/{graph}", tags=["predictions"])

End = Annotated[str | None, Query(description="A node's id or unique name.")]
Implied = Annotated[bool, Query(description=PredictOptions.model_fields["implied"].description)]
ByCut = dict[Literal["100", "1000"], float | None]
T = TypeVar("T")


class Figures(BaseModel):
    """The share of held-back links among the first 100 and 1,000 proposals."""

    held_back: int = Field(description="How many links were held back.")
    precision: ByCut
    intervals: dict[str, list[float]] = Field({}, description="The 95% interval of each precision.")
    baselines: dict[str, ByCut] = Field(description="The precision of each simple method.")
    baseline_intervals: dict[str, dict[str, list[float]]] = {}
    sentence: str


class Evaluation(Figures):
    """The test of a graph's model, on all types together and on each."""

    split: Literal["time", "random"] | None = Field(description="Which links were held back, if any.")
    period: dict[str, str | int | None] | None = Field(description="With dates, `from`, `to` and `days`.")
    method: str = Field(description="What the figures rest on, in words.")
    types: dict[str, Figures]


class Prediction(BaseModel):
    """A link, with its ends as ids."""

    source: str
    source_name: str
    type: str
    target: str
    target_name: str
    asked: Literal["source", "target"] = Field(description="The end that was asked for.")
    score: float = Field(description="Orders the answers.")
    probability: float = Field(description="Of the link, by all else that the graph holds.")
    reason: str
    basis: str = Field(description="The kind of evidence that the reason gives.")
    supported_by: list[str] = Field(description="The ids of the nodes behind the reason.")
    present: bool = Field(description="Whether the graph has the link.")
    doubt: float | None = Field(description="For a present link, the chance that it is false.")
    doubt_reason: str | None
    nodes: list[str] = Field(
        description="The source, the target and `supported_by`: as ids if `loaded`, or else as element ids."
    )
    loaded: bool


@router.get("/predictions", response_model=Page[Prediction])
async def predictions(
    services: Served,
    graph: str,
    source: End = None,
    type: str | None = None,
    target: End = None,
    implied: Implied = False,
    limit: Limit = 10,
    cursor: Offset = 0,
    wait: Wait = MAX_WAIT_SECONDS,
) -> Any:
    """The likeliest absent links of a source or of a target. With both and a type, that one link.

    A graph's first question starts a job that learns its model. If that has not ended after `wait`
    seconds, the answer is 503 with the `job`.
    """
    if not (source or target):
        raise UsageError("Give `source` or `target`, or both with a `type`.")
    options = PredictOptions(top=min(cursor + limit + 1, MOST_ANSWERS), implied=implied)
    ask = partial(services.predictions.answers, graph, source or None, type or None, target or None, options)
    found = await _once_learnt(services, ask, wait)
    return whole_list_page([_prediction(answer) for answer in found], cursor, limit)


@router.get("/evaluation", response_model=Evaluation)
async def evaluation(
    services: Served, graph: str, implied: Implied = False, wait: Wait = MAX_WAIT_SECONDS
) -> Any:
    """How many proposed links should be right. It waits for the graph's model as `predictions` does."""
    ask = partial(services.predictions.evaluation, graph, EvaluateOptions(implied=implied))
    return await _once_learnt(services, ask, wait)


async def _once_learnt(services: Served, ask: Callable[[], T], wait: float) -> T:
    deadline = time.monotonic() + wait
    while True:
        try:
            return await run_in_threadpool(ask)
        except LearningError as learning:
            if (left := deadline - time.monotonic()) <= 0:
                raise
            await wait_for_job(services.jobs, learning.job.id, left)


def _prediction(answer: Answer) -> dict[str, Any]:
    nodes = [answer.handles[node] for node in (answer.source, answer.target, *answer.supported_by)]
    return vars(answer) | {"nodes": nodes}
