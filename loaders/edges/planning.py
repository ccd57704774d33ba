"""Deciding what each table of a load is and how it fits the others, before any of them is read."""

from collections.abc import Iterator, Sequence

from graphlode.loaders.edges import EdgeOptions
from graphlode.loaders.edges.bundles import plan_bundles
from graphlode.loaders.edges.columns import edge_plan, is_edge_header, is_gephi_node_header
from graphlode.loaders.edges.conventions import declared_plans, with_conventions
from graphlode.loaders.edges.kind_names import names_two_kinds
from graphlode.loaders.edges.kinds import separate_kinds
from graphlode.loaders.edges.matrix import find_matrix
from graphlode.loaders.edges.node_ids import (
    NAME_COLUMNS,
    is_node_header,
    node_plan,
    plan_node_tables,
    shares_end_column,
)
from graphlode.loaders.edges.plan import Plan, Planned, named_columns
from graphlode.loaders.files.columns import plain
from graphlode.loaders.files.sources import Source, WrongFormatError, read_each
from graphlode.loaders.files.tables import Tabular
from graphlode.loaders.report import Report

# A table without ids holds nodes if it begins with their names, and describes them.
_DESCRIPTIONS = ("description", "entitytype", "nodetype")


def is_known_header(header: list[str], options: EdgeOptions, of_nodes: bool, alone: bool) -> bool:
    """Whether a row is a header for certain.

    Args:
        header: The row's cells.
        options: The load's.
        of_nodes: Whether the user gave the file as a table of nodes.
        alone: Whether it is the load's only file.
    """
    if of_nodes:
        return is_node_header(header, options) or bool(declared_plans(header))
    if _is_among_edges(header, options, alone):
        return True
    of_edges = is_edge_header(header, options) or names_two_kinds(header) or declared_plans(header)
    return options.header != "no" and bool(of_edges)


def plan_tables(
    tables: Sequence[Tabular], options: EdgeOptions, report: Report, alone: bool
) -> list[Planned]:
    """A plan for each table, or two for one that holds both nodes and edges."""
    planned, rest = plan_bundles(tables, options, report)
    of_nodes: list[Tabular] = []
    of_edges: list[Tabular] = []
    for table in rest:
        found = (table.known and _is_among_edges(table.first, options, alone and table.is_file)) or (
            shares_end_column(table, rest)
        )
        if found and not table.holds_nodes and table.is_file:
            report.note(f"{table.source} was read as a table of nodes.")
        (of_nodes if table.holds_nodes or (found and table.is_file) else of_edges).append(table)
    edges = [
        x for table in of_edges for x in _unless_left_out(table, _edge_plans(table, options, report), report)
    ]
    nodes = [
        x
        for table in of_nodes
        for x in _unless_left_out(table, _node_plans(table, edges, options, report), report)
    ]
    nodes = plan_node_tables(nodes, [*planned, *edges], options, report)
    return separate_kinds([*planned, *nodes, *edges], options, report)


def _is_among_edges(header: list[str], options: EdgeOptions, alone: bool) -> bool:
    """Whether a file that was not given as a table of nodes has the header of one."""
    if plans := declared_plans(header):
        return all(plan.of_nodes for plan in plans)
    possible = (not alone or is_gephi_node_header(header)) and options.header != "no"
    described = plain(header[0]) in NAME_COLUMNS and any(plain(cell) in _DESCRIPTIONS for cell in header)
    return possible and not is_edge_header(header, options) and (described or is_node_header(header, options))


def _unless_left_out(table: Tabular, plans: Iterator[Plan], report: Report) -> Iterator[Planned]:
    """A table in a folder that makes no sense is left out with a note. Any other is an error."""
    if isinstance(table.source, Source):
        plans = read_each([table.source], lambda _, found=plans: found, report)  # type: ignore[misc]
    return (Planned(table, plan) for plan in plans)


def _edge_plans(table: Tabular, options: EdgeOptions, report: Report) -> Iterator[Plan]:
    free = options.header != "no" and not (options.source or options.target)
    if free and (plans := declared_plans(table.first)):
        yield from plans
    elif not named_columns(options) and options.header != "no" and (matrix := find_matrix(table, options)):
        yield Plan(["source"], matrix=matrix)
    else:
        yield with_conventions(edge_plan(table, options, report), table, options)


def _node_plans(table: Tabular, edges: list[Planned], options: EdgeOptions, report: Report) -> Iterator[Plan]:
    if plans := declared_plans(table.first):
        if not plans[0].of_nodes:
            raise WrongFormatError(f"{table.source} is a table of edges: leave out --nodes before it.")
        yield plans[0]
    else:
        yield with_conventions(node_plan(table, edges, options, report), table, options)
