"""Checking what a load has read for the marks of a misread, whatever its format. Each mark gets a note."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import polars as pl

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.base.wording import counted
from graphlode.graphdb.model.keys import Keys, KeySet
from graphlode.loaders.edges import EdgeOptions
from graphlode.loaders.edges.plan import ENDS, is_caption
from graphlode.loaders.files.columns import plain, shorten
from graphlode.loaders.report import Report

# Each type is a statement of its own and a token that Neo4j never frees.
MAX_TYPES = 10_000

_SAMPLE = 1000
_NO_WORD = re.compile(r"[-+]?[\d.,]+(e[-+]?\d+)?|[\[{].*[\]}]|\W+", re.I | re.S)
_NESTED = r"""^(\[\s*['"{\[]|\{\s*['"}]).*[\]}]$|^\{\}$"""
_MAY_BE_TYPES = re.compile(
    r"label|kind|interaction|verb|link|(rel|relation|link|edge|interaction)\w*(type|name)"
)


class Checks:
    """Sees the nodes and edges of one load as they will be stored. `conclude` writes the last notes."""

    def __init__(self, options: EdgeOptions, report: Report) -> None:
        self._options = options
        self._report = report
        self._names: set[str] = set()
        self._any_listed = False
        self._listed, self._met = KeySet(), KeySet()
        self._named, self._namings = KeySet(), KeySet()
        self._unlisted: list[pl.Series] = []

    def nodes(self, table: pl.DataFrame) -> None:
        """Nodes that a file lists, with `id` and perhaps `name`."""
        self._any_listed = True
        self._listed.add(_keys(table["id"]))
        if "name" in table:
            named = table.select("id", "name").drop_nulls()
            renamed = self._namings.add(named.hash_rows().to_numpy()) & ~self._named.add(_keys(named["id"]))
            if renamed.any() and not any("under two names" in note for note in self._report.notes):
                self._report.note(
                    f"The id {named['id'].filter(renamed)[0]!r} is listed under two names, and was read as "
                    "one node. If they are two nodes, they need different ids."
                )

    def edges(self, table: pl.DataFrame) -> None:
        """Edges with `source` and `target`, perhaps `type`, and properties."""
        for end in ENDS:
            head = table[end].head(_SAMPLE)
            if len(nested := head.filter(head.str.contains(_NESTED))) and not self._said("a list or a dict"):
                self._report.note(
                    f"The {end} {shorten(nested[0], 60)} is a list or a dictionary, and was read as one "
                    "node's id. Give each edge its own row, or name other columns with --source and --target."
                )
            # Sorted keys are looked up several times faster.
            if self._any_listed and not self._listed.holds(np.sort(_keys(table[end]))).all():
                ids = table[end].unique(maintain_order=True)
                unlisted = ids.filter(~self._listed.holds(_keys(ids)))
                self._unlisted.append(unlisted.filter(self._met.add(_keys(unlisted))))
        if "type" not in table and not self._options.type_column:
            self._look_for_types(table)

    def names(self, names: Iterable[str], role: str) -> None:
        """Types or labels that were read from the data. `role` says which."""
        new = sorted(set(names) - self._names)
        self._names.update(new)
        if len(self._names) > MAX_TYPES:
            remedy = "give --type-column none" if role == "type" else "give it another name in the header"
            raise InputError(
                f"The column read as {role} has over {MAX_TYPES:,} different values, which is the limit. "
                f"If it is something else, {remedy}."
            )
        odd = next(filter(_NO_WORD.fullmatch, new), None)
        if (
            odd is None
            or self._said(f"as a {role} although")
            or (role == "type" and self._options.type_column)
        ):
            return
        remedy = " If their column is something else, give --type-column none." if role == "type" else ""
        self._report.note(f"{shorten(odd, 60)!r} was read as a {role} although it is no word.{remedy}")

    def self_loops(self, table: pl.DataFrame, where: object, columns: str) -> None:
        """Edges between two columns that are not known to hold the same kind of node.

        They do hold the same kind if most edges are also listed the other way round.
        """
        loops = table["source"].filter(table["source"] == table["target"])
        if not len(loops) or self._said(f"{where}: {columns} have the same id"):
            return
        back = table.head(_SAMPLE).select(source="target", target="source").filter(pl.first() != pl.last())
        if 2 * back.join(table, on=ENDS, how="semi").height <= back.height:
            self._report.note(
                f"{where}: {columns} have the same id, such as {loops[0]!r}, in some rows. If they hold "
                "different kinds of node, keep them apart with --source-label and --target-label."
            )

    def conclude(self) -> None:
        unlisted = pl.concat([pl.Series(dtype=pl.String), *self._unlisted])
        if len(unlisted := unlisted.filter(~self._listed.holds(_keys(unlisted)))):
            self._report.note(
                f"The edges name {counted(len(unlisted), 'node')} that no list of nodes has, such as "
                f"{shorten(unlisted[0], 60)!r}. Such nodes have only their id."
            )
        spellings: dict[str, str] = {}
        for name in sorted(self._names):
            key = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
            if (other := spellings.setdefault(key, name)) != name:
                self._report.note(f"Types and labels are kept as written, so {other!r} and {name!r} are two.")
                return

    def _look_for_types(self, table: pl.DataFrame) -> None:
        for column in table:
            if column.dtype == pl.String and _MAY_BE_TYPES.fullmatch(plain(column.name)):
                values = column.head(_SAMPLE).drop_nulls().to_list()
                if values and not is_caption(values):
                    self._report.note(
                        f"The edges have no type, and {column.name} was kept as a property. "
                        f"If it holds their types, give --type-column {column.name!r}."
                    )
                    return

    def _said(self, words: str) -> bool:
        return any(words in note for note in self._report.notes)


def _keys(ids: pl.Series) -> Keys:
    keys: Keys = ids.hash().to_numpy()
    return keys
