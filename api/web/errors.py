"""Outside the API, a problem is answered as a page, unless a script has asked for JSON."""

import json
from typing import Any

from fastapi import FastAPI, Request, Response

from graphlode.api.problems import MEDIA_TYPE
from graphlode.api.web.rendering import render


def answer_errors_as_pages(app: FastAPI) -> None:
    for error, handler in app.exception_handlers.items():
        app.exception_handlers[error] = _as_page(handler)


def _as_page(handler: Any) -> Any:
    async def answer(request: Request, error: Exception) -> Response:
        response: Response = await handler(request, error)
        by_script = request.headers.get("accept") == "application/json"
        if by_script or request.url.path.startswith("/api/") or response.media_type != MEDIA_TYPE:
            return response
        page = render("error.html", problem=json.loads(bytes(response.body)))
        page.status_code = response.status_code
        page.headers.update({k: v for k, v in response.headers.items() if not k.startswith("content-")})
        return page

    return answer
