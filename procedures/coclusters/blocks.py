"""A matrix cut into blocks by groups of its rows and of its columns."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphlode.procedures.coclusters.kernel import Table, matrix_bits, strips
from graphlode.procedures.shared.rows import Rows, from_pairs, owners, sizes, transposed
from graphlode.procedures.shared.types import Floats, Ints, Longs


class Matrix(NamedTuple):
    """A matrix of ones and zeros, with a one in every row and column."""

    rows: Rows
    columns: Rows

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows.starts) - 1, len(self.columns.starts) - 1

    @property
    def edge_count(self) -> int:
        return len(self.rows.values)

    @property
    def cell_count(self) -> int:
        return self.shape[0] * self.shape[1]


def matrix_of(sources: Ints, targets: Ints) -> tuple[Matrix, Ints, Ints]:
    """The matrix of some edges, with the source of each row and the target of each column."""
    row_nodes, rows = np.unique(sources, return_inverse=True)
    column_nodes, columns = np.unique(targets, return_inverse=True)
    by_row = from_pairs(rows, columns, len(row_nodes))
    return Matrix(by_row, transposed(by_row, len(column_nodes))), row_nodes, column_nodes


@dataclass(frozen=True, eq=False)
class Blocks:
    """Groups are numbered from 0, and none is empty."""

    matrix: Matrix
    of_row: Ints
    of_column: Ints
    table: Table

    @cached_property
    def flipped(self) -> "Blocks":
        edges, heights, widths, by_density = self.table
        table = Table(np.ascontiguousarray(edges.T), widths, heights, by_density)
        return Blocks(Matrix(self.matrix.columns, self.matrix.rows), self.of_column, self.of_row, table)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.table.heights), len(self.table.widths)

    @property
    def cells(self) -> Longs:
        return np.outer(self.table.heights, self.table.widths)

    @property
    def density(self) -> Floats:
        return self.table.edges / self.cells

    @cached_property
    def tallies(self) -> NDArray[np.complex128]:
        return strips(self.table)

    @cached_property
    def bits(self) -> float:
        """The length of the whole code."""
        edges, heights, widths, by_density = self.table
        naming = sum(float(side @ np.log2(side.sum() / side)) for side in (heights, widths))
        return naming + matrix_bits(self.tallies.sum(), edges.size, self.matrix.cell_count, by_density)

    def coded(self, by_density: bool) -> "Blocks":
        return Blocks(self.matrix, self.of_row, self.of_column, self.table._replace(by_density=by_density))

    def regrouped(self, of_row: NDArray[np.integer]) -> "Blocks":
        return cut(self.matrix, of_row, self.of_column, self.table.by_density)

    def merged(self, pairs: Longs) -> "Blocks":
        """With some disjoint pairs of row groups merged."""
        edges, heights = self.table.edges.copy(), self.table.heights.copy()
        kept, gone = pairs.T
        edges[kept] += edges[gone]
        heights[kept] += heights[gone]
        heights[gone] = 0
        number = np.cumsum(heights > 0, dtype=np.int32) - 1
        number[gone] = number[kept]
        table = self.table._replace(edges=edges[heights > 0], heights=heights[heights > 0])
        return Blocks(self.matrix, number[self.of_row], self.of_column, table)

    def edge_blocks(self) -> tuple[Ints, Ints]:
        """For each edge, row after row, the groups of its two ends."""
        return self.of_row[owners(self.matrix.rows)], self.of_column[self.matrix.rows.values]


def cut(
    matrix: Matrix, of_row: NDArray[np.integer], of_column: NDArray[np.integer], by_density: bool
) -> Blocks:
    """The blocks that any non-negative group numbers give."""
    (rows, heights), (columns, widths) = _without_gaps(of_row), _without_gaps(of_column)
    block = np.repeat(rows * len(widths), sizes(matrix.rows)) + columns.take(matrix.rows.values)
    edges = np.bincount(block, minlength=len(heights) * len(widths)).reshape(len(heights), -1)
    return Blocks(matrix, rows, columns, Table(edges, heights, widths, by_density))


def uncut(matrix: Matrix, by_density: bool) -> Blocks:
    """The whole matrix as one block, under the density code or else the summary code."""
    return cut(matrix, np.zeros(matrix.shape[0], np.int32), np.zeros(matrix.shape[1], np.int32), by_density)


def _without_gaps(groups: NDArray[np.integer]) -> tuple[Ints, Longs]:
    counts = np.bincount(groups)
    return (np.cumsum(counts > 0, dtype=np.int32) - 1).take(groups), counts[counts > 0]
