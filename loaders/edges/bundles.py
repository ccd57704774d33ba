"""Tables that make sense only together: OpenKE's id files, a header in a file of its own, a workbook."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from graphlode.loaders.edges import EdgeOptions
from graphlode.loaders.edges.conventions import declared_plans
from graphlode.loaders.edges.plan import Plan, Planned, named_columns
from graphlode.loaders.files.sources import Source
from graphlode.loaders.files.tables import LINE, Table, Tabular
from graphlode.loaders.report import Report

Tables = dict[Source, Table]


def plan_bundles(
    tables: Sequence[Tabular], options: EdgeOptions, report: Report
) -> tuple[list[Planned], list[Tabular]]:
    """The plans of the tables that belong together, and the tables that are left."""
    files = {table.source: table for table in tables if isinstance(table, Table)}
    _leave_out_side_sheets(files, report)
    planned = _with_header_files(files, report)
    if not named_columns(options):
        for folder in dict.fromkeys(map(_folder, files)):
            planned += _openke({s: t for s, t in files.items() if _folder(s) == folder}, files, report)
    return planned, [table for table in tables if not isinstance(table, Table) or table.source in files]


def _folder(source: Source) -> Path:
    return Path(str(source)).parent


def _leave_out_side_sheets(tables: Tables, report: Report) -> None:
    """Beside sheets with a known header, a workbook has notes and sums. NodeXL's also has groups."""
    for book in {source.unpacked for source in tables if source.sheet}:
        sheets = [source for source in tables if source.unpacked is book]
        wanted = [source for source in sheets if tables[source].known]
        if any(tables[source].first[:2] == ["Vertex 1", "Vertex 2"] for source in wanted):
            wanted = [x for x in wanted if tables[x].first[0] in ("Vertex", "Vertex 1")]
        for source in sheets:
            if wanted and source not in wanted:
                del tables[source]
                report.leave_out(f"{source} has no header of edges or nodes, as another sheet has.")


def _with_header_files(tables: Tables, report: Report) -> list[Planned]:
    """neo4j-admin's `roles_header.csv` goes with `roles.csv` or `roles-part1.csv`."""
    headers = []
    for source, table in tables.items():
        if not table.sample and (found := re.match(r"(?i)(.*?)[-_.]?header", source.name)):
            headers += [(source, found[1], plan) for plan in declared_plans(table.first)]
    planned = []
    for header, stem, plan in sorted(headers, key=lambda found: -len(found[1])):
        beside = [s for s, t in tables.items() if not t.known and _folder(s) == _folder(header)]
        parts = [s for s in beside if s.name.startswith(stem) and len(tables[s].first) == len(plan.names)]
        planned += [Planned(tables.pop(source), replace(plan, header=False)) for source in parts]
        if parts:
            report.note(f"{header} was read as the header of {', '.join(x.name for x in parts[:3])}.")
            del tables[header]
    return planned


def _openke(beside: Tables, tables: Tables, report: Report) -> Iterator[Planned]:
    """Below their count stand triples as head, tail and relation. Two more files may name the numbers."""
    if not (triples := [source for source, table in beside.items() if _holds_triples(table)]):
        return
    names: dict[str, Table] = {}
    for source, table in beside.items():
        if found := re.match("(entity|relation)2id", source.name):
            names[found[1]] = tables.pop(source)
            table.titles = ()
    if "entity" in names:
        yield Planned(names["entity"], Plan(["name", "id"], False, "OpenKE", True))
    types: dict[str, str] = {}
    for chunk in names["relation"].chunks(["name", "id"], False) if "relation" in names else ():
        types.update(chunk.drop(LINE).drop_nulls().select("id", "name").iter_rows())
    named = pl.col("type").replace(types) if types else pl.col("type")
    plan = Plan(
        ["source", "target", "type"], False, "OpenKE", True, prepare=lambda rows: rows.with_columns(named)
    )
    for source in triples:
        table = tables.pop(source)
        table.titles = ()
        report.note(
            f"{source} was read as OpenKE's head, tail and relation, below their count. "
            "If column 3 holds weights, give --source 1 --target 2."
        )
        yield Planned(table, plan)
    for source in beside:
        if names and source in tables and not source.named:
            del tables[source]
            report.leave_out(f"{source} is none of OpenKE's id files.")


def _holds_triples(table: Table) -> bool:
    rows = [table.first, *table.sample]
    if len(table.titles) != 1 or len(table.titles[0]) != 1 or len(table.first) != 3:
        return False
    if not all(cell.isdecimal() for row in (*rows, *table.titles) for cell in row):
        return False
    if "2id" in table.source.name:
        return True
    return table.titles[0][0] == str(sum(x.height for x in table.chunks(["source"], False, quiet=True)))
