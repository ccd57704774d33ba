"""Patterns, links and decisions as files."""

from collections.abc import Iterable, Iterator
from itertools import islice
from urllib.parse import quote

from fastapi import APIRouter
from fastapi.responses import StreamingResponse

from graphlode.api.routes.filters import Filtered
from graphlode.api.services import Served
from graphlode.graphdb.browse.export import export
from graphlode.graphdb.browse.workbook import export_workbook

_MEDIA_TYPES = {
    "csv": "text/csv",
    "cypher": "text/plain",
    "shacl": "text/turtle",
    "jsonl": "application/jsonl",
    "nt": "application/n-triples",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

router = APIRouter(prefix="/graphs/{graph}", tags=["curation"])


@router.get("/export/{what}.{format}", response_class=StreamingResponse)
def download(services: Served, graph: str, what: str, format: str, which: Filtered) -> StreamingResponse:
    """`patterns`, `links`, `decisions`, `history` or `accepted`, as `csv`, `jsonl`, `xlsx` or `nt`.

    Or the `constraints` that hold, as `shacl` or `cypher`.
    """
    content: Iterable[str | bytes]
    if format == "xlsx":
        content = [export_workbook(services.database, graph, what, which)]
    else:
        content = _chunks(export(services.database, graph, what, format, which))
    name = quote(f"{graph}-{what}.{format}", safe="")
    return StreamingResponse(
        content,
        media_type=_MEDIA_TYPES[format],
        headers={"Content-Disposition": f"attachment; filename*=UTF-8''{name}"},
    )


def _chunks(lines: Iterator[str]) -> Iterator[str]:
    """Each item of a streamed answer costs a change of thread."""
    while chunk := "".join(islice(lines, 500)):
        yield chunk
