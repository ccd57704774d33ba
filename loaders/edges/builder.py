"""Frames of nodes and edges, from whatever format, to batches."""

from collections.abc import Iterator, Mapping
from itertools import count

import polars as pl

from graphlode.graphdb.model.batches import DEFAULT_LABEL, DEFAULT_TYPE, RESERVED_LABELS, Batch, Edges, Nodes
from graphlode.loaders.edges import EdgeOptions, denials
from graphlode.loaders.edges.checks import Checks
from graphlode.loaders.edges.plan import DIRECTION, END_LABELS, END_NAMES, NO_COLUMN, SPACES, UNDIRECTED_WORDS
from graphlode.loaders.files.lists import split_labels, split_list
from graphlode.loaders.report import Report


class Builder:
    """Makes the batches of one load, as its options and its sources' conventions ask.

    An id space is a label within which ids are unique. Its nodes get ids such as `User:1`.

    Attributes:
        spaces: The id spaces that it has met.
        checks: They see all that it makes.
    """

    def __init__(self, options: EdgeOptions, report: Report) -> None:
        self.options = options
        self.report = report
        self.checks = Checks(options, report)
        self.spaces: set[str] = set()
        self._given = {"source": options.source_label, "target": options.target_label}
        self._named: set[str] = set()

    @property
    def two_sided(self) -> bool:
        """Whether the user keeps sources and targets apart, so that a node must say which it is."""
        return self._given["source"] != self._given["target"]

    def nodes(self, table: pl.DataFrame, space: str | None = None) -> Iterator[Nodes]:
        """Batches of listed nodes.

        Args:
            table: `id`, perhaps `label` as text or a list of texts, perhaps `SPACES["id"]`, and properties.
            space: The id space of all rows.
        """
        if SPACES["id"] in table:
            for kind, part in self._grouped(table, SPACES["id"], "", "label"):
                yield from self.nodes(part, _unreserved(kind) or None)
            return
        for labels, part in self._by_labels(table, space or self.options.source_label or DEFAULT_LABEL):
            given = [label for label in self._given.values() if label and label in labels]
            if within := given[0] if given else space:
                self.spaces.add(within)
                name = pl.coalesce("name", "id") if "name" in part else pl.col("id")
                part = part.with_columns(id=f"{within}:" + pl.col("id"), name=name)
                self._named.update(part["id"])
            self.checks.nodes(part)
            yield Nodes(labels, part)

    def edges(
        self,
        table: pl.DataFrame,
        spaces: Mapping[str, str] | None = None,
        *,
        undirected: bool = False,
        parallel: bool = False,
        default_type: str = DEFAULT_TYPE,
        target_label: str = DEFAULT_LABEL,
    ) -> Iterator[Batch]:
        """Batches of edges, after those of their ends if the table says anything of them.

        Args:
            table: `source` and `target`, perhaps `type` and the steering columns of `plan`, and properties.
            spaces: The id space of `source` or `target` in all rows.
            undirected: Whether all edges are.
            parallel: Whether each row is an edge of its own, as it is anyway if there are properties.
            default_type: That of rows without one.
            target_label: That of targets that are not listed.
        """
        labels = {"source": DEFAULT_LABEL, "target": target_label}
        for end, given in self._given.items():
            space = given or (spaces or {}).get(end)
            labels[end] = space or labels[end]
            table, ends = self._with_ends(table, end, space, labels[end])
            yield from ends
        table = table.select("source", "target", *table.drop("source", "target"))
        self.checks.edges(table)
        table = self._with_types(table, default_type)
        for both_ways, alike in self._by_direction(table, undirected or self.options.undirected):
            for name, part in self._grouped(alike, "type", default_type, "type"):
                yield Edges(
                    name, part, parallel or part.width > 2, labels["source"], labels["target"], both_ways
                )

    def in_space(self, names: pl.Series, space: str) -> Nodes:
        """Ends are named by their plain ids, unless a table has named them."""
        self.spaces.add(space)
        names = names.unique(maintain_order=True)
        table = pl.DataFrame({"id": f"{space}:" + names, "name": names})
        if self._named:
            table = table.filter(
                pl.Series([node not in self._named for node in table["id"]], dtype=pl.Boolean)
            )
        return Nodes((space,), table)

    def _with_ends(
        self, table: pl.DataFrame, end: str, space: str | None, label: str
    ) -> tuple[pl.DataFrame, list[Nodes]]:
        """The table with one end's full ids and without its steering columns, and the batches of that end."""
        kinds = next((name for name in (SPACES[end], END_LABELS[end]) if name in table), None)
        if not (space or kinds or END_NAMES[end] in table):
            return table, []
        own = [name for name in (end, kinds, END_NAMES[end]) if name and name in table]
        batches, prefixes = [], {}
        for kind, part in self._grouped(table.select(own), kinds or "", "", "label"):
            within = space or (_unreserved(kind) if kinds == SPACES[end] else "")
            labels, prefixes[kind] = (_unreserved(kind) or label,), f"{within}:" if within else ""
            if within:
                batches.append(self.in_space(part[end], within))
            elif kind:
                batches.append(
                    Nodes(tuple(split_labels(labels[0])), part.select(id=end).unique(maintain_order=True))
                )
            if END_NAMES[end] in part:
                names = part.select(id=prefixes[kind] + pl.col(end), name=END_NAMES[end]).drop_nulls()
                batches.append(Nodes(labels, names := names.unique(maintain_order=True)))
                self._named.update(names["id"] if within else ())
        if any(prefixes.values()):
            prefix = table[kinds].fill_null("").replace_strict(prefixes) if kinds else prefixes[""]
            table = table.with_columns((prefix + table[end]).alias(end))
        return table.drop(own[1:]), batches

    def _with_types(self, table: pl.DataFrame, default: str) -> pl.DataFrame:
        """A type that is written as a list of one is unwrapped, and a denied edge gets a type of its own."""
        if "type" in table and self.options.type_column == NO_COLUMN:
            free = next(name for n in count(1) if (name := "type" + "_" * n) not in table)
            table = table.rename({"type": free})
        if "type" in table and table["type"].str.starts_with("[").any():
            lists = {
                text: split_list(text) for text in table["type"].drop_nulls().unique() if text[:1] == "["
            }
            table = table.with_columns(
                pl.col("type").replace({text: items[0] for text, items in lists.items() if len(items) == 1})
            )
        if found := denials.denied_rows(table):
            column, denied = found
            types = pl.col("type").fill_null(default) if "type" in table else pl.lit(default)
            table = table.with_columns(type=pl.when(denied).then(denials.PREFIX + types).otherwise(types))
            self.report.note(
                f"Some rows deny their edge in the column {column}. Their type begins with "
                f"{denials.PREFIX.strip()}, so that they stay apart from the others."
            )
        return table

    def _by_direction(self, table: pl.DataFrame, undirected: bool) -> Iterator[tuple[bool, pl.DataFrame]]:
        parts = {undirected: table}
        if DIRECTION in table and not undirected:
            marked = table[DIRECTION].str.to_lowercase().is_in(UNDIRECTED_WORDS).fill_null(False)
            parts = {False: table.filter(~marked), True: table.filter(marked)}
        for both_ways, part in parts.items():
            if both_ways and part.height:
                self.report.note("Undirected edges are counted once, and stored once in each direction.")
            yield both_ways, part.drop(DIRECTION, strict=False)

    def _by_labels(self, table: pl.DataFrame, default: str) -> Iterator[tuple[tuple[str, ...], pl.DataFrame]]:
        if "label" not in table:
            yield (default,), table
            return
        if table["label"].dtype == pl.List:
            key = pl.col("label").cast(pl.List(pl.String)).list.join("\0")
        else:
            key = pl.col("label")
        for (text,), part in table.group_by(key, maintain_order=True):
            labels = [x for item in str(text or "").split("\0") for x in split_labels(item) if x]
            self.checks.names(labels, "label")
            yield tuple(dict.fromkeys(labels or [default])), part.drop("label")

    def _grouped(
        self, table: pl.DataFrame, column: str, default: str, role: str
    ) -> Iterator[tuple[str, pl.DataFrame]]:
        if column not in table:
            yield default, table
            return
        self.checks.names(table[column].drop_nulls().unique(), role)
        for (value,), part in table.group_by(pl.col(column).fill_null(default), maintain_order=True):
            yield str(value), part.drop(column)


def _unreserved(kind: str) -> str:
    """A kind such as `Decision` gets a `_` after it, since graphlode's own records have that label."""
    return f"{kind}_" if kind in RESERVED_LABELS else kind
