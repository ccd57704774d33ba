"""Finding nodes by name, and one node's page."""

from fastapi import APIRouter, Response

from graphlode.api.web.frame import Framed, Skip
from graphlode.graphdb.browse.nodes import get_node
from graphlode.graphdb.browse.patterns import Place, list_links
from graphlode.graphdb.browse.surroundings import neighbours, patterns_around
from graphlode.graphdb.model.link_filter import LinkFilter

PAGE = 50
SHOWN = 8
NEIGHBOURS = 80

router = APIRouter(prefix="/graphs/{graph}")


@router.get("/nodes")
def search(frame: Framed, q: str = "", skip: Skip = 0) -> Response:
    found = frame.services.names(frame.name).search(q.strip(), skip, PAGE + 1)
    return frame.render("nodes.html", q=q, nodes=found[:PAGE], skip=skip, size=PAGE, more=len(found) > PAGE)


@router.get("/node")
def node(frame: Framed, id: str) -> Response:
    found = get_node(frame.database, frame.name, id)
    id = found["id"]  # A name would cost a pass over all nodes for each part of the page.
    open_links = LinkFilter(node=id, status="open")
    links = list_links(frame.database, frame.name, open_links, Place(), SHOWN + 1)
    return frame.render(
        "node.html",
        node=found,
        links=links[:SHOWN],
        more_links=len(links) > SHOWN,
        groups=patterns_around(frame.database, frame.graph, [run.id for run in frame.own_runs], id, SHOWN),
        neighbours=neighbours(frame.database, frame.named, id, NEIGHBOURS),
    )
