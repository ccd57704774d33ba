"""The API's description of itself: the OpenAPI document, and a page on which to try it."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse

from graphlode.api.access.guard import CONTENT_POLICY
from graphlode.api.access.proxy import ROOT
from graphlode.api.web.rendering import render

PREFIX = ""

router = APIRouter()


@router.get("/openapi.json")
@router.get("/api/v1/openapi.json")
def openapi(request: Request) -> Response:
    return JSONResponse(request.app.openapi() | ({"servers": [{"url": ROOT.get()}]} if ROOT.get() else {}))


@router.get("/docs")
def docs() -> Response:
    page = render("docs.html")
    # Swagger UI's style sheet holds its icons.
    page.headers["Content-Security-Policy"] = CONTENT_POLICY.replace("img-src 'self'", "img-src 'self' data:")
    return page
