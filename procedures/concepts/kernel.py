"""The search for one concept around each seed aspect."""

from typing import NamedTuple

import numpy as np

from graphlode.procedures.concepts.block import IN, Block, block_around
from graphlode.procedures.concepts.climbing import climb
from graphlode.procedures.shared.aspects import Aspects
from graphlode.procedures.shared.jit import kernel, sort_prefix, step, stopped, with_capacity
from graphlode.procedures.shared.rows import Rows
from graphlode.procedures.shared.types import Flag, Floats, Ints, Longs


class Search(NamedTuple):
    aspects: Aspects
    seeds: Ints
    min_members: int


class Found(NamedTuple):
    """Concepts, each with ascending members and aspects. `support` runs beside `aspects.values`."""

    members: Rows
    aspects: Rows
    support: Ints
    scores: Floats


@kernel
def search_seeds(search: Search, seed_range: tuple[int, int], stop: Flag) -> Found:
    """The concept around each of some seeds, where there is one. Two seeds may give the same.

    Args:
        search: The graph, all seeds, and the fewest members.
        seed_range: The first place in `search.seeds`, and the place after the last.
        stop: When it is set, the kernel returns what it has.
    """
    aspects, min_members = search.aspects, search.min_members
    seeds = search.seeds[seed_range[0] : seed_range[1]]
    tally = np.zeros(len(aspects.degree), np.int32)
    place_of = np.zeros(len(aspects.of_node.starts), np.int32)
    keys = np.empty(2 * len(tally) + 1, np.int64)

    member_starts, aspect_starts = np.zeros(len(seeds) + 1, np.int64), np.zeros(len(seeds) + 1, np.int64)
    members, chosen, support = np.empty(64, np.int32), np.empty(64, np.int32), np.empty(64, np.int32)
    scores = np.zeros(len(seeds), np.float64)
    count = member_end = aspect_end = 0
    for seed in seeds:
        if stopped(stop):
            break
        block = block_around(aspects, seed, min_members, tally, keys)
        if not climb(block, aspects, seed, min_members, place_of):
            continue
        members = with_capacity(members, member_end + len(block.nodes))
        for m in range(len(block.nodes)):
            if block.member_state[m] == IN:
                members[member_end] = block.nodes[m]
                member_end += 1
        size = member_end - member_starts[count]
        kept = _sorted_choice(block, keys)
        chosen, support = with_capacity(chosen, aspect_end + kept), with_capacity(support, aspect_end + kept)
        for i in range(kept):
            a = keys[i] & 0xFFFFFFFF
            chosen[aspect_end], support[aspect_end] = block.aspects[a], block.support[a]
            scores[count] += (2 * block.support[a] - size) * block.weight[a]
            aspect_end += 1
        count += 1
        member_starts[count], aspect_starts[count] = member_end, aspect_end
    return Found(
        Rows(member_starts[: count + 1], members[:member_end]),
        Rows(aspect_starts[: count + 1], chosen[:aspect_end]),
        support[:aspect_end],
        scores[:count],
    )


@step
def _sorted_choice(block: Block, keys: Longs) -> int:
    """Put the chosen aspects into `keys` by ascending number, each with its place in the low half."""
    count = 0
    for a in range(len(block.aspects)):
        if block.aspect_state[a] == IN:
            keys[count] = np.int64(block.aspects[a]) << 32 | a
            count += 1
    sort_prefix(keys, count, keys[len(keys) // 2 :])
    return count
