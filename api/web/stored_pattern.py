"""A stored pattern as the subject of a drawing. It is drawn as the data is now, so an accepted link shows."""

from dataclasses import dataclass
from functools import partial

from graphlode.api.web.frame import Frame
from graphlode.graphdb.bolt.database import Database, Row
from graphlode.graphdb.browse import structure
from graphlode.graphdb.browse.evidence import link_evidence
from graphlode.graphdb.browse.rules import rule_cases
from graphlode.graphdb.pull.named_graph import named_graph
from graphlode.rendering.drawings.evidence import Evidence, drawn
from graphlode.rendering.subject import Subject


@dataclass(frozen=True)
class StoredPattern(Subject):
    database: Database

    @property
    def links(self) -> structure.Mined:
        """A run within a pattern crosses the connectors that the pattern's run did."""
        crossed = {"through", "within"} & self.run.selection.keys()
        paths = named_graph(self.database, self.run.graph).paths if crossed else {}
        return structure.Mined(self.run.selection.get("types", ()), paths)

    def edges(self, sources: list[Row], targets: list[Row]) -> set[tuple[str, str, str]]:
        starts, ends = ([node["id"] for node in nodes] for nodes in (sources, targets))
        between = partial(structure.edges_within, self.database, self.run.graph, self.pattern["id"])
        edges = between(starts, ends, self.links)
        if undirected := self.run.summary.get("undirected"):
            edges |= {(b, name, a) for a, name, b in between(ends, starts, self.links) if name in undirected}
        return edges

    def proposals(self, sources: list[Row]) -> dict[tuple[str, str, str], str]:
        return structure.proposed_links(self.database, self.run.graph, [x["id"] for x in sources])

    def coclusters(self) -> list[Row]:
        return structure.coclusters(self.database, self.run.graph, self.run.id)

    def cocluster_cells(self) -> list[Row]:
        return structure.cocluster_cells(self.database, self.run.graph, self.run.id, self.links)

    def context_edges(self, limit: int) -> list[Row]:
        return structure.context_edges(self.database, self.run.graph, self.pattern["id"], limit)

    def positions(self, limit: int) -> list[list[float]]:
        return structure.positions(self.database, self.run.graph, limit)

    def rule_cases(self) -> list[Row]:
        return rule_cases(self.database, self.run.graph, self.pattern)


def evidence_for(frame: Frame, links: list[Row]) -> dict[str, Evidence]:
    """By the stored link's id. A link whose end has been deleted has none."""
    found = link_evidence(frame.database, frame.name, [link["id"] for link in links])
    return {link["id"]: drawn(link, found[link["id"]]) for link in links if link["id"] in found}
