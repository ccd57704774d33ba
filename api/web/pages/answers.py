"""What a node probably lacks: the part of its page that is fetched later, since it may need a model."""

from dataclasses import asdict

from fastapi import APIRouter, Response

from graphlode.api.problems import LearningError
from graphlode.api.web.frame import Frame, Framed
from graphlode.graphdb.base.errors import ConflictError, InputError, UsageError
from graphlode.graphdb.bolt.database import Row
from graphlode.graphdb.browse.evidence import answer_evidence
from graphlode.graphdb.browse.link_states import UNDECIDED
from graphlode.procedures.links import PredictOptions
from graphlode.rendering.drawings.evidence import drawn

SHOWN = 10
# Answers below this are left out, unless they are the best there is.
LEAST_SCORE = 0.001

router = APIRouter(prefix="/graphs/{graph}")


@router.get("/node/answers")
def answers(frame: Framed, id: str, type: str = "", learn: bool = False) -> Response:
    """Opening a node's page starts no learning: that takes `learn`."""
    try:
        if not (learn or frame.services.predictions.is_ready(frame.name)):
            return frame.render("answers.html", state="unlearnt")
        return frame.render("answers.html", state="answered", links=_links(frame, id, type or None))
    except LearningError as learning:
        return frame.render("answers.html", state="learning", job=learning.job)
    except (ConflictError, InputError, UsageError) as error:
        return frame.render("answers.html", state="failed", message=str(error))


def _links(frame: Frame, node: str, type: str | None) -> list[Row]:
    """The best links from the node and to it, each with its `state` and its `evidence`."""
    ask, options = frame.services.predictions.answers, PredictOptions(top=SHOWN)
    both = [*ask(frame.name, node, type, None, options), *ask(frame.name, None, type, node, options)]
    best = sorted(both, key=lambda answer: -answer.score)[:SHOWN]
    best = [answer for answer in best if answer.score >= min(LEAST_SCORE, best[0].score)]
    best = frame.services.predictions.as_mined(frame.name, best) if best else []
    best.sort(key=lambda answer: -(answer.probability or 0))
    handles = [[x.handles[node] for node in (x.source, x.target, *x.supported_by)] for x in best]
    found = answer_evidence(frame.database, frame.name, handles, loaded=frame.graph.loaded)
    links = []
    for place, evidence in sorted(found.items()):
        link = asdict(best[place]) | {"kind": "MissingLink"}
        state = dict(evidence["states"]).get(link["type"], UNDECIDED)
        links.append(link | {"state": state, "evidence": drawn(link, evidence)})
    return links
