"""The ways in which other tools write their tables.

A convention that says all in its header is a function of the header. The others change the plan that
the columns' names or contents have given.
"""

import re
from collections.abc import Callable
from dataclasses import replace

import polars as pl

from graphlode.loaders.edges import EdgeOptions
from graphlode.loaders.edges.columns import is_numeric
from graphlode.loaders.edges.plan import (
    DIRECTION,
    DIRECTION_WORDS,
    END_NAMES,
    NODE_ROLES,
    Plan,
    Planned,
    is_caption,
)
from graphlode.loaders.files.columns import column_names, find_roles, plain
from graphlode.loaders.files.tables import Tabular

_ADMIN_COLUMN = re.compile(
    r"(?P<name>.*?):(?P<kind>\w+(\[\])?)(\((?P<space>[^()]*)\))?(\[\])?(\{.*\})?(\(\w*\))?"
)
_ADMIN_ROLES = {"id": "id", "start_id": "source", "end_id": "target", "type": "type", "label": "label"}
_GREMLIN_EDGE = {"~from": "source", "~to": "target", "~label": "type"}
_GREMLIN_NODE = {"~id": "id", "~label": "label"}
_APOC_EDGE = {"_start": "source", "_end": "target", "_type": "type"}
_APOC_NODE = {"_id": "id", "_labels": "label"}
_RESERVED = {"id": ("graph", "label"), "source": ("type",)}

_DECLARED_TYPES = re.compile(
    r"(byte|short|int|long|float|double|bool|boolean|char|string|point|duration|(local)?(date|time|datetime))"
    r"(\[\])?"
)


def declared_plans(header: list[str]) -> list[Plan]:
    """The plans for a header that declares its columns' roles: none, one, or for nodes and then edges."""
    return _admin(header) or _gremlin(header) or _apoc(header)


def with_conventions(plan: Plan, table: Tabular, options: EdgeOptions) -> Plan:
    """The plan as the first convention that fits the table changes it."""
    conventions: tuple[Callable[[Plan, Tabular], Plan | None], ...]
    if plan.of_nodes:
        conventions = (_kgx_nodes, _nodexl_nodes)
    else:
        conventions = (_gephi, _sssom, _gaf, _hpoa, _konect, _full_stops)
    plan = next((better for change in conventions if (better := change(plan, table))), plan)
    return plan if plan.of_nodes or options.type_column else _with_labels_as_types(plan, table)


def _admin(header: list[str]) -> list[Plan]:
    """neo4j-admin's, and Neptune's for openCypher: `:START_ID(Bird)`, `height:int`."""
    columns = {place: found for place, cell in enumerate(header) if (found := _ADMIN_COLUMN.fullmatch(cell))}
    kinds = {place: found["kind"].lower() for place, found in columns.items()}
    roles = {_ADMIN_ROLES[kind]: place for place, kind in kinds.items() if kind in _ADMIN_ROLES}
    if {"source", "target"} <= roles.keys():
        roles = {role: place for role, place in roles.items() if role in ("source", "target", "type")}
    elif "id" not in roles or not columns[roles["id"]]["kind"].isupper():  # `dc:id` is no declaration.
        return []
    written = list(header)
    for place, kind in kinds.items():
        if kind in _ADMIN_ROLES:
            written[place] = columns[place]["name"] or kind
    plan = _typed_plan(written, roles, "neo4j-admin", ";")
    names = [None if kinds.get(place) == "ignore" else name for place, name in enumerate(plan.names)]
    spaces = {role: space for role, place in roles.items() if (space := columns[place]["space"])}
    return [replace(plan, names=names, spaces=spaces)]


def _gremlin(header: list[str]) -> list[Plan]:
    for marks, needed in ((_GREMLIN_EDGE, "~from"), (_GREMLIN_NODE, "~id")):
        if needed in header and (marks is _GREMLIN_NODE or "~to" in header):
            written = [cell.lstrip("~") for cell in header]
            return [_typed_plan(written, _marked(header, marks), "Gremlin", ";")]
    return []


def _apoc(header: list[str]) -> list[Plan]:
    """Nodes' columns stand before `_start`, and edges' after it."""
    nodes, edges = _marked(header, _APOC_NODE), _marked(header, _APOC_EDGE)
    split = edges.get("source", len(header))
    before, after = header[:split], header[split:]
    plans = []
    if len(nodes) == 2 and max(nodes.values()) < split:
        plan = _typed_plan(before, nodes, "APOC", ":")
        plans.append(replace(plan, shared=bool(after)))
    if len(edges) == 3 and min(edges.values()) == split and (plans or not split):
        plan = _typed_plan(after, _marked(after, _APOC_EDGE), "APOC", "")
        plans.append(replace(plan, names=[*[None] * split, *plan.names], shared=bool(split)))
    return plans


def _marked(header: list[str], marks: dict[str, str]) -> dict[str, int]:
    return {role: header.index(mark) for mark, role in marks.items() if mark in header}


def _typed_plan(header: list[str], roles: dict[str, int], convention: str, label_separator: str) -> Plan:
    written, kinds = list(header), {}
    for place, cell in enumerate(header):
        if (found := _ADMIN_COLUMN.fullmatch(cell)) and _DECLARED_TYPES.fullmatch(found["kind"].lower()):
            written[place] = found["name"]
            kinds[place] = found["kind"].lower().removesuffix("[]") + ("[]" if "[]" in cell else "")
    of_nodes = "id" in roles
    others = ["" if place in roles.values() else cell for place, cell in enumerate(written)]
    if of_nodes and (name := find_roles(others, {"name": "name"})):
        roles = roles | name
    names = column_names(written, roles, _RESERVED["id" if of_nodes else "source"], spell=str)
    declared = {
        name: kinds[at] for at, name in enumerate(names) if name and at in kinds and name not in roles
    }
    return Plan(
        names, convention=convention, declares_roles=True, declared=declared, label_separator=label_separator
    )


def _column(plan: Plan, table: Tabular, name: str) -> list[str]:
    """The filled cells that the sample has in a column."""
    return [cell for cell in Planned(table, plan).sample_of(name) if cell]


def _renamed(plan: Plan, renames: dict[str, str | None]) -> list[str | None]:
    return [renames.get(name, name) if name else None for name in plan.names]


def _gephi(plan: Plan, table: Tabular) -> Plan | None:
    """`Type` is the direction, and `Kind` the type."""
    for name in ("type", "type_"):
        if (cells := _column(plan, table, name)) and all(cell.lower() in DIRECTION_WORDS for cell in cells):
            kinds = ("kind", "relation", "relationship") if name == "type" else ()
            kind = next((kind for kind in kinds if kind in plan.names), "")
            return replace(plan, names=_renamed(plan, {name: DIRECTION, kind: "type"}), convention="Gephi")
    return None


def _sssom(plan: Plan, table: Tabular) -> Plan | None:
    if not plan.header or not {"subjectid", "predicateid", "objectid"} <= set(map(plain, table.first)):
        return None

    names = _renamed(plan, {"subject_label": END_NAMES["source"], "object_label": END_NAMES["target"]})
    return replace(plan, names=names, convention="SSSOM")


def _gaf(plan: Plan, table: Tabular) -> Plan | None:
    """The qualifier is the type, and may begin with `NOT`."""
    if table.first[3:5] != ["qualifier", "go_id"]:
        return None
    plan = replace(plan, convention="GAF", unclear_ends="")
    if plan.names[3] != "type":
        return plan
    negated = pl.when(pl.col("type").str.contains(r"^NOT\b")).then(True)
    kind = pl.col("type").str.replace(r"^NOT\b\|?", "").replace("", None)
    return plan.then(lambda chunk: chunk.with_columns(negated=negated, type=kind))


def _hpoa(plan: Plan, table: Tabular) -> Plan | None:
    """A frequency of none among the patients, or the term for Excluded, denies a row as `NOT` does."""
    if "hpo_id" not in table.first or not {"qualifier", "frequency"} <= set(plan.names):
        return None
    never = pl.col("frequency").cast(pl.String).str.contains(r"^(0/[0-9]+|0%|HP:0040285)$")
    qualifier = pl.when(never).then(pl.lit("NOT")).otherwise("qualifier")
    return replace(plan, convention="HPOA").then(lambda chunk: chunk.with_columns(qualifier=qualifier))


def _with_labels_as_types(plan: Plan, table: Tabular) -> Plan:
    """Edges without a type take it from `labels`, and from other columns that their format uses for it."""
    candidates = ("labels", *table.type_columns, *(["label"] if plan.convention == "Gephi" else []))
    for name in candidates if "type" not in plan.names else ():
        if (cells := _column(plan, table, name)) and not is_caption(cells) and not is_numeric(cells):
            plan = replace(plan, names=_renamed(plan, {name: "type"}))
            return plan.then(lambda chunk: chunk.with_columns(pl.col("type").str.strip_prefix(":")))
    return plan


def _konect(plan: Plan, table: Tabular) -> Plan | None:
    """KONECT's first line says what kind of network follows. So does SNAP's."""
    top = table.comments[0] if table.comments else ""
    if re.match(r"(?i)# *undirected graph", top):
        return replace(plan, convention="SNAP", undirected=True, unclear_ends="")
    if not (found := re.match(r"% *(sym|asym|bip)\b", top)):
        return None
    spaces = {"source": "Left", "target": "Right"} if found[1] == "bip" else {}
    return replace(plan, convention="KONECT", spaces=spaces, unclear_ends="", undirected=found[1] == "sym")


def _full_stops(plan: Plan, table: Tabular) -> Plan | None:
    """Triples whose full stop is in the object's cell."""
    targets = _column(plan, table, "target")
    if plan.header or plan.names[-1] != "target" or not targets:
        return None
    if not all(re.search(r'[ >"]\.$', cell) for cell in targets):
        return None
    bare = pl.col("target").str.replace(r" *\.$", "")
    return replace(plan, convention="N-Triples", prepare=lambda chunk: chunk.with_columns(bare))


def _kgx_nodes(plan: Plan, table: Tabular) -> Plan | None:
    if not any(cell.startswith("biolink:") for cell in _column(plan, table, "category")):
        return None
    names = _renamed(plan, {"label": "label_" if "name" in plan.names else "name", "category": "label"})
    return replace(plan, names=names, convention="KGX", label_separator="|")


def _nodexl_nodes(plan: Plan, table: Tabular) -> Plan | None:
    """Edges name the `Vertex`, and not the `ID`. The `Label` is only drawn."""
    if table.first[0] != "Vertex":
        return None
    return Plan(column_names(table.first, {"id": 0}, ["graph", *NODE_ROLES]), convention="NodeXL")
