"""Associative search, and looking up analogies."""

from functools import partial
from typing import Annotated, Any

import polars as pl
from fastapi import APIRouter, Query, Response

from graphlode.api.web.frame import Framed
from graphlode.graphdb.base.errors import InputError, NotFoundError, UsageError
from graphlode.graphdb.bolt.database import Row
from graphlode.graphdb.browse.analogy_ends import ends_of
from graphlode.graphdb.browse.surroundings import analogies_of, features_with_analogies
from graphlode.graphdb.model.run import Run
from graphlode.graphdb.model.selection import Scope
from graphlode.graphdb.model.subgraph import Subgraph

BRIDGES = 20
EXAMPLES = 2
ANALOGIES = 20
MATCHES = 8

Persons = Annotated[list[str], Query(default_factory=list)]

router = APIRouter(prefix="/graphs/{graph}")


@router.get("/bridges")
def bridges(frame: Framed, like: Persons, dislike: Persons, trail: Persons, query: str = "") -> Response:
    """`trail` holds the queries that led here."""
    values: dict[str, Any] = {"query": query, "like": like, "dislike": dislike, "trail": trail}
    result, error, persons = None, "", {}
    if query.strip():
        asked = {"query": query, "like": like, "dislike": dislike, "top": BRIDGES, "examples": EXAMPLES}
        try:
            result = frame.services.search(frame.name, "bridges", asked | (frame.corpus_types or {}))
        except (InputError, NotFoundError, UsageError) as refusal:
            error = str(refusal)
        names = frame.services.names(frame.name)
        for person in (*like, *dislike):
            persons[person] = next((node["name"] for node in names.search(person, 0, 1)), person)
    if result:
        summary = result.run.summary
        persons = dict(zip(summary["mediators"], summary["mediator_names"], strict=True)) | persons
        values["onward"] = partial(_onward, result.graph)
    return frame.render("bridges.html", **values, result=result, error=error, persons=persons)


def _onward(graph: Subgraph, themes: list[Row]) -> str:
    """The query that goes on from some themes: the leading term of each."""
    terms = graph.nodes.filter(pl.col("id").is_in([theme["terms"][0] for theme in themes]))
    return ", ".join(terms["name"])


@router.get("/analogies")
def analogies(frame: Framed, q: str = "") -> Response:
    run, wanted = frame.last_run("analogies"), q.strip()
    matches = frame.services.names(frame.name).search(wanted, 0, MATCHES) if wanted else []
    feature, found = next(iter(matches), None), []
    for match in matches:
        if found := analogies_of(frame.database, frame.graph, match["id"], ANALOGIES):
            feature = match
            break
        if wanted == match["id"]:
            break
    best = (
        features_with_analogies(frame.database, frame.name, run.id, ANALOGIES) if run and not wanted else []
    )
    values = {"q": wanted, "run": run, "feature": feature, "matches": matches, "best": best}
    ends = ends_of(frame.database, frame.name, [analogy["pattern"] for analogy in found])
    return frame.render("analogies.html", **values, analogies=found, ends=ends, job=run and _job_like(run))


def _job_like(run: Run) -> dict[str, Any] | None:
    """The request that repeats a run, unless its data was chosen in a way that HTTP does not offer."""
    if run.selection.keys() - Scope.model_fields.keys():
        return None
    # A small write was not given `top`, which would store everything.
    parameters = {key: x for key, x in run.parameters.items() if key != "top" or "stored" not in run.summary}
    return {"procedure": run.procedure, "parameters": parameters, **run.selection}
