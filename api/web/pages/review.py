"""Reviewing links one at a time, or in a list."""

import secrets
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from fastapi.responses import JSONResponse

from graphlode.api.access.roles import current_caller
from graphlode.api.reservations import RESERVATIONS, Key
from graphlode.api.routes.curation import page_of_links
from graphlode.api.routes.paging import Cursor
from graphlode.api.web.choice import Choice, Chosen
from graphlode.api.web.duplicates import NEIGHBOURS_SHOWN, compare
from graphlode.api.web.frame import Frame, Framed
from graphlode.api.web.stored_pattern import evidence_for
from graphlode.graphdb.bolt.database import Row
from graphlode.graphdb.browse.link_states import link_states
from graphlode.graphdb.browse.recipes import recipe
from graphlode.graphdb.decisions import acceptance_by_score
from graphlode.graphdb.model.link_filter import LinkFilter
from graphlode.graphdb.model.run import Run
from graphlode.procedures.declaration import get_procedure

CARDS = 12
ROWS = 50
MOST_WATCHED = 100
# By this a browser keeps its reservations through a reload.
HOLDER_COOKIE = "graphlode_desk"

router = APIRouter(prefix="/graphs/{graph}")


@router.get("/review")
def review(frame: Framed, choice: Chosen) -> Response:
    queue, rates = _queue(frame, choice, None), acceptance_by_score(frame.database, frame.name)
    page = frame.render("review.html", **queue, rates=rates)
    if queue["holder"]:
        page.set_cookie(HOLDER_COOKIE, queue["holder"], httponly=True, samesite="strict")
    return page


@router.get("/review/cards")
def more_cards(frame: Framed, choice: Chosen, cursor: Cursor = None) -> Response:
    """The page fetches these ahead, so that moving on never waits for the server."""
    return frame.render("cards.html", **_queue(frame, choice, cursor))


@router.get("/review/state")
def state(
    frame: Framed, choice: Chosen, link: Annotated[list[str] | None, Query(max_length=MOST_WATCHED)] = None
) -> Response:
    """What an open page asks again and again: the state of some links, the tally, and the runs."""
    answer = {
        "links": link_states(frame.database, frame.name, link or []),
        "tally": bytes(frame.render("tally.html", choice=choice).body).decode(),
        "runs": choice.runs_text,
    }
    return JSONResponse(answer, headers={"Cache-Control": "no-store"})


@router.get("/links")
def links(frame: Framed, choice: Chosen, cursor: Cursor = None) -> Response:
    page = page_of_links(frame.database, frame.name, choice.proposals, cursor, ROWS)
    states = link_states(frame.database, frame.name, [link["id"] for link in page["items"]])
    return frame.render(
        "links.html", choice=choice, page=page, states=states, larger=_larger_runs(frame, choice)
    )


def review_one(frame: Frame, pattern: Row) -> Response:
    link = pattern["properties"] | pattern
    query = recipe(frame.name, link["id"], link["kind"], frame.database)
    cards = _cards(frame, [link], whole_groups=False) | {"more": "", "holder": None, "denied": False}
    choice = Choice(frame, LinkFilter(status="any", id=[link["id"]]))
    return frame.render("link.html", **cards, choice=choice, recipe=query, single=True)


def _queue(frame: Frame, choice: Choice, cursor: str | None) -> dict[str, Any]:
    """The next links that no other curator has. A reader, who decides nothing, sees all and reserves none."""
    holder, denied, whole_groups = _holder(frame), False, choice.proposals.status == "open"
    limit = CARDS + (RESERVATIONS.held_by_others(frame.name, holder) if holder else 0)
    page = page_of_links(frame.database, frame.name, choice.proposals, cursor, limit)
    keyed: dict[Key, Row] = {}
    for link in page["items"]:
        keyed.setdefault(_key(link, whole_groups), link)
    links, following = list(keyed.values()), page["next"]
    if holder:
        taken, denied = RESERVATIONS.take(frame.name, holder, keyed, CARDS, anew=cursor is None)
        links = [keyed[key] for key in taken]
        if len(links) == CARDS and links[-1] is not page["items"][-1]:
            following = "{}-{}".format(*links[-1]["place"])
    return _cards(frame, links, whole_groups=whole_groups) | {
        "choice": choice,
        "more": frame.here("review/cards", cursor=following) if following else "",
        "holder": holder,
        "denied": denied,
        "larger": _larger_runs(frame, choice),
        "single": False,
    }


def _cards(frame: Frame, links: list[Row], *, whole_groups: bool) -> dict[str, Any]:
    comparisons, neighbours = compare(frame, links, whole_groups=whole_groups)
    pairs = [pair for comparison in comparisons.values() for pair in comparison.pairs]
    states = link_states(frame.database, frame.name, [link["id"] for link in (*links, *pairs)])
    return {
        "links": links,
        "keys": {link["id"]: _key(link, whole_groups) for link in links},
        "states": states,
        "evidence": evidence_for(frame, [link for link in links if link["kind"] != "Duplicate"]),
        "comparisons": comparisons,
        "neighbours": neighbours,
        "neighbours_shown": NEIGHBOURS_SHOWN,
    }


def _larger_runs(frame: Frame, choice: Choice) -> list[tuple[Run, str]]:
    """Each run that found more than it stored, with the URL of a form that runs it again and stores more."""
    return [(run, _form_for_more(frame, run)) for run in choice.runs if run.summary.get("not_stored")]


def _form_for_more(frame: Frame, run: Run) -> str:
    fields = get_procedure(run.procedure).parameters.model_fields
    given = {key: x for key, x in run.parameters.items() if key in fields and x != fields[key].default}
    given |= run.selection | {"top": 2 * run.summary.get("stored", 0) + 200}
    query = {key: str(x).lower() if isinstance(x, bool) else x for key, x in given.items()}
    return frame.url(f"runs/new/{run.procedure}", **query)


def _holder(frame: Frame) -> str | None:
    known = frame.request.cookies.get(HOLDER_COOKIE, "")
    if not current_caller().may("curator"):
        return None
    return known if known.isascii() and known.isalnum() and len(known) <= 32 else secrets.token_hex(8)


def _key(link: Row, whole_groups: bool) -> Key:
    """What a card is reserved by. A group of duplicates is one card."""
    if whole_groups and link.get("group"):
        return link["run"], "group", str(link["group"])
    return link["source"], link["type"], link["target"]
