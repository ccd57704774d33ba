"""A co-cluster within its run: the reordered matrix, and the summary graph around it."""

import math
from itertools import accumulate
from typing import NamedTuple

from graphlode.graphdb.base.wording import percent
from graphlode.rendering.drawings.columns import Columns, Curve, Item
from graphlode.rendering.subject import Drawing, Row, Subject

KIND = "CoCluster"
# Up to this many nodes a side, each link is drawn. Beyond it, each block is shaded by its density.
CELLS = 160
GROUPS = 48
JOINED = 12
# So many names fit along a side of the matrix.
NAMES = 32


class Band(NamedTuple):
    """The rows or the columns of one group."""

    group: Row
    start: float
    size: float


class Name(NamedTuple):
    """The name of a row, a column or a whole group. `middle` is its place along the side, in percent."""

    text: str
    url: str
    middle: float


class Matrix(NamedTuple):
    """`cells` is a path of the links, in units of rows and columns; `blocks` have a density and a shade."""

    rows: list[Band]
    columns: list[Band]
    blocks: list[tuple[Band, Band, float, float]]
    cells: str
    row_names: list[Name]
    column_names: list[Name]


def draw(subject: Subject) -> Drawing:
    groups = subject.coclusters()
    own = subject.pattern["id"]
    links = {(group["id"], other): density for group in groups for other, density in group["connects"]}
    near = {end: density for pair, density in links.items() if own in pair for end in pair} | {own: 2}
    # Where not all fit, this group and its partners are drawn, and then the best of the others.
    groups.sort(key=lambda group: (-near.get(group["id"], 0), -group["score"]))
    sides = [[group for group in groups if group["side"] == side] for side in ("source", "target")]
    values = {
        "matrix": _matrix(subject, *sides) if all(sides) else None,
        "joined": _summary(subject, links, *sides),
        "group_counts": [len(side) for side in sides],
    }
    return Drawing("drawings/coclusters.html", values, ("CONNECTS",))


def _matrix(subject: Subject, sources: list[Row], targets: list[Row]) -> Matrix:
    small = all(sum(group["size"] for group in side) <= CELLS for side in (sources, targets))
    small &= not subject.run.parameters.get("by_type")  # A cell would stand for edges of several types.
    rows, columns = (_bands(side, small) for side in (sources, targets))
    densities = [
        (row, column, row.group["densities"][column.group["position"]]) for row in rows for column in columns
    ]
    densest = max(density for *_, density in densities) or 1
    blocks = [(*block, round(math.sqrt(block[2] / densest), 2)) for block in densities if block[2]]
    members = subject.cocluster_cells() if small else []
    names = [_names(subject, bands, _placed(bands, members)) for bands in (rows, columns)]
    return Matrix(rows, columns, blocks, _cells(_placed(rows, members), _placed(columns, members)), *names)


def _first(groups: list[Row], count: int) -> list[Row]:
    return sorted(groups[:count], key=lambda group: group["position"])


def _bands(groups: list[Row], to_scale: bool) -> list[Band]:
    """One group would fill a large matrix if it were drawn to scale."""
    kept = _first(groups, CELLS if to_scale else GROUPS)
    sizes = [group["size"] if to_scale else round(math.sqrt(group["size"]), 2) for group in kept]
    return [Band(*band) for band in zip(kept, accumulate(sizes, initial=0), sizes, strict=False)]


def _placed(bands: list[Band], members: list[Row]) -> list[tuple[float, Row]]:
    return [
        (band.start + offset, member)
        for band in bands
        for offset, member in enumerate(m for m in members if m["group"] == band.group["id"])
    ]


def _cells(rows: list[tuple[float, Row]], columns: list[tuple[float, Row]]) -> str:
    column = {member["id"]: x for x, member in columns}
    return "".join(
        f"M{column[target] + 0.1:g} {y + 0.1:g}h.8v.8h-.8z"
        for y, member in rows
        for target in member["targets"]
        if target in column
    )


def _names(subject: Subject, bands: list[Band], members: list[tuple[float, Row]]) -> list[Name]:
    """The nodes' names if all fit. Otherwise the groups', as far as they fit: this one, then the largest."""
    scale, urls = 100 / sum(band.size for band in bands), subject.urls
    if 0 < len(members) <= NAMES:
        return [Name(node["name"], urls.node_url(node["id"]), (at + 0.5) * scale) for at, node in members]
    names: list[Name] = []
    for band in sorted(bands, key=lambda band: (band.group["id"] != subject.pattern["id"], -band.size)):
        middle = (band.start + band.size / 2) * scale
        if all(abs(middle - name.middle) >= 100 / NAMES for name in names):
            names.append(Name(band.group["name"], urls.pattern_url(band.group["id"]), middle))
    return names


def _summary(
    subject: Subject, links: dict[tuple[str, str], float], sources: list[Row], targets: list[Row]
) -> Columns:
    own = subject.pattern["id"]

    def item(group: Row) -> Item:
        style = "chosen" if group["id"] == own else ""
        return Item(group["name"], subject.urls.pattern_url(group["id"]), f"{group['size']:,}", style)

    left, right = _first(sources, JOINED), _first(targets, JOINED)
    curves = [
        Curve(i, j, "chosen" if own in pair else "", links[pair], f"{percent(links[pair])} of the links")
        for i, source in enumerate(left)
        for j, target in enumerate(right)
        if (pair := (source["id"], target["id"])) in links
    ]
    return Columns(list(map(item, left)), list(map(item, right)), curves)
