"""Running saved constraints again, on a database or on files."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import DatabaseError, InputError
from graphlode.graphdb.bolt.node_ids import NODE_NAME
from graphlode.graphdb.catalog.graphs import get_graph
from graphlode.graphdb.model.constraint_exports import constraint_document
from graphlode.graphdb.model.selection import WHOLE_DATABASE, Selection
from graphlode.loaders.report import Report
from graphlode.procedures.constraints import VIEW
from graphlode.procedures.constraints.cypher import Scope
from graphlode.procedures.constraints.data import Data
from graphlode.procedures.constraints.kinds.relationships import Labelled
from graphlode.procedures.constraints.saved import Saved, Source, read_saved
from graphlode.procedures.constraints.terms import NodeSet, Step
from graphlode.python.base import Connected
from graphlode.python.files import Input
from graphlode.python.notebook.progress import with_progress

EXAMPLES = 3


@dataclass(frozen=True)
class Violations:
    """One saved constraint, counted again.

    Attributes:
        name: The constraint, as a sentence.
        before: How many nodes broke it when it was saved.
        now: How many do now.
        examples: The names of a few of them, if there are more than before.
        cypher: The query that returns them all; None for files.
        applies: False if the data has no node or relationship that the constraint is about.

    Examples:
        >>> graphlode.Violations("Every Order has the property date", before=2, now=5).failed
        True
    """

    name: str
    before: int
    now: int
    examples: tuple[str, ...] = ()
    cypher: str | None = None
    applies: bool = True

    @property
    def failed(self) -> bool:
        """Whether it has more violations than it had."""
        return self.now > self.before


class Checking(Connected):
    def check(
        self, constraints: Source, graph: str | None = None, *, control: Control | None = None
    ) -> list[Violations]:
        """Run the queries of saved constraints again. It needs only read access, and changes nothing.

        Args:
            constraints: The path of a file that `mine constraints --out` wrote, or the result of such a run.
            graph: Another loaded graph to check, or `database` for your own data. By default, what was mined.
            control: Follows or cancels the check.

        Examples:
            >>> rules = lode.mine("constraints", "animals", write=False)
            >>> [x.name for x in lode.check(rules) if x.failed]
            []
        """
        saved, control = read_saved(constraints), control or Control()
        scope = None
        if graph is not None:
            loaded = graph != WHOLE_DATABASE and get_graph(self._database, graph).loaded
            scope = Scope(graph) if loaded else Scope(without_loaded=graph != WHOLE_DATABASE)
        control.stage("Checking constraints", len(saved))
        found = []
        for one in saved:
            control.check()
            try:
                found.append(self._counted(one, scope))
            except DatabaseError as error:
                raise InputError(f"The query of “{one.name}” failed. {error}") from None
            control.advance()
        return _if_any_applies(found)

    def _counted(self, saved: Saved, scope: Scope | None) -> Violations:
        cypher = saved.constraint().cypher(scope) if scope else saved.cypher
        if cypher is None:
            raise InputError(f"“{saved.name}” has no query, since it was mined with --cypher or --through.")
        scope, applies = scope or saved.scope, True
        if scope and saved.definition:
            applies = bool(self._database.read(f"{scope.match(saved.constraint().of)} RETURN 1 LIMIT 1"))
        violators = f"CALL () {{\n{cypher.strip().removesuffix(';')}\n}}"
        now = self._database.read(f"{violators} RETURN count(node) AS count")[0]["count"]
        examples = []
        if now > saved.violations:
            query = f"{violators} WITH node AS x LIMIT {EXAMPLES} RETURN {NODE_NAME} AS name"
            examples = self._database.read(query, graph=(scope and scope.graph) or WHOLE_DATABASE)
        return Violations(
            saved.name, saved.violations, now, tuple(x["name"] for x in examples), cypher, applies
        )


@with_progress
def check(
    constraints: Source,
    data: Any,
    *,
    format: str = "edges",
    options: Mapping[str, Any] | None = None,
    control: Control | None = None,
) -> list[Violations]:
    """Count the violations of saved constraints in files or in data in memory, with no database.

    Args:
        constraints: The path of a file that `mine constraints --out` wrote, or the result of such a run.
        data: Paths, or anything else that `mine` takes.
        format: The loader that reads paths.
        options: The loader's options.
        control: Follows or cancels the check.

    Examples:
        >>> orders = [(f"order {i}", "BY", f"customer {i % 5}") for i in range(20)]
        >>> rules = graphlode.mine("constraints", orders)
        >>> [x.now for x in graphlode.check(rules, [*orders, ("order 1", "BY", "customer 2")]) if x.failed]
        [1]
    """
    saved, source = read_saved(constraints), Input(data, format, options, Report(False, control))
    graph, found = Data(source.subgraph(Selection("file"), VIEW)), []
    for warning in source.warnings:
        source.report.control.say(warning)
    for one in saved:
        source.report.control.check()
        constraint = one.constraint()
        violators, subject = constraint.evaluate(graph).violators, constraint.of
        examples = graph.graph.captions.gather(violators[: EXAMPLES * (len(violators) > one.violations)])
        applies = len(graph.edges(subject).node if isinstance(subject, Step) else graph.nodes(subject)) > 0
        found.append(Violations(one.name, one.violations, len(violators), tuple(examples), None, applies))
    return _if_any_applies(found)


def export_constraints(constraints: Source, format: str) -> Iterator[str]:
    """The saved constraints that hold, as the lines of a document. graphlode never creates them in Neo4j.

    Args:
        constraints: The path of a file that `mine constraints --out` wrote, or the result of such a run.
        format: `shacl` for shapes in Turtle, or `cypher` for `CREATE CONSTRAINT` statements.

    Examples:
        >>> rules = graphlode.mine("constraints", [(f"order {i}", "BY", f"c{i % 5}") for i in range(20)])
        >>> "sh:maxCount 1" in "".join(graphlode.export_constraints(rules, "shacl"))
        True
    """
    return constraint_document((saved.model_dump() for saved in read_saved(constraints)), format)


def _if_any_applies(found: list[Violations]) -> list[Violations]:
    """Data that has none of the labels and types would pass every check. It is most likely the wrong data."""
    if not any(x.applies for x in found if x.name != Labelled(NodeSet()).sentence()):
        raise InputError(
            "Nothing was checked: the data has none of the labels and types of these constraints."
        )
    return found
