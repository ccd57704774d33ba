"""Lists of patterns, and one pattern with its drawing."""

from dataclasses import replace
from typing import Literal

from fastapi import APIRouter, Response

from graphlode.api.routes.paging import Cursor, place_of, placed_page
from graphlode.api.web.concept_tree import Level, level_under, top_level
from graphlode.api.web.frame import Frame, Framed, Skip
from graphlode.api.web.pages.review import review_one
from graphlode.api.web.significant_first import Tally, significant_first, tallies
from graphlode.api.web.stored_pattern import StoredPattern
from graphlode.graphdb.base.errors import NotFoundError
from graphlode.graphdb.bolt.database import Row
from graphlode.graphdb.browse.nodes import get_node
from graphlode.graphdb.browse.patterns import Filter, Place, get_pattern, list_patterns
from graphlode.graphdb.browse.recipes import recipe
from graphlode.graphdb.model.patterns import LINK_KINDS
from graphlode.graphdb.model.run import Run
from graphlode.rendering.drawings import draw

PAGE = 40
PAGE_SIZE = 48
INNER_SHOWN = 6
# As many as fit across the matrix.
ASPECTS = 28

router = APIRouter(prefix="/graphs/{graph}")


@router.get("/patterns")
def patterns(
    frame: Framed,
    kind: str = "",
    q: str = "",
    member: str = "",
    run: str = "",
    cursor: Cursor = None,
    view: Literal["", "list", "tree"] = "",
    under: str = "",
    skip: Skip = 0,
    chance: bool = False,
) -> Response:
    """Concepts that fill more than a page open as a tree. `under` and `skip` choose a level of it.

    `chance` lists the patterns that are not significant.
    """
    kinds = tallies(frame, run)
    kind = kind or next(iter(kinds), "")
    tally = kinds.get(kind, Tally())
    values = {"kinds": kinds, "kind": kind, "q": q, "run": run, "tally": tally, "chance": chance}
    narrowed = q.strip() or member or cursor or chance
    as_tree = under or view == "tree" or (not view and tally.significant > PAGE)
    if kind == "Concept" and as_tree and not narrowed and (tree := _level(frame, run, under, skip)):
        return frame.render("patterns.html", **values, member=None, tree=tree)
    which = Filter([kind], run=run or None, node=member or None, text=q.strip() or None)
    which = replace(which, significant=False) if chance else which
    found = significant_first(frame, which, tally, place_of(cursor), PAGE + 1) if kinds else []
    node = get_node(frame.database, frame.name, member) if member else None
    page = placed_page(found, PAGE)
    return frame.render("patterns.html", **values, member=node, tree=None, page=page)


def _level(frame: Frame, run: str, under: str, skip: int) -> Level | None:
    """None where there is no such level, as for a run that was stored before concepts had a tree."""
    if under:
        level = level_under(frame, under, skip)
    elif chosen := run or getattr(frame.last_run("concepts"), "id", ""):
        level = top_level(frame, chosen, skip)
    else:
        return None
    return level if level.concepts else None


@router.get("/patterns/{id}")
def pattern(frame: Framed, id: str, tie: str = "", skip: Skip = 0) -> Response:
    """`skip` pages through the relationships of one type, in the lists and in the drawing."""
    found = get_pattern(frame.database, frame.name, id, 0, PAGE_SIZE)
    if found["kind"] in LINK_KINDS:
        return review_one(frame, found)
    if not skip < found["totals"].get(tie, 0):
        skip = 0
    elif skip:
        found["ties"][tie] = get_pattern(frame.database, frame.name, id, skip, PAGE_SIZE)["ties"][tie]
    sizes = {name: ASPECTS if name == "HAS_ASPECT" else PAGE_SIZE for name in found["ties"]}
    found["ties"] = {name: nodes[: sizes[name]] for name, nodes in found["ties"].items()}
    run = next((run for run in frame.runs if run.id == found["run"]), None)
    if run is None:
        raise NotFoundError("The run of this pattern has just been replaced.")
    before, after = _neighbours(frame, run, found)
    drawing = draw(StoredPattern(frame, found, run, frame.database))
    return frame.render(
        "pattern.html",
        drawing=drawing,
        **drawing.values,
        pattern=found,
        tree=level_under(frame, id) if "descendants" in found["properties"] else None,
        run=run,
        inner=_found_within(frame, id),
        before=before,
        after=after,
        skipped={tie: skip},
        page_sizes=sizes,
        recipe=recipe(frame.name, id, found["kind"], frame.database),
    )


def _neighbours(frame: Frame, run: Run, pattern: Row) -> tuple[Row | None, Row | None]:
    """The stored patterns of its kind just before and after it. A small write leaves gaps between ranks."""
    rank = pattern["rank"]
    first, limit = (1, run.stored) if run.stored < run.kept and rank <= run.kept else (rank - 1, 3)
    near = list_patterns(frame.database, frame.name, Filter(run=run.id), Place.before(run, first), limit)
    near = [other for other in near if other["kind"] == pattern["kind"]]
    before = next((other for other in reversed(near) if other["rank"] < rank), None)
    return before, next((other for other in near if other["rank"] > rank), None)


def _found_within(frame: Frame, pattern: str) -> list[tuple[Run, list[Row]]]:
    """The runs on a pattern's members, each with its best results."""
    return [
        (run, list_patterns(frame.database, frame.name, Filter(run=run.id), Place(), INNER_SHOWN))
        for run in frame.runs
        if run.selection.get("within") == pattern
    ]
