"""The methods of `Connection` that list, query and delete what is stored."""

from collections.abc import Mapping
from typing import Any

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.catalog.graphs import GraphInfo, get_graph, list_graphs
from graphlode.graphdb.catalog.labels import LabelUse, label_report, read_labels, set_prefix
from graphlode.graphdb.catalog.sweeps import recover_from_sweeps
from graphlode.graphdb.model.labels import Labels
from graphlode.graphdb.model.run import Run
from graphlode.graphdb.store.dropping import drop_graph, uninstall
from graphlode.graphdb.store.footprint import Footprint, measure
from graphlode.graphdb.store.runs import delete_run, list_runs
from graphlode.python.base import Connected


class Catalog(Connected):
    def query(self, cypher: str, parameters: Mapping[str, Any] | None = None) -> list[dict[str, Any]]:
        """Run any Cypher, and return a dictionary for each row. Nodes come back as their properties.

        Args:
            cypher: The query.
            parameters: The values of its `$names`.

        Examples:
            >>> query = "MATCH ({graph: $graph, id: 'Owl'})-[:EATS]->(x) RETURN x.name AS food"
            >>> lode.query(query, {"graph": "animals"})
            [{'food': 'meat'}]
        """
        return self._database.run(cypher, parameters)

    def graphs(self) -> list[GraphInfo]:
        """The graphs by name, with their `status`, and their counts of `nodes` and `edges`.

        Examples:
            >>> [graph.status for graph in lode.graphs() if graph.name == "animals"]
            ['ready']
        """
        recover_from_sweeps(self._database)
        return list_graphs(self._database)

    def runs(self, graph: str | None = None) -> list[Run]:
        """The stored runs, newest first.

        Args:
            graph: Only those of this graph.

        Examples:
            >>> _ = lode.mine("concepts", "animals")
            >>> [run.procedure for run in lode.runs("animals")]
            ['concepts']
        """
        recover_from_sweeps(self._database)
        if graph is not None:
            get_graph(self._database, graph)
        return list_runs(self._database, graph)

    def labels(self, prefix: str | None = None, *, control: Control | None = None) -> Labels:
        """What graphlode's labels are called in this database.

        Args:
            prefix: First put this before every one of them, in place of any earlier prefix. `""` gives
                the plain names back. What is stored is relabelled.
            control: Follows or cancels the relabelling.

        Examples:
            >>> lode.labels()["Entity"]
            'Entity'
        """
        if prefix is None:
            return read_labels(self._database)
        return set_prefix(self._database, prefix, control or Control())

    def label_report(self) -> list[LabelUse]:
        """Each of graphlode's labels, with the number of its nodes and any clash with your data.

        Examples:
            >>> [use.clash for use in lode.label_report() if use.name == "Entity"]
            ['']
        """
        return label_report(self._database)

    def footprint(self, graph: str | None = None) -> Footprint:
        """What graphlode has put into the database, which is what `uninstall` deletes.

        Args:
            graph: Leave out the other graphs.

        Examples:
            >>> [(graph.name, graph.runs) for graph in lode.footprint("animals").graphs]
            [('animals', 0)]
        """
        return measure(self._database, graph)

    def uninstall(self, *, force: bool = False, control: Control | None = None) -> None:
        """Delete all results, decisions, loaded graphs, constraints and indexes of graphlode's.

        Your own data keeps its accepted links, and gets back those that were removed as suspicious and
        the nodes that were merged. A node of graphlode's that somebody added to is left to you.

        Args:
            force: Delete such nodes too, also those that were left earlier, and give up putting back
                what a constraint of yours refuses.
            control: Follows or cancels the work, and is told what was left.

        Examples:
            >>> "animals" in [graph.name for graph in lode.footprint().graphs]  # What would go.
            True
            >>> lode.uninstall()  # doctest: +SKIP
        """
        uninstall(self._database, control or Control(), force=force)

    def drop(
        self, graph: str, *, with_decisions: bool = False, force: bool = False, control: Control | None = None
    ) -> int:
        """Delete a graph and its runs, and return how many decisions stay.

        A node that somebody added to is left to you.

        Args:
            graph: Its name.
            with_decisions: Delete curators' decisions too. Your own data then keeps its accepted links,
                and gets back those that were removed as suspicious and the nodes that were merged.
            force: As in `uninstall`.
            control: Follows or cancels the work.

        Examples:
            >>> lode.drop("animals")
            0
        """
        return drop_graph(
            self._database, graph, control or Control(), with_decisions=with_decisions, force=force
        )

    def drop_run(self, graph: str, run: str, *, force: bool = False, control: Control | None = None) -> None:
        """Delete one run with its patterns.

        Args:
            graph: The graph that it belongs to.
            run: Its id.
            force: Also delete the patterns that somebody added to.
            control: Follows or cancels the work.

        Examples:
            >>> lode.drop_run("animals", lode.mine("concepts", "animals").run.id)
            >>> lode.runs("animals")
            []
        """
        delete_run(self._database, graph, run, control, force=force)
