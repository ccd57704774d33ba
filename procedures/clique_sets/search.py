"""Running the kernel over slices of the seed cliques."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from procedures.clique_sets.kernel import advance
from procedures.clique_sets.partners import SEED, STEPS, WANTED, Problem, make_room
from procedures.dense_sets.batches import FOUND, drain, grown, make_outlet
from procedures.dense_sets.search import SLICES, STEPS_A_TURN, Seeds, Turn
from procedures.shared.rows import balanced_ranges, sizes
from procedures.shared.types import Flag
from procedures.shared.undirected import Ordered

# Thinner slices cost more to hand out than to search.
SEEDS_A_SLICE = 16


class CliqueSetSearch(NamedTuple):
    problem: Problem

    @property
    def graph(self) -> Ordered:
        return self.problem.graph

    def slices(self) -> list[Seeds]:
        costs = sizes(self.problem.cliques).astype(np.float64) ** 3
        return balanced_ranges(costs, min(SLICES, len(costs) // SEEDS_A_SLICE + 1))[::-1]

    def turns(self, seeds: Seeds, collect: bool, stop: Flag) -> Iterator[Turn]:
        problem, room = self.problem, make_room(self.problem)
        outlet = make_outlet(int(problem.graph.core[-1]) + problem.k, len(room.chosen), collect)
        room.state[SEED], done = seeds[0], False
        while not (done or stop[0]):
            room = room._replace(arena=grown(room.arena, room.state[WANTED]))
            done = advance(problem, room, seeds[1], int(room.state[STEPS]) + STEPS_A_TURN, outlet, stop)
            yield Turn(drain(outlet), int(outlet.tally[FOUND]), int(room.state[STEPS]))
