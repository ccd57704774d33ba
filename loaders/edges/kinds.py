"""Keeping nodes of different kinds apart where their ids are the same, as user 1 and film 1.

A table tells its nodes' kinds by the names of its columns (`userId`), or in columns of their own
(`source_type`). Ids become `Kind:id` only if two kinds do share an id, and then in every table of the load.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.base.wording import listing
from graphlode.loaders.edges import EdgeOptions
from graphlode.loaders.edges.columns import is_numeric
from graphlode.loaders.edges.kind_names import Kind, end_kinds, kind_of, singular
from graphlode.loaders.edges.plan import END_LABELS, END_NAMES, ENDS, SPACES, Plan, Planned, is_caption
from graphlode.loaders.files.columns import plain
from graphlode.loaders.files.sources import Source
from graphlode.loaders.report import Report

_KIND_WORDS = ("type", "kind", "nodetype", "entitytype", "category", "class", "labels", "label")
# Each kind may count its nodes from 1. A name or a prefixed id that has two kinds is more likely one node.
_SERIAL = r"^[A-Za-z]?[0-9]+$"
_REMEDY = "give --shared-ids no if they are different nodes"


@dataclass(frozen=True)
class _EndKinds:
    """How a table of edges tells the kinds of its ends: as `kinds` for all rows, or in `columns`."""

    kinds: dict[str, Kind] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)

    @property
    def doubtful(self) -> bool:
        """Whether its two kinds have different names, but may be the same nodes."""
        labels, groups = ({getattr(kind, part) for kind in self.kinds.values()} for part in Kind._fields)
        return len(labels) == 2 and (None in groups or len(groups) == 1)


def kind_column(header: Sequence[str], end: str) -> str | None:
    """The column that holds the kinds of the column `end`, as `x_type` does for `x_id`."""
    return next(filter(None, (_beside(header, end, word) for word in _KIND_WORDS)), None)


def separate_kinds(planned: Sequence[Planned], options: EdgeOptions, report: Report) -> list[Planned]:
    """The plans, changed so that each kind has ids of its own if the load needs that.

    Raises:
        InputError: The tables leave open whether equal ids are one node, or which kind a table of nodes has.
    """
    told = [_end_kinds(table, options) for table in planned]
    if options.source_label or options.target_label:
        return [_with_given_label(table, planned, options) for table in planned]
    apart = options.shared_ids == "no" or (options.shared_ids is None and _collide(planned, told, report))
    if not apart:
        return [_with_kinds(x, kinds, END_LABELS) for x, kinds in zip(planned, told, strict=True)]
    labels = {plain(kind.label): kind.label for kinds in told for kind in kinds.kinds.values()}
    for table, kinds in zip(planned, told, strict=True):
        labels |= {plain(x): x for name in kinds.columns.values() for x in table.sample_of(name)}
    return [
        _nodes_apart(table, labels, report) if table.plan.of_nodes else _edges_apart(table, kinds, report)
        for table, kinds in zip(planned, told, strict=True)
    ]


def _beside(header: Sequence[str], end: str, word: str) -> str | None:
    stem = re.sub("(id|index|name)$", "", plain(end))
    return next((x for x in header if x != end and stem and plain(x) in (stem + word, word + stem)), None)


def _end_kinds(planned: Planned, options: EdgeOptions) -> _EndKinds:
    table, plan = planned
    if not planned.end_columns or plan.spaces or plan.declares_roles:
        return _EndKinds()
    ends = planned.end_columns if plan.header else {end: end for end in ENDS}
    written = {end: kind_column(table.first, name) for end, name in ends.items()}
    columns = {end: plan.names[table.first.index(name)] or "" for end, name in written.items() if name}
    if len(columns) == 2 and _hold_kinds(planned, columns):
        return _EndKinds(columns=columns)
    kinds = end_kinds(*ends.values())
    if kinds is None and options.shared_ids == "no":
        kinds = Kind(ends["source"].title(), None), Kind(ends["target"].title(), None)
    return _EndKinds(dict(zip(ENDS, kinds or (), strict=False)))


def _hold_kinds(planned: Planned, columns: dict[str, str]) -> bool:
    """A `label` may also be a caption, of which each node has one of its own."""
    if not all(columns.values()) or set(columns.values()) & {*ENDS, "type", *END_NAMES.values()}:
        return False
    pairs = {
        x for end in ENDS for x in zip(planned.sample_of(end), planned.sample_of(columns[end]), strict=True)
    }
    ids, kinds = {node for node, _ in pairs}, {kind for _, kind in pairs if kind}
    if not kinds or is_numeric(list(kinds)):
        return False
    few = len(kinds) <= len(pairs) / 2 or (len(ids) < len(pairs) and not is_caption(list(kinds)))
    return few or "label" not in plain(columns["source"])


def _collide(planned: Sequence[Planned], told: Sequence[_EndKinds], report: Report) -> bool:
    """Whether an id has two kinds that must be different nodes. The search stops at the first."""
    met = pl.DataFrame(schema=dict.fromkeys(("id", "group", "kind"), pl.String))
    twice = met
    for table, kinds in zip(planned, told, strict=True):
        ids = [text for end in ENDS for text in table.sample_of(end)] if kinds.kinds or kinds.columns else []
        serial = 2 * sum(text[-1:].isdecimal() for text in ids) > len(ids)
        if kinds.doubtful or not (kinds.columns or serial):
            continue
        for chunk in table.look_ahead(*ENDS, *kinds.columns.values()):
            found = [_distinct_ids(chunk, end, kinds) for end in ENDS]
            met = pl.concat([met, *found]).unique(["id", "group"])
            twice = met.filter(pl.col("id").is_duplicated()).sort("id", "kind")
            if serial and (numbered := twice.filter(pl.col("id").str.contains(_SERIAL))).height:
                report.note(
                    f"{_example(numbered)}, so each kind has ids of its own, such as "
                    f"{numbered['kind'][0]}:{numbered['id'][0]}. If they are one node, give --shared-ids yes."
                )
                return True
    if twice.height and any(kinds.columns for kinds in told):
        report.note(f"{_example(twice)}, and was read as one node: {_REMEDY}.")
    for table, kinds in zip(planned, told, strict=True):
        if kinds.doubtful:
            _check_doubtful(table, report)
    return False


def _distinct_ids(chunk: pl.DataFrame, end: str, told: _EndKinds) -> pl.DataFrame:
    """One end's ids with their kinds, and the groups within which equal ids may be one node."""
    if told.columns:
        group = kind = pl.col(told.columns[end])
        distinct = chunk.select(end, told.columns[end]).unique()
    else:
        group, kind = pl.lit(str(told.kinds[end].group)), pl.lit(told.kinds[end].label)
        distinct = chunk[end].unique().to_frame()
    return distinct.select(id=pl.col(end).str.strip_suffix(".0"), group=group, kind=kind).drop_nulls()


def _example(twice: pl.DataFrame) -> str:
    node = twice["id"][0]
    first, second, *_ = twice.filter(id=node)["kind"]
    return f"The id {node!r} is used for both {first} and {second}"


def _check_doubtful(planned: Planned, report: Report) -> None:
    """A row with one number at both ends is rare among nodes of one kind, and usual among two."""
    where = f"{planned.table.source}: the columns {' and '.join(planned.end_columns.values())}"
    for chunk in planned.look_ahead(*ENDS):
        numbered = chunk.filter(pl.col("source").str.contains(_SERIAL))
        if (loops := numbered.filter(pl.col("source") == pl.col("target"))).height:
            raise InputError(
                f"{where} both have the id {loops['source'][0]!r} in one row, so they may hold different "
                "kinds of node. Keep them apart with --source-label and --target-label, or give "
                "--shared-ids yes if equal ids are one node."
            )
        if numbered["source"].is_in(chunk["target"].implode()).any():
            report.note(f"{where} share ids, and each id was read as one node: {_REMEDY}.")


def _with_kinds(planned: Planned, told: _EndKinds, into: dict[str, str]) -> Planned:
    """With each end's kind and name in steering columns. Where kinds are only labels, edges keep them too."""
    table, plan = planned
    if not told.columns:
        return planned
    moved = {into[end]: name for end, name in told.columns.items()}
    for end, written in planned.end_columns.items():
        if (name := _beside(table.first, written, "name")) and END_NAMES[end] not in plan.names:
            moved[END_NAMES[end]] = plan.names[table.first.index(name)] or ""
    if into is SPACES:
        renamed = {name: role for role, name in moved.items()}
        return Planned(table, replace(plan, names=[renamed.get(name or "", name) for name in plan.names]))
    copies = {role: pl.col(name).cast(pl.String) for role, name in moved.items()}
    return Planned(table, plan.then(lambda chunk: chunk.with_columns(**copies)))


def _edges_apart(planned: Planned, told: _EndKinds, report: Report) -> Planned:
    table, plan = planned
    if told.columns:
        return _with_kinds(planned, told, SPACES)
    if not told.kinds:
        if not plan.spaces:
            report.note(f"{table.source} does not say which kinds its ends have, so their ids got no prefix.")
        return planned
    spaces = {end: kind.label for end, kind in told.kinds.items()}
    # LDBC names a file by its kinds and its type: person_hasInterest_tag_0_0.csv.
    name = table.source.name if isinstance(table.source, Source) else ""
    typed = re.match(rf"(?i){re.escape(spaces['source'])}_([a-z]+)_{re.escape(spaces['target'])}[_.]", name)
    return Planned(table, replace(plan, spaces=spaces, default_type=typed[1] if typed else plan.default_type))


def _nodes_apart(planned: Planned, labels: dict[str, str], report: Report) -> Planned:
    """A table of nodes gets its kinds from a column, from the name of its id column, or from its own name."""
    table, plan = planned
    if plan.spaces or plan.declares_roles:
        return planned
    stem = re.split(r"[\W_]", table.source.name)[0].lower() if isinstance(table.source, Source) else ""
    kind = kind_of(table.first[plan.names.index("id")])
    for name in (plain(kind.label) if kind else "", stem, singular(stem), stem.removesuffix("s")):
        if name in labels:
            return Planned(table, replace(plan, spaces={"id": labels[name]}))
    for name in filter(None, plan.names):
        values = planned.sample_of(name)
        if name not in ("id", "name") and not labels.keys().isdisjoint(map(plain, values)):
            return Planned(table, _with_space_column(plan, name, labels))
    if isinstance(table.source, Source) and not table.source.named and stem:
        report.note(f"No edges name the kind of {table.source}, so it was taken from the file's name.")
        return Planned(table, replace(plan, spaces={"id": stem.title()}))
    raise InputError(
        f"The edges have ids of several kinds ({listing(sorted(labels.values()))}), and {table.source} does "
        "not say which its nodes are. Give it a column label, or give --shared-ids yes if equal ids are one "
        "node."
    )


def _with_space_column(plan: Plan, name: str, labels: dict[str, str]) -> Plan:
    def with_spaces(chunk: pl.DataFrame) -> pl.DataFrame:
        kinds = chunk[name].list.first() if chunk[name].dtype == pl.List else chunk[name].cast(pl.String)
        spelt = {kind: labels.get(plain(kind), kind) for kind in kinds.drop_nulls().unique()}
        rest = chunk if chunk[name].dtype == pl.List else chunk.drop(name)
        return rest.with_columns(kinds.replace(spelt).alias(SPACES["id"]))

    return plan.then(with_spaces)


def _with_given_label(planned: Planned, others: Sequence[Planned], options: EdgeOptions) -> Planned:
    """A table of nodes without labels has that of the end whose column is named like its id column."""
    table, plan = planned
    if not plan.of_nodes or "label" in plan.names or plan.spaces:
        return planned
    given = {"source": options.source_label, "target": options.target_label}
    stem = re.split(r"[\W_]", table.source.name)[0].lower() if isinstance(table.source, Source) else ""
    own = plain(table.first[plan.names.index("id")])
    ends = {
        end
        for other in others
        if other.plan.header
        for end, name in other.end_columns.items()
        if plain(name) == own
    }
    ends = ends or {end for end, label in given.items() if label and plain(label) in (stem, singular(stem))}
    if len(ends) == 1 and (label := given[ends.pop()]):
        return Planned(table, replace(plan, spaces={"id": label}))
    return planned
