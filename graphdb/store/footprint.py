"""What graphlode has put into a database, so that it can be said before it is deleted."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.wording import counted, listing
from graphlode.graphdb.bolt.batching import BY_IDS, Batching
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.bolt.expressions import OUR_LABELS, RESULT
from graphlode.graphdb.catalog.additions import (
    ADDED_TO_LOADED,
    IN_GRAPH,
    WAS_LEFT,
    Additions,
    added_results,
    chunks,
    loaded_parameters,
)
from graphlode.graphdb.catalog.graphs import list_graphs, unknown_graph
from graphlode.graphdb.catalog.record import read_labels
from graphlode.graphdb.catalog.schema import made_by_us, read_schema
from graphlode.graphdb.catalog.sweeps import recover_from_sweeps
from graphlode.graphdb.catalog.written import read_written
from graphlode.graphdb.decisions import decided_graphs, decision_counts
from graphlode.graphdb.decisions.forgetting import added_to_decisions
from graphlode.graphdb.model.own_keys import OWN
from graphlode.graphdb.store.runs import list_runs


@dataclass(frozen=True)
class GraphFootprint:
    """What is stored under one graph's name.

    Attributes:
        nodes: The nodes that graphlode loaded.
        patterns: The results of its runs.
        accepted: The relationships that curators' accepts created.
        removed: The relationships that were removed as suspicious.
        stranded: Those of them that cannot be put back, since one of their nodes is gone.
        merged: The nodes that were merged into others.
        added_to: For `loaded node`, `result` and `decision`, how many nodes somebody has added to.
        additions: For each of these, what was added, in words, the most common first.
        left: The nodes that were left to the user earlier, which only `force` deletes.

    Examples:
        >>> lode.footprint("animals").graphs[0].decisions
        0
    """

    name: str
    nodes: int
    runs: int
    patterns: int
    decisions: int
    accepted: int
    removed: int
    stranded: int
    merged: int = 0
    added_to: dict[str, int] = field(default_factory=dict)
    additions: dict[str, list[str]] = field(default_factory=dict)
    left: int = 0

    def describe(self, *, with_decisions: bool, force: bool = False) -> list[str]:
        """Sentences on what a drop deletes, what stays and why, and what becomes of curators' changes."""
        going = [
            f"{counted(self.nodes, 'loaded node')} with their relationships" if self.nodes else "",
            f"{counted(self.runs, 'run')} with {counted(self.patterns, 'pattern')}" if self.runs else "",
            f"{counted(self.decisions, 'decision')} with their history"
            * with_decisions
            * bool(self.decisions),
        ]
        listed = "; ".join(filter(None, going))
        lines = [f"To delete from the graph {self.name}: {listed or 'only its record'}."]
        accepted, removed = counted(self.accepted, "accepted link"), counted(self.removed, "removed link")
        merged = counted(self.merged, "merged node")
        if self.nodes:
            if self.accepted or self.removed or self.merged:
                later = "go with the loaded nodes" if with_decisions else "apply again after the next load"
                lines.append(f"Its {accepted}{f', {merged}' * bool(self.merged)} and {removed} {later}.")
        else:
            if self.accepted:
                lines.append(f"Your data keeps {accepted}.")
            fate = "gets back" if with_decisions else "stays without"
            if waiting := self.removed - self.stranded:
                lines.append(f"Your data {fate} {counted(waiting, 'relationship')} removed as suspicious.")
            if self.merged:
                lines.append(f"Your data {fate} {merged}.")
        if self.stranded and with_decisions:
            lost = counted(self.stranded, "removed relationship")
            lines.append(f"Lost for good, since a node at one end is gone: {lost}.")
        for noun, number in self.added_to.items():
            if with_decisions or noun != "decision":
                what = f"{counted(number, noun)}, to which somebody has added {listing(self.additions[noun])}"
                lines.append(
                    f"Deleted too, with what was added: {what}."
                    if force
                    else f"To stay as your own data: {what}. --force deletes that too."
                )
        if self.left and force:
            lines.append(
                f"Deleted too, with their relationships: {counted(self.left, 'node')} left to you earlier."
            )
        return lines


@dataclass(frozen=True)
class Footprint:
    """What graphlode has put into a database.

    Attributes:
        constraints: The names of its constraints.
        indexes: The names of its indexes.
        left: The nodes that it made and has left to the user, under any graph's name.

    Examples:
        >>> "animals" in [graph.name for graph in lode.footprint().graphs]
        True
    """

    graphs: list[GraphFootprint]
    constraints: list[str]
    indexes: list[str]
    left: int = 0


def measure(database: Database, graph: str | None = None) -> Footprint:
    """Of the whole database, or with only one of the graphs."""
    recover_from_sweeps(database)
    if graph is not None:
        check_known(database, graph, with_decisions=True, force=True)
    ours = [(name, item) for name, item in read_schema(database) if made_by_us(name, item)]
    constraints, indexes = ([name for name, x in ours if x.what == what] for what in ("CONSTRAINT", "INDEX"))
    left = _left(database)
    names = stored_graphs(database) if graph is None else [graph]
    return Footprint([_measure(database, x, left[x]) for x in names], constraints, indexes, left.total())


def stored_graphs(database: Database) -> list[str]:
    """Every name under which anything is stored. Decisions outlive their graph's record."""
    query = f"""
    MATCH (n:GraphlodeEntity|{"|".join(OUR_LABELS)}) WHERE NOT n:GraphlodeFormat|GraphlodeGraph
    WITH DISTINCT coalesce(n.{OWN}graph, n.graph) AS name WHERE name IS :: STRING! RETURN name
    """
    names = {row["name"] for row in database.read(query)}
    return sorted(names.union(graph.name for graph in list_graphs(database)))


def check_known(database: Database, graph: str, *, with_decisions: bool, force: bool) -> None:
    """Refuse a name under which there is nothing to delete."""
    stored = (
        f"MATCH (n:GraphlodeEntity|{RESULT}) WHERE coalesce(n.{OWN}graph, n.graph) = $graph RETURN 1 LIMIT 1"
    )
    if not (
        graph in (info.name for info in list_graphs(database))
        or database.read(stored, graph=graph)
        or (with_decisions and graph in decided_graphs(database))
        or (force and _left(database)[graph])
    ):
        raise unknown_graph(database, graph)


def known_of_loaded(database: Database, graph: str) -> dict[str, Any]:
    """The `loaded_parameters` of a graph. Nodes that have lost their `graph` go with the last loaded one."""
    last = [info.name for info in list_graphs(database) if info.loaded] == [graph]
    return loaded_parameters(graph, read_written(database, graph), read_labels(database), strays=last)


def _left(database: Database) -> Counter[str]:
    query = f"MATCH (n) WHERE {WAS_LEFT} RETURN toStringOrNull(n.graph) AS graph, count(*) AS n"
    return Counter({row["graph"]: row["n"] for row in database.read(query)})


def _measure(database: Database, graph: str, left: int) -> GraphFootprint:
    runs, batching = list_runs(database, graph), Batching(database, Control())
    known = known_of_loaded(database, graph)
    loaded = batching.ids(f"MATCH (n) WHERE {IN_GRAPH}", **known)
    results = batching.ids(f"MATCH (n:{RESULT}) WHERE n.{OWN}graph = $graph", graph=graph)
    query = f"{BY_IDS} AND {IN_GRAPH} WITH {ADDED_TO_LOADED} AS added WHERE added <> [] RETURN added"
    found = {
        "loaded node": Counter(
            tuple(row["added"]) for some in chunks(loaded) for row in database.read(query, ids=some, **known)
        ),
        "result": Counter(database.reading(lambda tx: added_results(tx, results, lock=False)).values()),
        "decision": added_to_decisions(database, graph),
    }
    return GraphFootprint(
        graph,
        len(loaded),
        len(runs),
        sum(run.stored for run in runs),
        *decision_counts(database, graph),
        added_to={noun: added.total() for noun, added in found.items() if added},
        additions={noun: _most_common(added) for noun, added in found.items() if added},
        left=left,
    )


def _most_common(additions: Additions) -> list[str]:
    counts: Counter[str] = Counter()
    for added, nodes in additions.items():
        counts.update(dict.fromkeys(added, nodes))
    return [what for what, _ in counts.most_common()]
