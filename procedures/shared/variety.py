"""Choosing sets that differ from each other."""

import numpy as np

from graphlode.procedures.shared.jit import kernel, with_capacity
from graphlode.procedures.shared.rows import Rows, row
from graphlode.procedures.shared.types import Longs


def varied(sets: Rows, max_overlap: float, top: int) -> Longs:
    """The places of the first `top` sets (0: all) that have no Jaccard above `max_overlap` with one kept.

    The sets come best first, so each that is dropped resembles a better one in the result.
    """
    count = len(sets.starts) - 1
    limit = min(top or count, count)
    if max_overlap >= 1 or count == 0:
        return np.arange(limit, dtype=np.int64)
    return _varied(sets, int(sets.values.max(initial=0)) + 1, float(max_overlap), limit)


@kernel
def _varied(sets: Rows, universe: int, max_overlap: float, limit: int) -> Longs:
    """As `varied`, for at most `limit` sets whose elements are below `universe`."""
    kept = np.empty(limit, np.int64)
    shared = np.zeros(limit, np.int64)
    touched = np.empty(limit, np.int64)
    # For each element, a linked list of the kept sets that hold it: (set, next entry) pairs.
    head = np.zeros(universe, np.int64)
    entries = np.empty(1024, np.int64)
    used, kept_count = 2, 0
    for candidate in range(len(sets.starts) - 1):
        elements = row(sets, candidate)
        touched_count = 0
        for element in elements:
            entry = head[element]
            while entry:
                other = entries[entry]
                if shared[other] == 0:
                    touched[touched_count] = other
                    touched_count += 1
                shared[other] += 1
                entry = entries[entry + 1]
        differs = True
        for other in touched[:touched_count]:
            union = len(elements) + len(row(sets, kept[other])) - shared[other]
            differs &= shared[other] / union <= max_overlap
            shared[other] = 0
        if differs:
            entries = with_capacity(entries, used + 2 * len(elements))
            for element in elements:
                entries[used], entries[used + 1] = kept_count, head[element]
                head[element] = used
                used += 2
            kept[kept_count] = candidate
            kept_count += 1
            if kept_count == limit:
                break
    return kept[:kept_count]
