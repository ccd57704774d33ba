"""What the search measures of a link, as the fields of two records.

A question asks for the ends of one node's links of one relation. Its known answers are the ends that
it has, and a candidate is another node.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphlode.procedures.links.features.walks import LONGEST
from graphlode.procedures.links.triples import Table
from graphlode.procedures.shared.jit import wide
from graphlode.procedures.shared.types import Ints
from graphlode.procedures.shared.unsafe.bare import bare_step

Records = NDArray[Any]

# Gathered for all nodes at once, by walking from the asked node.
TALLIED = (
    "paths_first",  # The highest confidence of a path rule that reaches the candidate.
    "paths_second",  # The next highest.
    "paths_any",  # The sum of those confidences.
    "paths_repeated",  # The same for rules that reach it by several paths.
    "paths_walk",  # The highest probability of a rule's random walk to end here, times its precision.
    "paths_walks",  # The sum of those.
    "paths_direct",  # The highest confidence of a rule of one step, such as an inverse.
    "paths_short",  # Likewise for two steps.
    "near_1",  # The probability that a random walk over links of any type gets there in one step,
    "near_2",  # in two,
    "near_3",  # in three,
    "near_4",  # and in more.
    "rules_first",  # The highest confidence of a rule "who has this aspect of the node has the link".
    "rules_second",  # The next highest.
    "rules_third",  # The third highest.
    "rules_support",  # The support of the first.
    "rules_plain",  # The highest confidence when nodes without any link of the relation count too.
    "rules_same",  # The highest confidence where the aspect is a known answer.
    "rules_sum",  # The sum of confidences.
    "rules_squares",  # The sum of their squares.
    "rules_overlap",  # The highest support times confidence.
    "rules_overlaps",  # The sum of those.
    "rules_met",  # How many aspects of the node ever occur with the link.
    "standing_converse",  # About `converse_first`, to find candidates by.
    "standing_suggested",  # How much the evidence above speaks for the candidate in all.
)
# What reasons are made of: a path rule with the inner nodes of a path, and the premise of `rules_first`.
TALLY = np.dtype(
    [(name, np.float32) for name in TALLIED]
    + [("path_rule", np.int32), ("via", np.int32, LONGEST - 1), ("premise", np.int32)]
)

# Worked out for each chosen candidate.
DETAILED = (
    "peers_nearest",  # The highest cosine of the node and a peer, which is another node with this link.
    "peers_second",  # The next highest.
    "peers_mean",  # The mean cosine of peers.
    "peers_share",  # The peers' share of the squared cosines of all nodes with links of the relation.
    "peers_sharp",  # The same to the fourth power.
    "peers_sharpest",  # The same to the eighth.
    "peers_covers",  # The most of the node's aspects that one peer has.
    "peers_covered",  # The most of one peer's aspects that the node has.
    "peers_recent",  # As `peers_share`, with each peer weighted by how recently it got the link.
    "converse_first",  # The highest confidence of a rule "who has this aspect of the candidate is an answer".
    "converse_second",  # The next highest.
    "converse_sum",  # The sum of confidences.
    "converse_overlaps",  # The sum of support times confidence.
    "converse_common",  # The largest share of the known answers that have one aspect of the candidate.
    "converse_met",  # How many aspects of the candidate some known answer has.
    "converse_nearest",  # The highest cosine of the candidate and a known answer.
    "converse_likeness",  # The sum of those cosines, squared.
    "converse_mean",  # Their mean.
    "converse_recent",  # As `converse_likeness`, with each known answer weighted by how recent it is.
    "standing_closest",  # The highest cosine of the node and any node with links of the relation.
    "standing_paths",  # The highest `paths_first` of a candidate of the question.
    "standing_walks",  # Likewise for `paths_walks`,
    "standing_rules",  # for `rules_squares`,
    "standing_best",  # and for `standing_suggested`.
    "standing_rivals",  # The sum of the fourth powers of that over all candidates.
)
DETAIL = np.dtype(
    [(name, np.float32) for name in DETAILED]
    + [(name, np.int32) for name in ("question", "rank", "answer", "present", "peer", "converse_premise")]
)


class Tallies(NamedTuple):
    """A `TALLY` for each node that the search has reached, packed so that they stay in the processor's cache.

    They are numbered from 1. `nodes[0]` counts them, and their nodes follow it. `place` has each node's
    number, or 0. The tally 0 stays empty.
    """

    of: Records
    nodes: Ints
    place: Ints


@bare_step
def reached(nodes: Ints, place: Ints, node: int) -> int:
    """The number of a node's tally, which is made if need be."""
    if not place[node]:
        nodes[0] += 1
        nodes[nodes[0]], place[node] = node, nodes[0]
    return wide(place[node])


def floats(records: Records, names: tuple[str, ...]) -> Table:
    """The leading fields of some records, as a table."""
    return records.view(np.float32).reshape(len(records), records.itemsize // 4)[:, : len(names)]
