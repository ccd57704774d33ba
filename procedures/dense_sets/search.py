"""What a search offers, and how its cost is counted to derive a threshold."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

from graphlode.procedures.dense_sets.batches import Batch
from graphlode.procedures.shared.types import Flag
from graphlode.procedures.shared.undirected import Ordered
from graphlode.procedures.work import Work

Seeds = tuple[int, int]

SLICES = 200
# Kernels come back this often, a matter of milliseconds, to see whether they should stop.
STEPS_A_CHUNK = 4_000_000
NO_BUDGET = 2**62
# What a search with derived thresholds may take: about a second, and more on a large graph.
BUDGET_STEPS = 100_000_000
BUDGET_STEPS_AN_EDGE = 200
# Selecting among the sets costs more than finding them.
STEPS_A_SET = 150


class Chunk(NamedTuple):
    """The sets of one chunk of a kernel, with its totals so far."""

    batch: Batch
    found: int
    steps: int


class Search(Protocol):
    """An enumeration that can be repeated, slice by slice, and always gives its sets in the same order."""

    @property
    def graph(self) -> Ordered: ...

    def slices(self) -> list[Seeds]: ...

    def chunks(self, seeds: Seeds, collect: bool, stop: Flag) -> Iterator[Chunk]: ...


def count_sets(search: Search, work: Work, stage: str) -> int:
    """How many sets a search finds. `stage` is what the progress bar says."""
    return sum(found for found, _ in work.map(_count, (search, NO_BUDGET), search.slices(), stage))


def default_budget(edges: int) -> int:
    """The steps that a search with derived thresholds may take in a graph of so many edges."""
    return BUDGET_STEPS + BUDGET_STEPS_AN_EDGE * edges


def steps_within(search: Search, budget: int, work: Work, stage: str) -> int | None:
    """The steps of a search, or None if they exceed `budget`. Unlike seconds, they never vary."""
    total = 0
    for _, steps in work.map(_count, (search, budget), search.slices(), stage):
        if (total := total + steps) > budget:
            return None
    return total


def affordable(search: Search, budget: int, work: Work, stage: str) -> bool:
    """Whether a search ends within `budget` steps."""
    return steps_within(search, budget, work, stage) is not None


def lowest_affordable(low: int, high: int, fits: Callable[[int], bool]) -> int:
    """The lowest threshold from `low` that fits, or else `high`. Most graphs can afford `low` itself."""
    if low >= high or fits(low):
        return low
    return bisect_left(range(high), True, low + 1, key=fits)


def _count(shared: tuple[Search, int], seeds: Seeds, stop: Flag) -> tuple[int, int]:
    search, budget = shared
    found = steps = 0
    for chunk in search.chunks(seeds, False, stop):
        found, steps = chunk.found, chunk.steps + STEPS_A_SET * chunk.found
        if steps > budget:
            break
    return found, steps
