"""A procedure that proposes just the groups of duplicates that it is told to."""

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.model.selection import Selection
from graphlode.procedures.declaration import Parameters, Procedure
from graphlode.procedures.findings import Findings
from graphlode.procedures.runner import Request, run_on_database
from graphlode.procedures.shared.links import link_pattern


class Told(Parameters):
    groups: list[list[list[str]]]


def mine(graph, parameters, work):
    patterns = []
    for group, pairs in enumerate(parameters.groups, 1):
        for source, target in pairs:
            link = graph.find(source), "SAME_AS", graph.find(target)
            patterns.append(
                link_pattern("Duplicate", graph, link, score=0.9, reason="It was told to.", support=[])
            )
            patterns[-1].properties["group"] = group
    return Findings(patterns, found=len(patterns))


def propose_duplicates(database, graph, *groups):
    """Store a run with groups of (source, target) pairs."""
    procedure = Procedure("duplicates", "", ("Duplicate",), Told, f"{__name__}:mine", "")
    return run_on_database(
        database, Request(procedure, Told.parse({"groups": groups}), Selection(graph)), Control()
    )
