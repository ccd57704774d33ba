"""Telling whether an edge table has a header, and which column is which."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from graphlode.loaders.edges import EdgeOptions
from graphlode.loaders.edges.kind_names import end_kinds, id_columns, names_two_kinds
from graphlode.loaders.edges.plan import EDGE_ROLES, NO_COLUMN, NODE_ROLES, Plan, named_columns, positions
from graphlode.loaders.files.columns import check_named, column_names, find_roles, listed, plain
from graphlode.loaders.files.sources import WrongFormatError
from graphlode.loaders.files.tables import Tabular
from graphlode.loaders.report import Report

NUMBER = re.compile(r"[-+−]?[0-9.,]*[0-9](e[-+]?[0-9]+)?", re.I)

# What the two columns of an edge list are often called, perhaps with `id`, `name` or a number after it.
_COLUMN_WORD = re.compile(
    "(user|item|movie|film|product|customer|person|author|paper|actor|member|group|gene|protein|drug|disease"
    "|page|article|document|term|word|tag|category|class|company|firm|sector|city|country|parent|child"
    "|sender|receiver|recipient|follower|followee|friend|citing|cited|left|right|node|vertex|column|col"
    "|source|target|from|to|start|end|id|name)s?(id|name|[12ab])?"
)
# Names that tell their roles only all together: the source's, the target's, and perhaps the type's.
_NAME_SETS = (
    "s o p",
    "h t r",
    "xid yid",
    "headid tailid relationid",
    "headid tailid",
    "headentity tailentity",
    "sourcename targetname",
    "sourceentity targetentity",
    "srcid dstid",
    "entity1 entity2",
    "dbobjectid goid qualifier",
    "databaseid hpoid",
    "participanta participantb interactiontype",
    "officialsymbolinteractora officialsymbolinteractorb",
    "idsinteractora idsinteractorb",
)

_INDEX = ("", "unnamed0")

Rows = list[list[str]]


def is_edge_header(header: list[str], options: EdgeOptions) -> bool:
    placed = positions(options, len(header))
    named = {role: name for role, name in named_columns(options).items() if role not in placed}
    return {"source", "target"} <= edge_roles(header, named).keys()


def is_gephi_node_header(header: list[str]) -> bool:
    return header[:2] == ["Id", "Label"] and "Source" not in header


def edge_plan(table: Tabular, options: EdgeOptions, report: Report) -> Plan:
    """By the header's names if it has usual ones or the user's, and otherwise by what the rows hold."""
    if _has_commented_header(table, options):
        table.use_header(table.commented_header)
        report.note(
            f"{table.source}: its last comment was read as the header. If it is none, give --header no."
        )
    first, named = table.first, named_columns(options)
    numbered = options.header != "no" and _is_numbered(table, options)
    placed = positions(options, len(first))
    worded = table.known or options.header == "yes" or len(placed) < len(named)
    header = numbered or worded or (options.header is None and _looks_like_header(first, table.sample))
    placed = {role: place for role, place in placed.items() if not (header and named[role] in first)}
    named = {role: name for role, name in named.items() if role not in placed}
    roles = edge_roles(first, named) if header else {}
    roles = {role: place for role, place in roles.items() if place not in placed.values()} | placed
    check_named(table.source, first, named, roles)
    if header and not numbered and {"source", "target"} <= roles.keys():
        return _by_names(first, roles)

    rows = table.sample if header else [first, *table.sample]
    width = max(place + 1 for row in (first, *rows) for place, cell in enumerate(row) if cell)
    if width == 1 and not table.is_text:
        raise WrongFormatError(
            f"{table.source} has only the column {first[0]} in {table.form}, and an edge needs two ends."
        )
    if width == 1:
        raise WrongFormatError(
            f"The rows of {table.source} have one column, or no two alike. If each is a list of nodes, "
            "give --rows adjacency, --rows groups or --rows sif."
        )
    if header and not numbered:
        return _by_unusual_header(table, width, roles, options, report)
    if numbered and table.is_text and options.header is None:
        report.note(
            f"{table.source}: the first row ({listed(first)}) was read as a data frame's column numbers. "
            "If it is an edge, give --header no."
        )
    elif table.is_text and options.header is None and not roles and _may_be_header(first, table.sample):
        report.note(
            f"{table.source}: the first row ({listed(first)}) was read as an edge. "
            "If it is a header, give --header yes."
        )
    plan = _by_content(table, rows, width, roles, numbered, options, report)
    ends = [plan.names.index(end) for end in ("source", "target")]
    if all(is_numeric([row[place] for row in rows]) for place in ends):
        plan = replace(plan, unclear_ends=f"columns {ends[0] + 1} and {ends[1] + 1}")
    if options.header is None and not numbered and _begins_with_counts(table):
        report.note(
            f"{table.source}: the first row ({listed(first)}) was read as the numbers of nodes and edges. "
            "If it is an edge, give --header no."
        )
        return replace(plan, header=True, convention="below a row of counts")
    return plan


def is_numeric(cells: list[str]) -> bool:
    """Mostly numbers: one `n/a` among weights does not make triples of them."""
    filled = [cell for cell in cells if cell not in ("", "NULL", "\\N")]
    return bool(filled) and 2 * sum(bool(NUMBER.fullmatch(cell)) for cell in filled) > len(filled)


def edge_roles(header: list[str], named: Mapping[str, str]) -> dict[str, int]:
    """The places of `source`, `target` and `type`, as far as the user or the header names them."""
    roles = find_roles(header, EDGE_ROLES, named)
    if {"source", "target"} & roles.keys() - named.keys():
        return roles
    for names in _NAME_SETS:
        synonyms = dict(zip(("source", "target", "type"), names.split(), strict=False))
        if len(find_roles(header, synonyms)) == len(synonyms):
            # The type that goes with two ends is theirs only if the user has not chosen others.
            own = all(plain(named.get(end, synonyms[end])) == synonyms[end] for end in ("source", "target"))
            found = find_roles(header, {"type": EDGE_ROLES["type"]} | synonyms, named)
            return found if own else roles
    return roles


def _by_names(header: list[str], roles: Mapping[str, int]) -> Plan:
    source, target = header[roles["source"]], header[roles["target"]]
    usual = (
        edge_roles([source, target], {})
        or len({re.sub(r"\d|[ab]$", "", plain(x)) for x in (source, target)}) == 1
    )
    kinds = end_kinds(source, target)
    same = usual or (kinds and kinds[0].label == kinds[1].label)
    names = column_names(header, roles, EDGE_ROLES)
    return Plan(names, unclear_ends="" if same else f"the columns {source} and {target}")


def _has_commented_header(table: Tabular, options: EdgeOptions) -> bool:
    """A comment that has a cell for each column is their header, unless the rows are clear without one."""
    header = list(table.commented_header)
    if table.known or options.header == "no" or not header or not _may_be_header(header, table.sample):
        return False
    named = named_columns(options).values()
    if _looks_like_header(table.first, table.sample) or any(
        name in table.first for name in named if not name.isdecimal()
    ):
        return False
    kinds = end_kinds(*header[:2])
    chosen = (options.source or options.target) and len(header) > 3
    return bool(len(header) > 4 or chosen or options.header == "yes" or (kinds and kinds[0] != kinds[1]))


def _begins_with_counts(table: Tabular) -> bool:
    """Whether the first row is `nodes edges` or `rows columns entries`, and the other rows agree with it."""
    cells = [cell for cell in table.first if cell]
    ends = [cell for row in table.sample for cell in row[:2]]
    if (
        len(cells) > 3
        or len(table.sample) < 3
        or not all(x.isdecimal() and len(x) < 19 for x in cells + ends)
    ):
        return False
    *sizes, edges = map(int, cells)
    if edges < len(table.sample) or max(map(int, ends)) > max(sizes):
        return False
    return edges == sum(chunk.height for chunk in table.chunks(["source"], quiet=True))


def _by_unusual_header(
    table: Tabular, width: int, roles: dict[str, int], options: EdgeOptions, report: Report
) -> Plan:
    first = table.first
    places = [p for p in range(width) if p != roles.get("type") and (p or plain(first[p]) not in _INDEX)]
    plain_ends = all(is_numeric([row[place] for row in table.sample]) for place in places[2:])
    if len(ids := [place for place in id_columns(first) if place in places]) == 2:
        before = (is_numeric([row[place] for row in table.sample]) for place in places[:2])
        if ids[1] < 3 or (names_two_kinds(first) and all(before)):
            places, plain_ends = ids, True
    if len(places) < 2 or not plain_ends or options.source or options.target:
        raise WrongFormatError(
            f"Cannot tell the source and target among the columns of {table.source} ({listed(first)}): "
            "name them with --source and --target."
            + (" If it is a table of nodes, pass it with --nodes." if find_roles(first, NODE_ROLES) else "")
        )
    source, target = places[:2]
    if options.header is None:
        report.note(
            f"{table.source}: the first row was read as a header, and edges lead from {first[source]} "
            f"to {first[target]}. If that is wrong, give --header no, or --source and --target."
        )
    typed = {"type": roles["type"]} if "type" in roles else {}
    return _by_names(first, typed | {"source": source, "target": target})


def _by_content(
    table: Tabular,
    rows: Rows,
    width: int,
    roles: dict[str, int],
    header: bool,
    options: EdgeOptions,
    report: Report,
) -> Plan:
    """The plan for columns that have no names. `roles` holds those that the user has placed."""
    columns = [[row[place] for row in rows] for place in range(width)]
    free = [place for place in range(width) if place not in roles.values()]
    unused = []
    if width > 2 and width - 1 in free and set(columns[-1]) == {"."}:  # Triples that end as sentences do.
        unused.append(free.pop())
    if header and not table.first[0] and 0 in free:
        unused.append(free.pop(0))
    elif not roles and len(free) > 2 and _is_index(columns):
        unused.append(free.pop(0))
        report.note(
            f"{table.source}: column 1 was read as a data frame's row numbers, and left out. "
            "If it holds nodes, give --source 1."
        )
    elif not roles and len(free) > 2 and len(rows) > 4 and columns[0] == list(map(str, range(len(rows)))):
        report.note(
            f"{table.source}: column 1 counts from 0, and was read as the source. "
            "If it holds a data frame's row numbers, give --source 2 --target 3."
        )
    values = [place for place in free[2:] if is_numeric(columns[place]) or _are_dictionaries(columns[place])]
    triples = len(free) == 3 and not roles and options.type_column != NO_COLUMN
    if triples and (not values or _joins_numbers(*(columns[p] for p in free))):
        roles = _triple_roles(table, columns, free, report)
    elif (
        len(free) > min(len(values) + 2 + (options.type_column == NO_COLUMN), 4)
        and not {"source", "target"} <= roles.keys()
    ):
        raise WrongFormatError(
            f"Cannot tell the source and target among the columns of {table.source} "
            f"({listed(rows[0])}): give their positions, as in --source 1 --target 3 --type-column 2."
        )
    for end in ("source", "target"):
        if end not in roles:
            if (place := next((p for p in free if p not in roles.values()), None)) is None:
                raise WrongFormatError(f"{table.source} has no column left for the {end}.")
            roles = roles | {end: place}
    names: list[str | None] = [None if p in unused else f"column_{p + 1}" for p in range(len(table.first))]
    others = [p for p in range(len(names)) if p not in (*unused, *roles.values())]
    if others and (others[0] >= width or is_numeric(columns[others[0]])):
        names[others[0]] = "weight"
    for role, place in roles.items():
        names[place] = role
    return Plan(names, header)


def _triple_roles(table: Tabular, columns: Rows, places: list[int], report: Report) -> dict[str, int]:
    """Subject, predicate and object, unless the first or last column plainly holds the types."""
    values = {place: set(columns[place]) - {""} for place in places}
    middle = kind = places[1]
    for outer, other in ((places[2], places[0]), (places[0], places[2])):
        apart = not values[outer] & (values[middle] | values[other])
        fewest = len(values[outer]) < len(values[middle]) and len(values[outer]) <= len(values[other])
        varied = len(values[middle]) >= max(10, len(columns[middle]) / 2, 5 * len(values[outer]))
        if kind == middle and apart and (varied or (fewest and values[middle] & values[other])):
            kind = outer
    source, target = (place for place in places if place != kind)
    report.note(
        f"{table.source}: with no names to go by, column {source + 1} was taken for the source, "
        f"{kind + 1} for the type and {target + 1} for the target. "
        "If that is wrong, give the types' position with --type-column."
    )
    return {"source": source, "type": kind, "target": target}


def _are_dictionaries(cells: list[str]) -> bool:
    return all(cell.startswith("{") and cell.endswith("}") for cell in cells)


def _joins_numbers(first: list[str], middle: list[str], last: list[str]) -> bool:
    """Whether a few words stand between numbered nodes, so that the last column holds no weights."""
    shared = is_numeric(first) and not is_numeric(middle) and not set(first).isdisjoint(last)
    return shared and len(set(middle)) < len(set(last))


def _is_index(columns: Rows) -> bool:
    """Rising whole numbers beside names: from 0 without a gap, or before columns that share their nodes."""
    index, *others = columns
    if len(index) < 2 or not all(cell.isdecimal() and len(cell) < 19 for cell in index):
        return False
    numbers = list(map(int, index))
    if is_numeric(others[0]) or any(a >= b for a, b in pairwise(numbers)):
        return False
    if is_numeric(others[1]):  # Numbered nodes with a type between them.
        return False
    return numbers == list(range(len(numbers))) or any(set(others[0]) & set(x) for x in others[1:3])


def _is_numbered(table: Tabular, options: EdgeOptions) -> bool:
    """Whether the header is a data frame's `0,1,2`, perhaps after an empty cell for its index."""
    cells = table.first[not table.first[0] :]
    if len(cells) < 2 or [cell.removeprefix("column_") for cell in cells] != list(
        map(str, range(len(cells)))
    ):
        return False
    if table.known or options.header == "yes" or not table.first[0] or "0" in named_columns(options).values():
        return True
    columns = ([row[place] for row in table.sample] for place in (0, 1))
    return any(column and not any(map(NUMBER.fullmatch, column)) for column in columns)


def _looks_like_header(first: list[str], rows: Rows) -> bool:
    """Words above numbers, or the usual words for columns, that the rows below never use."""
    if not rows or not _may_be_header(first, rows):
        return False
    if not first[0] or all(_COLUMN_WORD.fullmatch(plain(cell)) for cell in first[:2]):
        return True
    columns = ([row[place] for row in rows if row[place]] for place, cell in enumerate(first) if cell)
    return any(column and all(map(NUMBER.fullmatch, column)) for column in columns)


def _may_be_header(first: list[str], rows: Rows) -> bool:
    """No number, no name that comes again, and none with digits like those below it."""
    used = {cell for row in rows for cell in row if cell}
    shapes = {re.sub(r"\d+", "0", cell) for cell in used if re.search(r"\d", cell)}
    return not any(
        cell in used or NUMBER.fullmatch(cell) or re.sub(r"\d+", "0", cell) in shapes for cell in first
    )
