"""The methods of `Connection` that take a graph in and give it out."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import UsageError
from graphlode.graphdb.browse.graph_export import export_graph
from graphlode.graphdb.browse.workbook import export_workbook
from graphlode.graphdb.local.importing import load_quickest_way
from graphlode.graphdb.model.link_filter import LinkFilter
from graphlode.loaders.report import Report
from graphlode.python import files
from graphlode.python.base import Connected
from graphlode.python.files import LoadSummary, NameList, Paths


class Loading(Connected):
    def load(
        self,
        format: str | Any,
        paths: Paths | Any = None,
        *,
        graph: str,
        strict: bool = False,
        control: Control | None = None,
        **options: Any,
    ) -> LoadSummary:
        """Add data to a graph. Loading the same again changes nothing.

        Args:
            format: The loader, such as `edges` or `rdf`. It may be left out before data in memory.
            paths: Files, folders or globs. For `edges`, also a pandas or polars frame, an Arrow table,
                a networkx graph, a scipy sparse matrix, or pairs or triples. A table of `nodes` needs none.
            graph: The graph's name. It is created if need be.
            strict: Fail at the first bad record, instead of skipping it.
            control: Follows or cancels the load.
            options: The loader's options, as on the command line but with underscores.

        Examples:
            >>> lode.load("edges", graphlode.example_path(), graph="animals").new_edges  # A second time.
            0
        """
        if paths is None and isinstance(format, str) and options.get("nodes") is not None:
            paths = []
        elif paths is None:
            if isinstance(format, str | os.PathLike):
                raise UsageError('load needs a format and paths, as in load("edges", "links.csv", graph=…).')
            format, paths = "edges", format
        report = Report(strict, control)
        read = files.Input(paths, format, options, report)
        if read.paths is None:
            sources = ["data in memory"]
        else:
            sources = [path if "://" in path else str(Path(path).resolve()) for path in read.paths]
        seen = load_quickest_way(self._database, graph, read.batches, sources, report.control)
        return files.summarize(seen, report)

    def export_workbook(self, what: str, graph: str, **filters: Any) -> bytes:
        """The content of an xlsx file with the rows that `export` gives. Text is kept as text.

        Args:
            what: `patterns`, `links`, `decisions`, `history` or `accepted`.
            graph: The graph that they belong to.
            filters: Those of `export`.

        Examples:
            >>> lode.export_workbook("links", "animals")[:2]  # A workbook is a zip archive.
            b'PK'
        """
        return export_workbook(self._database, graph, what, LinkFilter.of(**filters))

    def export_graph(
        self,
        graph: str,
        format: str = "graphml",
        *,
        pattern: str | None = None,
        labels: NameList = (),
        types: NameList = (),
        control: Control | None = None,
    ) -> Iterator[str]:
        """The lines of a file for Gephi or Cytoscape, each with its ending. Write them as UTF-8.

        Args:
            graph: The graph's name.
            format: `graphml` or `gexf`.
            pattern: A pattern's id, for only its nodes and the edges among them.
            labels: Only nodes with one of these labels.
            types: Only edges of these types.
            control: Follows or cancels the reading.

        Examples:
            >>> sum("<edge " in line for line in lode.export_graph("animals", types="LIVES_IN"))
            25
        """
        chosen = files.name_tuple(labels), files.name_tuple(types)
        return export_graph(self._database, graph, format, pattern, *chosen, control or Control())
