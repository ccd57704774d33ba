"""What a default run stores among a user's own data."""

import random

import numpy as np
import pytest

from graphlode.graphdb.model.patterns import Part, Pattern, Relationships, to_batches
from graphlode.procedures import small_writes
from graphlode.procedures.concepts.hierarchy import related_copies
from graphlode.procedures.findings import Findings
from graphlode.procedures.small_writes import small_write
from tests.support import mine_edges


@pytest.fixture(scope="module")
def concepts():
    rng = random.Random(0)
    edges = [(f"m{g}-{i}", f"a{g + step}") for g in range(60) for i in range(6) for step in range(4)]
    return mine_edges("concepts", [edge for edge in edges if rng.random() < 0.95])


def pattern(kind="A", members=1, others=(), **marks):
    groups = [Relationships("HAS_MEMBER", np.zeros(members, np.int32)), Relationships("TO", list(others))]
    return Pattern(kind=kind, name="", score=0, relationships=groups, **marks)


def written(chosen, graph):
    batches = to_batches("run", [*chosen.listed, *chosen.unlisted], graph)
    return tuple(sum(batch.table.height for batch in some) for some in batches)


@pytest.mark.parametrize("seed", range(10))
def test_the_size_is_that_of_the_batches_and_within_the_limits(seed, concepts):
    rng, parts = random.Random(seed), []
    for _ in range(200):
        parts.append(
            Part(kind="P", relationships=[Relationships("TO", rng.sample(parts, min(len(parts), 1)))])
        )
    listed = [pattern(members=rng.randrange(1 + 5 * seed), others=rng.sample(parts, 2)) for _ in range(400)]
    for one in listed:
        one.relationships.append(Relationships("BESIDE", rng.sample(listed, 2)))
    unlisted = [pattern("B", others=[rng.choice(listed)]) for _ in range(400)]
    chosen = small_write(Findings(listed, 400, unlisted=unlisted), 7500)
    nodes, relationships = written(chosen, concepts.graph)
    assert (nodes, relationships) == chosen.size
    assert nodes < 300
    assert relationships <= 2500
    assert nodes > 290 or relationships > 2400
    assert chosen.unlisted
    assert all(one.relationships[1].targets[0] in chosen.listed for one in chosen.unlisted)


def test_the_best_that_are_worth_it_and_fit_are_chosen():
    left_out = [pattern(significant=False), pattern(trivial=True), pattern(members=2001)]
    wanted = [pattern(significant=True), *(pattern() for _ in range(400))]
    assert small_write(Findings([*left_out, *wanted], 404), 100).listed == wanted[:295]
    assert small_write(Findings(left_out, 3), 9000).listed == left_out[2:]
    assert small_write(Findings(left_out[:2], 2, unlisted=[pattern("B")]), 100).size == (0, 0)


def test_a_graph_too_small_to_test_keeps_what_fits():
    patterns = [pattern(significant=False), pattern(trivial=True)]
    assert small_write(Findings(patterns, 2), 99).listed == patterns


def test_a_kind_that_later_commands_need_is_stored_whole():
    themes = [pattern("Theme") for _ in range(400)]
    assert small_write(Findings([pattern()], 1, unlisted=themes), 100, ["Theme"]).unlisted == themes


def test_stored_concepts_keep_their_ranks_and_form_a_tree_of_their_own(concepts, monkeypatch):
    monkeypatch.setattr(small_writes, "LEAST_RELATIONSHIPS", 600)
    before = list(concepts)
    chosen = small_write(Findings(concepts.patterns, 0, relate=related_copies), 100)
    assert 1 < len(chosen.listed) < concepts.run.summary["significant"]
    assert written(chosen, concepts.graph) == chosen.size
    assert chosen.size.relationships <= 600
    assert all(concepts.patterns[one.rank - 1].name == one.name for one in chosen.listed)
    tops = [one.properties for one in chosen.listed if one.properties["overview"]]
    assert sum(top["descendants"] + 1 for top in tops) == len(chosen.listed)
    assert list(concepts) == before
