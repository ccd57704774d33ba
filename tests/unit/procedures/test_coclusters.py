"""Co-clusters, against codes computed from the definition."""

from itertools import product
from math import comb, log, log2

import numpy as np
import pytest

import graphlode
from benchmarks.planted_blocks import TABLE_1, dense_blocks, edge_table, found_groups, sparse_blocks
from graphlode.graphdb.model.batches import Edges
from graphlode.procedures.coclusters.blocks import cut, matrix_of
from graphlode.procedures.coclusters.hop_two import merge_by_similarity
from graphlode.procedures.coclusters.kernel import merger_changes, shared_losses
from graphlode.procedures.work import Work
from tests.support import mine_batches, mine_edges

# The paper's Figure 1: two blocks, a hole at (2, 2), and a stray edge at (0, 4).
FIGURE_1 = np.kron(np.eye(2), np.ones((3, 3))).astype(bool)
FIGURE_1[2, 2], FIGURE_1[0, 4] = False, True


def mine(matrix, **parameters):
    return mine_batches("coclusters", [Edges("LINKS_TO", edge_table(*np.nonzero(matrix)))], **parameters)


def entropy_bits(ones, cells):
    return sum(n * log2(cells / n) for n in (ones, cells - ones) if n)


def code_length(matrix, rows, columns, model):
    bits = sum(log2(len(side) / np.sum(side == group)) for side in (rows, columns) for group in side)
    blocks = [matrix[rows == g][:, columns == h] for g, h in product(set(rows), set(columns))]
    blocks = [(int(block.sum()), block.size) for block in blocks]
    if model == "summary":
        full = sum(2 * e > n for e, n in blocks)
        wrong = sum(n - e if 2 * e > n else e for e, n in blocks)
        return bits + entropy_bits(full, len(blocks)) + entropy_bits(wrong, matrix.size)
    used = [log2(e * (1 + log(n)) * comb(n, e)) for e, n in blocks if e]
    return bits + entropy_bits(len(used), len(blocks)) + sum(used)


def random_matrix(seed):
    random = np.random.default_rng(seed)
    matrix = dense_blocks(random.choice([0.05, 0.3, 0.8, 0.97], (3, 3)), 6, seed)[0]
    return matrix[matrix.any(axis=1)][:, matrix.any(axis=0)]


def same_partition(one, other):
    return len(set(zip(one, other, strict=True))) == len(set(one)) == len(set(other))


def test_the_papers_example():
    result = mine(FIGURE_1, model="summary", corrections=True)
    lines = {tuple(sorted(line["members"])): line for line in result}
    assert set(lines) == {(f"{s}{i}", f"{s}{i + 1}", f"{s}{i + 2}") for s in "st" for i in (0, 3)}
    first = lines["s0", "s1", "s2"]
    partner = lines["t0", "t1", "t2"]["rank"]
    assert first["linked"] == [{"group": partner, "density": 8 / 9, "edges": 8, "full": True}]
    assert (first["missing"], first["extra"]) == ([["s2", "t2"]], [["s0", "t4"]])
    (link,) = result.unlisted
    assert (link.kind, link.record["source"], link.record["target"]) == ("SuspiciousLink", "s0", "t4")
    assert link.detail.startswith("Only 1 of the 9 possible links from “s0, s1, s2”")


def test_merging_by_similarity_alone_solves_the_papers_example():
    blocks = merge_by_similarity(matrix_of(*np.nonzero(FIGURE_1))[0], 0.05, Work())
    assert blocks.of_row.tolist() == blocks.of_column.tolist() == [0, 0, 0, 1, 1, 1]


@pytest.mark.parametrize("model", ["summary", "density"])
@pytest.mark.parametrize("seed", range(4))
def test_the_bits_are_true_and_no_single_move_lowers_them(model, seed):
    matrix = random_matrix(seed)
    result = mine(matrix, model=model)
    groups, summary = found_groups(result, matrix.shape), result.run.summary
    assert summary["bits_after"] == pytest.approx(code_length(matrix, *groups, model))
    assert summary["bits_before"] == pytest.approx(code_length(matrix, *(0 * side for side in groups), model))
    assert summary["bits_after"] < summary["bits_before"]
    for side in groups:
        for (node, own), other in product(enumerate(side.tolist()), set(side)):
            side[node] = other
            assert code_length(matrix, *groups, model) > summary["bits_after"] - 1e-5
            side[node] = own


@pytest.mark.parametrize("seed", range(4))
def test_summary_and_corrections_give_back_the_input(seed):
    matrix = random_matrix(seed)
    lines = list(mine(matrix, corrections=True, model=("summary", "density")[seed % 2]))
    edges = set()
    for line in (line for line in lines if line["side"] == "source"):
        targets = [t for link in line["linked"] if link["full"] for t in lines[link["group"] - 1]["members"]]
        edges |= set(product(line["members"], targets)) - set(map(tuple, line["missing"]))
        edges |= set(map(tuple, line["extra"]))
    assert edges == set(edge_table(*np.nonzero(matrix)).rows())


@pytest.mark.parametrize("seed", range(5))
def test_the_changes_that_mergers_promise_are_exact(seed):
    matrix, random = random_matrix(seed), np.random.default_rng(seed)
    groups = [random.permutation(size) % 4 for size in matrix.shape]
    pair = np.array([[0, 2]])
    for model in ("summary", "density"):
        blocks = cut(matrix_of(*np.nonzero(matrix))[0], *groups, model == "density")
        (change,) = merger_changes(blocks.table, blocks.tallies, blocks.tallies.sum(), pair, matrix.size)
        after = code_length(matrix, np.where(groups[0] == 2, 0, groups[0]), groups[1], model)
        assert blocks.bits + change == pytest.approx(after) == blocks.merged(pair).bits
    rows, columns = blocks.merged(pair), blocks.flipped.merged(pair)
    amounts = [x.tallies.sum().real for x in (rows, columns, blocks, rows.flipped.merged(pair))]
    shared = shared_losses(blocks.table, pair, pair).item()
    assert shared == pytest.approx(sum(amounts[:2]) - sum(amounts[2:]))


def test_planted_groups_and_their_links_are_recovered():
    matrix, *truth = dense_blocks(TABLE_1["BP3"], 60, seed=1)
    result = mine(matrix, max_suspicious=50)
    assert all(map(same_partition, truth, found_groups(result, matrix.shape)))
    planted = (np.array(TABLE_1["BP3"]) > 0.5)[truth[0]][:, truth[1]]
    assert result.run.summary["absent_in_linked"] == (planted & ~matrix).sum()
    cells = [(int(x.record["source"][1:]), int(x.record["target"][1:])) for x in result.unlisted]
    assert [(matrix[cell], planted[cell]) for cell in cells] == [(True, False)] * 50
    assert [x.score for x in result.unlisted] == sorted((x.score for x in result.unlisted), reverse=True)
    assert mine(matrix, linked_above=0.85).run.summary["linked_blocks"] == 2


def test_a_sparse_graph_needs_the_density_code():
    table, *truth = sparse_blocks(1200, 6, 24_000, noise=0.1, seed=0)
    batches = [Edges("LINKS_TO", table)]
    result = mine_batches("coclusters", batches)
    assert result.run.summary["model"] == "density"
    assert all(map(same_partition, truth, found_groups(result, (1200, 1200))))
    assert [len(line["linked"]) for line in result] == [1] * 12
    assert "--model density" in mine_batches("coclusters", batches, model="summary").run.notes[0]
    capped = mine_batches("coclusters", batches, max_groups=4).run
    assert (capped.found, capped.notes[0][:14]) == (8, "--max-groups 4")


@pytest.mark.parametrize(("density", "size"), [(0.5, 20), (0.3, 60), (0.5, 150), (0.01, 400)])
def test_noise_gives_one_group_a_side(density, size):
    result = mine(dense_blocks([[density]], size, seed=3)[0])
    assert sorted(line["side"] for line in result) == ["source", "target"]
    assert result.unlisted == []
    assert "No grouping" in result.run.notes[0]


def test_each_type_of_a_suspicious_pair_is_put_up_once():
    edges = [(s, "A", t) for s, t in edge_table(*np.nonzero(FIGURE_1)).rows()] + [("s0", "B", "t4")]
    links = mine_edges("coclusters", edges, model="summary").unlisted
    assert [(link.record["source"], link.record["type"]) for link in links] == [("s0", "A"), ("s0", "B")]


def test_gawc_has_a_summary_as_short_as_annealing_finds(real_data):
    summary = graphlode.mine_files("coclusters", real_data / "gawc/offices.tsv").run.summary
    assert summary["density_bits"] < summary["summary_bits"] <= 1810


def test_missing_links_are_the_holes_of_the_planted_blocks_densest_first():
    matrix, rows, columns = dense_blocks([[0.8, 0.02], [0.02, 0.95]], 30, seed=0)
    links = mine(matrix, max_missing=10_000, max_suspicious=0).unlisted
    cells = [[int(link.record[end][1:]) for end in ("source", "target")] for link in links]
    assert sorted(cells) == np.argwhere((rows[:, None] == columns) & ~matrix).tolist()
    block = matrix[rows == 1][:, columns == 1]
    assert (links[0].kind, links[0].score, links[-1].score < 0.9) == ("MissingLink", block.mean(), True)
    assert links[0].detail.startswith(f"{block.sum()} of the 900 possible links")
    few = mine(matrix, max_missing=5, max_suspicious=0).unlisted
    assert [link.name for link in few] == [link.name for link in links[:5]]


def test_blocks_by_type_see_what_merged_types_hide():
    edges = [(f"s{i}", ("LOVES", "HATES")[i % 2 == j % 2], f"t{j}") for i in range(16) for j in range(12)]
    assert mine_edges("coclusters", edges).run.found == 2
    result = mine_edges("coclusters", edges[1:], by_type=True, max_missing=9, corrections=True)
    groups = {frozenset(zip(x["members"], x.get("types", "-" * 8), strict=True)) for x in result}
    assert groups == {
        *(frozenset((f"s{i}", "-") for i in range(first, 16, 2)) for first in (0, 1)),
        *(frozenset((t, kind) for s, kind, t in edges if s == source) for source in ("s0", "s1")),
    }
    assert [tuple(map(x.record.get, ("source", "type", "target"))) for x in result.unlisted] == edges[:1]
    assert [link for line in result for link in line.get("missing", ())] == [["s0", "t0", "HATES"]]


def test_a_missing_link_has_the_type_of_its_block_and_is_no_self_link():
    edges = [(f"{g}{i}", g.upper(), f"{g}{j}") for g in "ab" for i in range(9) for j in range(9) if i != j]
    links = mine_edges("coclusters", edges[1:-1], max_missing=99).unlisted
    assert {tuple(map(x.record.get, ("source", "type", "target"))) for x in links} == {edges[0], edges[-1]}
