"""The web workbench. Pages only read; their scripts write through the HTTP API."""

from fastapi import FastAPI, Response
from fastapi.staticfiles import StaticFiles

from graphlode.api.web.errors import answer_errors_as_pages
from graphlode.api.web.rendering import STATIC, render


def add_files_and_error_pages(app: FastAPI) -> None:
    app.mount("/static/swagger", StaticFiles(packages=[("fastapi_swagger", "resources")]))
    app.mount("/static", StaticFiles(directory=STATIC, packages=[("graphlode.rendering", "static")]))
    answer_errors_as_pages(app)


def sign_in_page() -> Response:
    return render("sign-in.html")
