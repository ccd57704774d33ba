"""The history of decisions, and exports."""

from fastapi import APIRouter, Response

from graphlode.api.routes.exports import download
from graphlode.api.web.choice import Chosen
from graphlode.api.web.frame import Framed, Skip
from graphlode.graphdb.browse.history import history
from graphlode.graphdb.decisions.verdicts import STATUSES

ROWS = 50

router = APIRouter(prefix="/graphs/{graph}")
router.add_api_route("/export/{what}.{format}", download)


@router.get("/history")
def decisions(frame: Framed, choice: Chosen, skip: Skip = 0) -> Response:
    entries = history(frame.database, frame.name, choice.verdicts, skip=skip, limit=ROWS + 1)
    return frame.render(
        "history.html",
        choice=choice,
        statuses=STATUSES,
        entries=entries[:ROWS],
        skip=skip,
        size=ROWS,
        more=len(entries) > ROWS,
    )
