"""A procedure that proposes just the links that it is told to, for tests of what is done with proposals."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.model.patterns import LINK_KINDS, Relationships
from graphlode.graphdb.model.selection import Selection
from graphlode.procedures.declaration import Parameters, Procedure
from graphlode.procedures.findings import Findings
from graphlode.procedures.runner import Request, Result, run_on_database
from graphlode.procedures.shared.links import link_pattern


class Told(Parameters):
    links: list[list[str]]


def mine(graph, parameters, work):
    present = set(zip(graph.source, graph.edge_type, graph.target, strict=True))
    patterns = []
    for source, edge_type, target, *instead in parameters.links:
        link = graph.find(source), graph.type_names.index(edge_type), graph.find(target)
        kind = "SuspiciousLink" if link in present else "MissingLink"
        patterns.append(link_pattern(kind, graph, link, score=0.75, reason="It was told to.", support=[]))
        for better in instead:
            start, other = (link[2], link[0]) if better == "reversed" else (link[0], graph.find(better))
            ends = {"REPLACEMENT_FROM": start, "REPLACEMENT_TO": other}
            patterns[-1].relationships += [Relationships(name, np.array([x])) for name, x in ends.items()]
            patterns[-1].properties |= {
                "basis": "second value",
                "replacement_source": graph.ids[start],
                "replacement_type": edge_type,
                "replacement_target": graph.ids[other],
                "replacement_name": graph.names[other],
            }
    return Findings(patterns, found=len(patterns))


def propose(
    database: Database, graph: str, *links: Sequence[str], keep: bool = False, **scope: Any
) -> Result:
    """Store a run with (source, type, target) links: the present ones as suspicious, the others as missing.

    A fourth item is a better target for a suspicious link, or `reversed`.
    """
    procedure = Procedure("links", "", LINK_KINDS, Told, "tests.proposals:mine", "")
    request = Request(procedure, Told.parse({"links": links}), Selection(graph, **scope))
    return run_on_database(database, request, Control(), keep=keep)
