"""What a graph's name stands for. Every read, search, prediction and verdict asks this one object.

A loaded graph is what was loaded. Any other name stands for all that was ever mined under it, so a narrower
run takes nothing away. `database` is all of the user's own data, except to a caller who is `MINED_ONLY`.
"""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from graphlode.graphdb.base.errors import ConflictError, NotFoundError
from graphlode.graphdb.base.wording import listing
from graphlode.graphdb.bolt.cypher import any_of, literal, quote
from graphlode.graphdb.bolt.database import Database, Row, Transaction, rows
from graphlode.graphdb.bolt.expressions import ENTITIES, is_ours
from graphlode.graphdb.catalog.graphs import GraphInfo, graph_info, unknown_graph
from graphlode.graphdb.model.identity import Identity
from graphlode.graphdb.model.paths import Path, Step
from graphlode.graphdb.model.selection import WHOLE_DATABASE, Selection, united

# The server sets this for each request whose token may not mine, and so must not see what nobody has mined.
MINED_ONLY = ContextVar("mined_only", default=False)

# The lists of JSON texts in a graph's record.
SELECTIONS, PATHS = "graphlode_selections", "graphlode_paths"

# Earlier releases kept selections only with their runs.
_RECORD = f"""
MATCH (g:GraphlodeGraph {{name: $graph}})
RETURN properties(g) AS record, COLLECT {{
    MATCH (run:GraphlodeRun {{graph: $graph}}) WHERE g.{SELECTIONS} IS NULL AND run.selection IS NOT NULL
    RETURN run.selection ORDER BY run.started
}} AS runs
"""
_HOLDERS = "GraphlodePattern|GraphlodePatternPart|GraphlodeDecision"


@dataclass(frozen=True)
class NamedGraph:
    """The data behind a graph's name.

    A node is inside if one of `selections` takes it, or if a result or decision of this graph points to it.
    The Cypher that the methods return needs the name as `$graph`.

    Attributes:
        identity: What gives ids to the user's own nodes; None for a loaded graph.
        mined: The selections that were mined under the name, oldest first, less those that others include.
        selections: Those that the caller may see.
        listed: That of the last run on listed nodes. It counts only if there is no other.
        paths: By type, the links that `--through` made. The database does not hold them.
    """

    info: GraphInfo
    identity: Identity | None
    mined: tuple[Selection, ...]
    selections: tuple[Selection, ...]
    listed: Selection | None
    paths: Mapping[str, Path]

    @classmethod
    def of_record(cls, record: Mapping[str, Any], runs: Iterable[str] = ()) -> "NamedGraph":
        """From the properties of a `GraphlodeGraph`, and if it lists no selections, those of its runs."""
        info = graph_info(record)
        chosen = [Selection(info.name, **json.loads(text)) for text in record.get(SELECTIONS, runs)]
        mined = united(selection.data for selection in chosen if not selection.lists_nodes)
        whole = info.loaded or (info.name == WHOLE_DATABASE and not MINED_ONLY.get())
        paths = (json.loads(text) for text in record.get(PATHS, ()))
        return cls(
            info,
            None if info.loaded else Identity.of_record(record),
            mined,
            united([Selection(info.name), *mined]) if whole else mined,
            next((selection for selection in reversed(chosen) if selection.lists_nodes), None),
            {name: tuple(Step(*step) for step in steps) for name, *steps in paths},
        )

    @property
    def name(self) -> str:
        return self.info.name

    @property
    def selection(self) -> Selection:
        """What is pulled for the name alone. Of selections that cannot be joined, it is the first."""
        if first := next(iter(self.selections), self.listed):
            return first
        raise ConflictError(
            f"Nothing has been mined as {self.name!r}: choose its data with --labels, --types or --cypher."
        )

    @property
    def path_types(self) -> frozenset[str]:
        return frozenset(self.paths)

    @property
    def has_unmined_data(self) -> bool:
        """Whether it is the user's whole database, and no run has taken all of that."""
        whole = Selection(self.name)
        return not self.info.loaded and whole in self.selections and whole not in self.mined

    def completed(self, asked: Selection) -> Selection:
        """A selection that chooses no data takes the name's."""
        if asked.narrows or asked.data in self.selections:
            return asked
        own = self.selection.model_dump(include={"labels", "types", "cypher", "within", "among"})
        return asked.model_copy(update=own | {"through": asked.through or self.selection.through})

    def match_nodes(self) -> str:
        """Cypher that binds `x` to each node of the graph."""
        if self.info.loaded:
            return f"{ENTITIES} WITH n AS x"
        matches = [
            f"{_rows(part)} UNWIND [source, target] AS x" if part.cypher else match_selected(part)
            for part in self.selections
        ]
        tied = "MATCH (:GraphlodeRun {graph: $graph})-[:FOUND]->()-->(x)"
        matches.append(f"{tied} WHERE NOT {is_ours('x')}")
        return f"CALL () {{ {' UNION '.join(f'{match} RETURN x' for match in matches)} }} WITH x"

    def nodes_among(self, tx: Transaction, elements: Iterable[str]) -> set[str]:
        """Those of some element ids whose nodes are inside."""
        if self.info.loaded:
            inside = "x:GraphlodeEntity AND x.graph = $graph"
        else:
            plain = (part for part in self.selections if not part.cypher)
            inside = " OR ".join([*(f"({_takes(part, part.types)})" for part in plain), _is_tied("x")])
        matches = [f"UNWIND $left AS element MATCH (x) WHERE elementId(x) = element AND ({inside})"]
        matches += [
            f"{_rows(part)} UNWIND [source, target] AS x WITH x WHERE elementId(x) IN $left"
            for part in self._queries
        ]
        asked, found = set(elements), set[str]()
        for match in matches:
            if left := list(asked - found):
                query = f"{match} RETURN collect(DISTINCT elementId(x)) AS found"
                found.update(rows(tx, query, graph=self.name, left=left)[0]["found"])
        return found

    def match_links(self, tx: Transaction, node: str) -> str:
        """Cypher that adds `type`, `outgoing` and the neighbour `x`, for each link at the variable `node`."""
        edges = f"RETURN type(r) AS type, startNode(r) = {node} AS outgoing, x"
        matches = [f"MATCH ({node})-[r]-(x) WHERE {self.has_edge(node, 'x')} {edges}"]
        matches += [
            f"{match} WITH * WHERE {node} IN [source, target] "
            f"RETURN type, source = {node} AS outgoing, "
            f"CASE source WHEN {node} THEN target ELSE source END AS x"
            for match in self.match_rows(tx)
        ]
        for name, path in self.paths.items():
            for ends, outgoing in (((node, "x"), "true"), (("x", node), "false")):
                matches.append(
                    f"MATCH {path_pattern(path, *ends)} WHERE x <> {node} AND {self._has_end('x')} "
                    f"RETURN {literal(name)} AS type, {outgoing} AS outgoing, x"
                )
        return f"CALL ({node}) {{ {' UNION '.join(matches)} }}"

    def links_between(self, a: str, b: str) -> str:
        """An expression for the links between two nodes: each one's type, and whether it starts at `a`.

        The edges that a `--cypher` query read cannot be told from others, so with one all count.
        """
        inside = "true" if self._queries else self.has_edge(a, b)
        lists = [
            f"COLLECT {{ MATCH ({a})-[r]-({b}) WHERE {inside} "
            f"RETURN DISTINCT [type(r), startNode(r) = {a}] }}"
        ]
        lists += [
            f"CASE WHEN EXISTS {{ {path_pattern(path, *ends)} }} "
            f"THEN [[{literal(name)}, {forward}]] ELSE [] END"
            for name, path in self.paths.items()
            for ends, forward in (((a, b), "true"), ((b, a), "false"))
        ]
        return f"({' + '.join(lists)})"

    def match_rows(self, tx: Transaction) -> list[str]:
        """For each `--cypher` query, Cypher that adds the `source`, `type` and `target` of its links."""
        return [_rows(part, tx) for part in self._queries]

    def types(self, tx: Transaction) -> list[str]:
        """The types of the graph's links."""
        return sorted({*self._types_among(tx, None), *self.paths})

    def check_type(self, tx: Transaction, name: str) -> None:
        """Raise `NotFoundError` unless the graph has links of a type."""
        if name in self.paths or any(found == name for found in self._types_among(tx, name)):
            return
        types = self.types(tx)
        near = get_close_matches(name.upper(), types, n=1)
        hint = f"there are {listing(types, 8)}." if types else "it has no links at all."
        hint = f"did you mean {near[0]}?" if near else hint
        raise NotFoundError(f"The graph {self.name!r} has no links of type {name!r}: {hint}")

    @property
    def _queries(self) -> list[Selection]:
        return [] if self.info.loaded else [part for part in self.selections if part.cypher]

    def has_edge(self, a: str, b: str) -> str:
        """A predicate: the edge `r` between two nodes is inside, other than as a row of a query."""
        if self.info.loaded:
            return f"{self._has_end(a)} AND {self._has_end(b)}"
        if not self.selections:
            return f"{_is_tied(a)} AND {_is_tied(b)}"
        tests = [
            f"{_may_take(part, a)} AND {_may_take(part, b)}"
            + (f" AND r{any_of(part.types)}" if part.types else "")
            for part in self.selections
            if not part.cypher
        ]
        return f"({' OR '.join(tests) or 'false'})"

    def _has_end(self, x: str) -> str:
        """A predicate: a node of a loaded graph, or one that a path of `--through` may end at."""
        if self.info.loaded:
            return f"{x}:GraphlodeEntity AND {x}.graph = $graph"
        through = (part for part in self.selections if part.through and not part.cypher)
        return f"({' OR '.join([*(f'({_may_take(part, x)})' for part in through), _is_tied(x)])})"

    def _types_among(self, tx: Transaction, wanted: str | None) -> Iterator[str]:
        """The types of the graph's real edges, cheapest first. All but `wanted` may be left out."""
        if self.info.loaded:
            yield from self.info.edges
            return
        for part in self.selections:
            yield from part.types
        for row in rows(tx, "CALL db.relationshipTypes() YIELD relationshipType AS name RETURN name"):
            match = f"MATCH (a)-[r:{quote(row['name'])}]->(b) WHERE {self.has_edge('a', 'b')}"
            if wanted in (None, row["name"]) and rows(tx, f"{match} RETURN 1 LIMIT 1", graph=self.name):
                yield row["name"]
        for match in self.match_rows(tx):
            found = rows(tx, f"{match} RETURN DISTINCT type", graph=self.name)
            yield from (row["type"] for row in found)


def named_graph(database: Database, name: str) -> NamedGraph:
    """Raises `NotFoundError` for an unknown name."""
    if named := _named(name, database.read(_RECORD, graph=name)):
        return named
    raise unknown_graph(database, name)


def read_named_graph(tx: Transaction, name: str) -> NamedGraph | None:
    """None for an unknown name. `database` needs no record."""
    return _named(name, rows(tx, _RECORD, graph=name))


def remember(
    database: Database, name: str, selections: Iterable[Selection], paths: Mapping[str, Path]
) -> None:
    """Add to what a name stands for. It only appends, so runs that end at the same time lose nothing."""
    lists = {
        SELECTIONS: [json.dumps(part.data.given) for part in selections if not part.lists_nodes],
        PATHS: [json.dumps([type_name, *path]) for type_name, path in paths.items()],
    }
    changes = [
        f"g.{key} = coalesce(g.{key}, []) + [new IN ${key} WHERE NOT new IN coalesce(g.{key}, [])]"
        for key, values in lists.items()
        if values
    ]
    if changes:
        database.for_results().write(
            f"MATCH (g:GraphlodeGraph {{name: $graph}}) SET {', '.join(changes)}",
            graph=name,
            **{key: list(dict.fromkeys(values)) for key, values in lists.items()},
        )


def match_selected(selection: Selection, types: Sequence[str] | None = None) -> str:
    """A MATCH and WHERE that bind `x` to the user's own nodes that labels and types select.

    Without labels, `types` take only the nodes that have such an edge. They default to the selection's.
    """
    takes = _takes(selection, selection.types if types is None else types)
    return f"MATCH (x{any_of(selection.pulled_labels)}) WHERE {takes}"


def path_pattern(path: Path, source: str, target: str) -> str:
    """A path as a Cypher pattern between two variables."""
    pattern = f"({source})"
    for step in path:
        edge = f"-[:{quote(step.type)}]->" if step.forward else f"<-[:{quote(step.type)}]-"
        pattern += f"{edge}({any_of([step.connector]) if step.connector else target})"
    return pattern


def _named(name: str, found: list[Row]) -> NamedGraph | None:
    if found:
        return NamedGraph.of_record(found[0]["record"], found[0]["runs"])
    return NamedGraph.of_record({"name": name}) if name == WHOLE_DATABASE and not MINED_ONLY.get() else None


def _may_take(selection: Selection, x: str) -> str:
    """A predicate on a node's labels. Loaded nodes count only where `database` is narrowed to them."""
    tests = [f"NOT {is_ours(x)}"]
    if not (selection.graph == WHOLE_DATABASE and selection.narrows):
        tests.append(f"NOT {x}:GraphlodeEntity")
    if selection.labels:
        tests.insert(0, f"{x}{any_of(selection.pulled_labels)}")
    return " AND ".join(tests)


def _takes(selection: Selection, types: Sequence[str]) -> str:
    linked = f" AND EXISTS {{ (x)-[{any_of(types)}]-(other_) WHERE {_may_take(selection, 'other_')} }}"
    return _may_take(selection, "x") + (linked if types and not selection.labels else "")


def _is_tied(x: str) -> str:
    return f"(NOT {is_ours(x)} AND EXISTS {{ ({x})<--(:{_HOLDERS} {{graph: $graph}}) }})"


def _rows(selection: Selection, tx: Transaction | None = None) -> str:
    """Cypher that adds the `source` and `target` of each row of `--cypher`; given `tx`, also its `type`."""
    cypher = (selection.cypher or "").strip().removesuffix(";")
    typed = tx is not None and "type" in list(tx.run(f"EXPLAIN {cypher}").keys())
    return (
        f"CALL () {{ CALL () {{\n{cypher}\n}} "
        f"WITH * WHERE NOT {is_ours('source')} AND NOT {is_ours('target')} "
        f"RETURN source, target, coalesce({'toString(type)' if typed else 'null'}, 'LINKS_TO') AS type }}"
    )
