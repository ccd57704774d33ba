"""Templates, with the functions that they call."""

from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

from fastapi.responses import HTMLResponse

from graphlode.api.access.proxy import ROOT
from graphlode.api.access.roles import current_caller
from graphlode.api.web.forms import in_fields
from graphlode.api.web.link_kinds import KINDS, outcome
from graphlode.graphdb.decisions.verdicts import MAX_CURATOR_LENGTH, MAX_NOTE_LENGTH
from graphlode.rendering import SHEETS, environment

STATIC = Path(__file__).with_name("static")
_SHEETS = [*SHEETS, *sorted(path.name for path in STATIC.glob("*.css"))]


def graph_url(graph: str, path: str = "", /, **query: Any) -> str:
    return f"{ROOT.get()}/graphs/{quote(graph, safe='')}{path and '/'}{path}{query_text(query)}"


def api_url(graph: str) -> str:
    return f"{ROOT.get()}/api/v1/graphs/{quote(graph, safe='')}"


def query_text(values: dict[str, Any]) -> str:
    given = {key: value for key, value in values.items() if value not in (None, "")}
    return f"?{text}" if (text := urlencode(given, doseq=True)) else ""


TEMPLATES = environment(Path(__file__).with_name("templates"))
TEMPLATES.globals |= {
    "graph_url": graph_url,
    "api_url": api_url,
    "root": ROOT.get,
    "sheets": _SHEETS,
    "asker": current_caller,
    "may": lambda role: current_caller().may(role),
    "link_words": KINDS,
    "outcome": outcome,
    "max_curator_length": MAX_CURATOR_LENGTH,
    "max_note_length": MAX_NOTE_LENGTH,
}
TEMPLATES.filters["in_fields"] = in_fields


def render(template: str, **values: Any) -> HTMLResponse:
    text = TEMPLATES.get_template(template).render(values, urls=values.get("frame"))
    # Going back must not show a link as open that has been decided since.
    return HTMLResponse(text.encode(errors="replace"), headers={"Cache-Control": "no-store"})
