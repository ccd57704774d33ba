"""The ASGI application."""

from collections.abc import Callable, Iterator
from functools import cache
from importlib.metadata import version
from typing import Any, NamedTuple

from fastapi import APIRouter, Depends, FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi.routing import APIRoute

from graphlode.api.access.guard import Guard, check_caller
from graphlode.api.access.policy import Access
from graphlode.api.access.roles import Rule, declared_rule
from graphlode.api.monitoring.requests import RequestRecorder
from graphlode.api.openapi import describe
from graphlode.api.problems import answer_errors
from graphlode.api.services import Services
from graphlode.api.web import add_files_and_error_pages, sign_in_page
from graphlode.graphdb.base.declaration import modules_with

PREFIX = "/api/v1"


class Route(NamedTuple):
    method: str
    path: str
    endpoint: Callable[..., Any]
    rule: Rule | None


def create_app(services: Services, access: Access) -> FastAPI:
    app = FastAPI(
        title="graphlode",
        summary="A pattern-mining server for Neo4j.",
        version=version("graphlode"),
        openapi_url=None,  # FastAPI's own pages load scripts from the internet.
        dependencies=[Depends(check_caller)],
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.services = services
    app.state.access = access
    for prefix, router in _routers():
        app.include_router(router, prefix=prefix, include_in_schema=bool(prefix))
    routes = all_routes()
    rules = {(route.method, route.path): route.rule for route in routes}
    app.openapi = cache(lambda: describe(app, rules))  # type: ignore[method-assign]
    answer_errors(app)
    add_files_and_error_pages(app)

    # Each of these stands in front of the one before.
    open_paths = {route.path for route in routes if route.rule == "anyone"}
    app.add_middleware(Guard, access=access, open_paths=open_paths, sign_in=sign_in_page)
    if access and access.origins:  # A preflight carries no token, and a page must be able to read a refusal.
        app.add_middleware(
            CORSMiddleware,
            allow_origins=access.origins,
            allow_methods={route.method for route in routes},
            allow_headers=["Authorization"],
            expose_headers=["Location", "Retry-After"],
        )
    app.add_middleware(RequestRecorder, routes={route.endpoint: route.path for route in routes})
    return app


def all_routes() -> list[Route]:
    """Every route of the API and every page, with the role that it needs."""
    return [
        Route(method, prefix + route.path, route.endpoint, declared_rule(route.endpoint, method))
        for prefix, router in _routers()
        for route in router.routes
        if isinstance(route, APIRoute)
        for method in route.methods or ()
    ]


def _routers() -> Iterator[tuple[str, APIRouter]]:
    """A module of routes that belong elsewhere than under /api/v1 has a `PREFIX` of its own."""
    for prefix, package in ((PREFIX, "graphlode.api.routes"), ("", "graphlode.api.web.pages")):
        for module in modules_with(package, "router"):
            yield getattr(module, "PREFIX", prefix), module.router
