"""Simple methods to compare the model with. They know the same links, dates and profile.

`popularity` multiplies the degrees of a link's ends, and `ease` is EASE from the source. With dates, each
also has variants that favour the ends with recent links.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from graphlode.procedures.links.evaluation.trial import CUTS, Trial, trial_of
from graphlode.procedures.links.evidence import Evidence
from graphlode.procedures.links.features.ease import Ease
from graphlode.procedures.links.triples import Numbers, Table, Triples
from graphlode.procedures.shared.rows import row_of, sizes
from graphlode.procedures.shared.types import Bools, Flag, Floats, Ints, Longs
from graphlode.procedures.work import Work

# So many links of each type are scored, since some turn out to be known or ruled out.
LISTED = 10 * max(CUTS)
# EASE scores the sources with most links, so many cells at a time.
MOST_SOURCES, CELLS_A_CHUNK = 50_000, 4_000_000

_Scored = tuple[str, Numbers, Numbers, Table]


def try_baselines(
    shown: Evidence, ease: Ease, hidden: Triples, known: Bools, types: Sequence[int], work: Work
) -> list[Trial]:
    """Each baseline's best links of some types, among the `known` nodes. `ease` is the model of sources."""
    found: dict[str, list[tuple[Longs, Floats]]] = defaultdict(list)
    for parts in work.map(_of_type, (shown, ease, known), types, "Testing the baselines"):
        for method, keys, scores in parts:
            found[method].append((keys, scores))
    return [
        trial_of(method, shown, hidden, *map(np.concatenate, zip(*parts, strict=True))).head()  # type: ignore[arg-type]
        for method, parts in sorted(found.items())
    ]


def _of_type(
    shared: tuple[Evidence, Ease, Bools], number: int, stop: Flag
) -> list[tuple[str, Longs, Floats]]:
    (shown, ease, known), parts = shared, defaultdict(list)
    for method, source, target, score in (
        *_popularity(shown, known, number),
        *_ease(shown, ease, known, number),
    ):
        parts[method].append((shown.triples.key(source, np.full(len(source), number), target), score))
    best = []
    for method, found in parts.items():
        keys, scores = map(np.concatenate, zip(*found, strict=True))
        rows = _highest(scores)
        rows = rows[np.argsort(keys[rows])]
        best.append((method, keys[rows], scores[rows].astype(np.float64)))
    return best


def _popularity(shown: Evidence, known: Bools, number: int) -> Iterator[_Scored]:
    """The ith source with the jth target is among the first n pairs only if i times j is at most n."""
    triples = shown.triples
    counts = {"popularity": triples.sizes.astype(np.float32), "popularity_recent": shown.recency.of_groups}
    for method, count in list(counts.items())[: 1 + (shown.dates is not None)]:
        groups = (row_of(triples.by_relation, 2 * number + back) for back in (0, 1))
        among = (x[known[triples.adjacency.node[x]]] for x in groups)
        sources, targets = (x[np.argsort(-count[x], kind="stable")[:LISTED]] for x in among)
        lengths = np.minimum(LISTED // np.arange(1, len(sources) + 1), len(targets))
        source = sources.repeat(lengths)
        target = targets[np.arange(len(source)) - (np.cumsum(lengths) - lengths).repeat(lengths)]
        ends = triples.adjacency.node[source], triples.adjacency.node[target]
        absent = ~triples.has(triples.key(ends[0], np.full(len(source), number), ends[1]))
        yield method, ends[0][absent], ends[1][absent], (count[source] * count[target])[absent]


def _ease(shown: Evidence, ease: Ease, known: Bools, number: int) -> Iterator[_Scored]:
    triples, count = shown.triples, sizes(ease.rows) * known
    columns = np.flatnonzero((ease.columns & 0xFFFFFFFF == 2 * number + 1) & known[ease.columns >> 32])
    targets, weights = ease.columns[columns] >> 32, -ease.inverse[:, columns] / ease.inverse[columns, columns]
    weights[columns, np.arange(len(columns))] = -1e6  # A known link is not proposed.
    sources = np.flatnonzero(count).astype(np.int32)
    sources = sources[shown.schema.is_open(triples, sources, 2 * number)]
    sources = sources[np.argsort(-count[sources], kind="stable")[:MOST_SOURCES]]
    cells = np.ones(len(ease.rows.values), np.float32), ease.rows.values, ease.rows.starts
    has, weights = sparse.csr_array(cells, (len(count), len(ease.columns))), np.ascontiguousarray(weights)

    def recent(nodes: Ints | Longs, back: int) -> Table:
        return np.sqrt(shown.recency.of_groups[triples.group(nodes, 2 * number + back)])

    for some in np.array_split(sources, len(sources) * len(columns) // CELLS_A_CHUNK + 1):
        variants = {"ease": has[some] @ weights}
        if shown.dates is not None:
            variants["ease_recent_targets"] = variants["ease"] * recent(targets, 1)
            variants["ease_recent_ends"] = variants["ease_recent_targets"] * recent(some, 0)[:, None]
        for method, scores in variants.items():
            row, column = np.divmod(_highest(scores.ravel()), max(len(columns), 1))
            yield method, some[row], targets[column], scores[row, column]


def _highest(scores: Table) -> Longs:
    """The places of the `LISTED` highest positive scores."""
    rows = np.flatnonzero(scores > 0)
    return rows[np.argpartition(-scores[rows], LISTED)[:LISTED]] if len(rows) > LISTED else rows
