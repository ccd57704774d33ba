"""The history of decisions, and exports."""

from fastapi import APIRouter, Response

from graphlode.api.routes.exports import download
from graphlode.api.routes.filters import Filtered
from graphlode.api.web.frame import Framed, Skip
from graphlode.graphdb.browse.history import history

ROWS = 50

router = APIRouter(prefix="/graphs/{graph}")
router.add_api_route("/export/{what}.{format}", download)


@router.get("/history")
def decisions(frame: Framed, which: Filtered, skip: Skip = 0) -> Response:
    entries = history(frame.database, frame.name, which, skip=skip, limit=ROWS + 1)
    return frame.render(
        "history.html", entries=entries[:ROWS], skip=skip, size=ROWS, more=len(entries) > ROWS
    )
