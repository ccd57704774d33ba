"""Running the kernel over slices of the seeds."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from procedures.dense_sets.batches import FOUND, drain, make_outlet
from procedures.dense_sets.search import SLICES, STEPS_A_TURN, Seeds, Turn
from procedures.plexes.kernel import advance
from procedures.plexes.room import SEED, STEPS, Limits, make_room
from procedures.shared.rows import balanced_ranges
from procedures.shared.types import Flag
from procedures.shared.undirected import Ordered

LEAST_COST_A_SLICE = 50_000


class PlexSearch(NamedTuple):
    graph: Ordered
    limits: Limits

    def slices(self) -> list[Seeds]:
        """The dense end first, in thinner slices. They don't depend on the threads, as they settle ties."""
        graph = self.graph
        usable = graph.starts[1:] - graph.later >= self.limits.j
        costs = usable * graph.core.astype(np.float64) ** 3
        if not usable.any():
            return []
        # A seed in a sparse part can be costly too, if it hangs on to a dense one.
        costs += usable * costs[usable].mean()
        return balanced_ranges(costs, min(SLICES, int(costs.sum()) // LEAST_COST_A_SLICE + 1))[::-1]

    def turns(self, seeds: Seeds, collect: bool, stop: Flag) -> Iterator[Turn]:
        room = make_room(self.graph, self.limits)
        outlet = make_outlet(int(self.graph.core[-1]) + self.limits.k, 0, collect)
        room.state[SEED], done = seeds[0], False
        while not (done or stop[0]):
            until = int(room.state[STEPS]) + STEPS_A_TURN
            done = advance(self.graph, room, self.limits, seeds[1], until, outlet, stop)
            yield Turn(drain(outlet), int(outlet.tally[FOUND]), int(room.state[STEPS]))
