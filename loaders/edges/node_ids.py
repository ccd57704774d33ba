"""Tables of nodes: which column holds the ids that the edges use, and which one the names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import polars as pl

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.model.profile.naming import guess_caption
from graphlode.loaders.edges import EdgeOptions
from graphlode.loaders.edges.columns import is_edge_header, is_gephi_node_header
from graphlode.loaders.edges.kind_names import id_columns
from graphlode.loaders.edges.plan import ENDS, NODE_ROLES, Plan, Planned, is_caption
from graphlode.loaders.files.columns import check_named, column_names, find_roles, listed, plain
from graphlode.loaders.files.numbers import numeric_ids
from graphlode.loaders.files.sources import Source, WrongFormatError
from graphlode.loaders.files.tables import Tabular
from graphlode.loaders.report import Report

# Nodes and edges belong together if this share of the nodes or of the ends is found among the others.
LEAST_SHARED = 0.1
# A column can identify nodes if this share of its rows has a value of its own.
LEAST_DISTINCT = 0.8

NAME_COLUMNS = ("name", "title", "entity", "entityname")


def is_node_header(header: list[str], options: EdgeOptions) -> bool:
    return any("id" in _node_roles(header, named) for named in (_named(options), {}))


def shares_end_column(table: Tabular, tables: Sequence[Tabular]) -> bool:
    """Whether its only column of ids is the first, and is one of two in another table.

    So `movieId,title` is a table of nodes beside `userId,movieId`.
    """
    if id_columns(table.first) != [0] or is_edge_header(table.first, EdgeOptions()):
        return False
    ids = [row[0] for row in table.sample]
    return len(set(ids)) == len(ids) and any(
        len(places := id_columns(other.first)) > 1
        and plain(table.first[0]) in (plain(other.first[place]) for place in places)
        for other in tables
    )


def node_plan(table: Tabular, edges: Sequence[Planned], options: EdgeOptions, report: Report) -> Plan:
    """The id is the user's column, or has a usual name, or is named like an end of the edges or an id."""
    header, named = table.first, _named(options)
    roles = _node_roles(header, named)
    if table.holds_nodes:
        check_named(table.source, header, named, roles)
    elif "id" not in roles:
        roles = _node_roles(header, {})
    if "id" not in roles:
        ends = [plain(name) for edge in edges if edge.plan.header for name in edge.end_columns.values()]
        places = [place for place, name in enumerate(header) if plain(name) and plain(name) in ends]
        places += [place for place in id_columns(header) if _is_distinct([x[place] for x in table.sample])]
        places += [place for place, name in enumerate(header) if plain(name) in NAME_COLUMNS]
        if not places and table.is_text and len(header) > 1 and header[0].isdecimal():
            report.note(f"{table.source} has no header, so column 1 was read as the id and 2 as the name.")
            return Plan(["id", "name", *(f"column_{n + 1}" for n in range(2, len(header)))], header=False)
        if not places:
            raise WrongFormatError(
                f"{table.source} needs a header with an id column, and has {listed(header)}: "
                "name that column with --node-id."
            )
        roles = find_roles(header, NODE_ROLES, {"id": header[places[0]]})
    if "label" in roles and "name" not in roles:
        labels, gephi = [row[roles["label"]] for row in table.sample], is_gephi_node_header(header)
        captions = (gephi and "timeset" in header) or is_caption(labels, 1 if gephi else 9)
        if captions and not all(label.startswith(("[", ":")) for label in labels):
            roles["name"] = roles.pop("label")
    separator = ";" if "label" in roles and plain(header[roles["label"]]) == "labels" else ""
    return Plan(column_names(header, roles, ["id", "graph"]), label_separator=separator)


def plan_node_tables(
    nodes: Sequence[Planned], edges: Sequence[Planned], options: EdgeOptions, report: Report
) -> list[Planned]:
    """The tables of nodes, each with the id column that the edges use and a column of names.

    Raises:
        InputError: The user named tables of nodes, and the edges use no column of any of them.
    """
    edges = [edge for edge in edges if edge.end_columns]
    result, errors, ends = [], [], None
    for node in nodes:
        error = None
        if edges and not options.node_id and node.plan.header and not node.plan.declares_roles:
            (ids,) = _columns(node, [node.plan.names.index("id")]).values()
            if not _meets_first_edges(ids, edges):
                ends = _all_ends(edges) if ends is None else ends
                node, error = _with_met_column(node, ids, ends, report)
        errors.append(error if _is_named(node.table) else None)
        result.append(_with_names(node, report))
    if errors and all(errors):
        raise next(filter(None, errors))
    return result


def better_id_column(
    ids: pl.Series, others: Mapping[str, pl.Series], ends: pl.Series, where: object, report: Report
) -> str | None:
    """The name of the column of nodes that the `ends` of edges use, if they use it far more than `ids`."""
    ends = ends.drop_nulls().unique()
    keys = {name: x for name, x in others.items() if x.drop_nulls().n_unique() >= LEAST_DISTINCT * len(x)}
    met = {name: _shared(column, ends) for name, column in keys.items()}
    best = max(met, key=met.__getitem__, default=None)
    if best is None or met[best] <= 2 * _shared(ids, ends) or 2 * met[best] < min(len(ids), len(ends)):
        return None
    report.note(
        f"{where}: the edges name their nodes by {best or 'the first column'}, so that is the nodes' id. "
        f"If that is wrong, give --node-id {ids.name}."
    )
    return best


def mismatch(ids: pl.Series, ends: pl.Series, where: object) -> InputError | None:
    """The error to raise if the ends of edges are hardly ever among the ids of nodes."""
    ids, ends = (column.drop_nulls().unique(maintain_order=True) for column in (ids, ends))
    if _shared(ids, ends) >= LEAST_SHARED * min(len(ids), len(ends)):
        return None
    stray = ends.filter(~ends.is_in(ids.implode()))[0]
    return InputError(
        f"The edges do not fit the nodes of {where}: they have ends such as {stray!r}, and its column "
        f"{ids.name} has ids such as {ids[0]!r}. No other column fits either. Spell the ids alike, or give "
        f"--node-id {ids.name} to load them as different nodes."
    )


def _node_roles(header: list[str], named: Mapping[str, str]) -> dict[str, int]:
    """Beside names or labels, rarer words stand for the id too."""
    roles = find_roles(header, NODE_ROLES, named)
    rarer = NODE_ROLES | {"id": "key identifier uuid uid uri iri elementid"}
    return find_roles(header, rarer, named) if roles and "id" not in roles else roles


def _named(options: EdgeOptions) -> dict[str, str]:
    return {"id": options.node_id} if options.node_id else {}


def _is_named(table: Tabular) -> bool:
    return table.holds_nodes or (isinstance(table.source, Source) and table.source.named)


def _is_distinct(values: list[str]) -> bool:
    return len(set(values)) >= LEAST_DISTINCT * len(values)


def _shared(ids: pl.Series, ends: pl.Series) -> int:
    """How many of the distinct `ends` are among `ids`. `12.0` is 12, as it is when the tables are read."""
    exact = int(ends.is_in(ids.implode()).sum())
    return exact or int(numeric_ids(ends).is_in(numeric_ids(ids).implode()).sum())


def _columns(node: Planned, places: list[int]) -> dict[str, pl.Series]:
    """Whole columns as text, by the names that the header gives them."""
    names = [str(place) if place in places else None for place in range(len(node.table.first))]
    empty = pl.DataFrame(schema=dict.fromkeys(map(str, sorted(places)), pl.String))
    chunks = (x.select(empty.columns) for x in node.table.chunks(names, node.plan.header, quiet=True))
    whole = pl.concat([empty, *chunks], how="vertical_relaxed")
    return {(name := node.table.first[int(x.name)]): x.alias(name) for x in whole}


def _meets_first_edges(ids: pl.Series, edges: Sequence[Planned]) -> bool:
    firsts = (
        pl.Series([x for end in ENDS for x in edge.sample_of(end)], dtype=pl.String).unique()
        for edge in edges
    )
    return any(2 * _shared(ids, ends) >= min(len(ids), len(ends)) > 0 for ends in firsts)


def _all_ends(edges: Sequence[Planned]) -> pl.Series:
    found = pl.Series(dtype=pl.String)
    for edge in edges:
        for chunk in edge.look_ahead(*ENDS):
            found = pl.concat([found, chunk["source"], chunk["target"]]).unique(maintain_order=True)
    return found.drop_nulls()


def _with_met_column(
    node: Planned, ids: pl.Series, ends: pl.Series, report: Report
) -> tuple[Planned, InputError | None]:
    table, plan = node
    old = plan.names.index("id")
    samples = enumerate(zip(*table.sample, strict=True))
    places = [place for place, values in samples if place != old and _is_distinct(list(values))]
    better = better_id_column(ids, _columns(node, places) if places else {}, ends, table.source, report)
    if better is None:
        return node, mismatch(ids, ends, table.source)
    roles: dict[str, int] = {role: plan.names.index(role) for role in ("name", "label") if role in plan.names}
    new = table.first.index(better)
    roles = {role: place for role, place in roles.items() if place != new} | {"id": new}
    names = column_names(table.first, roles, ["graph"])
    return Planned(table, replace(plan, names=names)), None


def _with_names(node: Planned, report: Report) -> Planned:
    """Nodes whose ids are codes and that have no `name` are named by the column that reads most like one."""
    table, plan = node
    if "name" in plan.names or not table.sample or plan.shared:
        return node
    columns = zip(plan.names, zip(*table.sample, strict=True), strict=False)
    sample = pl.DataFrame({name: values for name, values in columns if name and name != "label"})
    if 2 * sum(bool(re.search(r"\d", text)) for text in sample["id"]) <= sample.height:
        return node
    caption = guess_caption("Node", sample, ["id"])
    parts = caption.properties
    if caption.with_label or not parts or "id" in parts:
        return node
    report.note(f"{table.source} has no column name, so its nodes are named by {' and '.join(parts)}.")
    name = pl.concat_str(parts, separator=" ", ignore_nulls=True).replace("", None)
    return Planned(table, plan.then(lambda chunk: chunk.with_columns(name=name)))
