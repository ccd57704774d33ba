"""Nodes and edges on a canvas, with as many names as fit without covering each other."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from graphlode.procedures.shared.types import Floats
from graphlode.rendering.words import shortened

WIDTH = 760
TALLEST = 560
MARGIN = (110, 52)
# The canvas shrinks to half on a phone, so the style sheet shows a second, larger set of names there.
TYPE_SIZES = {"wide": 13, "narrow": 25}
LETTER_WIDTH = 0.56


class Vertex(NamedTuple):
    name: str
    url: str
    radius: float = 7
    note: str = ""


class Edge(NamedTuple):
    """Between two places in the list of vertices. `weight` is from 0 to 1, and `text` is written on it."""

    source: int
    target: int
    style: str = ""
    weight: float = 0
    title: str = ""
    text: str = ""


class Label(NamedTuple):
    vertex: int
    x: float
    y: float
    anchor: str
    text: str


class _Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def meets(self, other: "_Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom


class Network:
    """Vertices that come first are named first. `points` may have any scale, and keep their shape."""

    def __init__(
        self,
        vertices: Sequence[Vertex],
        edges: Sequence[Edge],
        points: Floats,
        *,
        directed: bool = False,
        tallest: int = TALLEST,
    ) -> None:
        self.vertices, self.edges, self.directed = vertices, edges, directed
        low, high = points.min(axis=0), points.max(axis=0)
        room = np.array([WIDTH, tallest]) - 2 * np.array(MARGIN)
        self.scale = float((room / np.maximum(high - low, 1e-9)).min()) if (high > low).any() else 1.0
        self.width, self.height = WIDTH, max(round((high - low)[1] * self.scale) + 2 * MARGIN[1], 260)
        self._middle = (low + high) / 2
        self.points = self.placed(points)

    def placed(self, points: Floats) -> list[list[float]]:
        """On the canvas."""
        moved = (points - self._middle) * self.scale + (self.width / 2, self.height / 2)
        return list(moved.round(1).tolist())

    def line(self, edge: Edge) -> str:
        (x, y), (u, v) = self.points[edge.source], self.points[edge.target]
        if edge.source == edge.target:
            size = 26 + 2.4 * self.vertices[edge.source].radius
            return f"M{x} {y}c{-size:.0f} {-size:.0f} {size:.0f} {-size:.0f} 0 0"
        if not self.directed:
            return f"M{x} {y}L{u} {v}"
        bend = self._bend(edge)
        return f"M{x} {y}Q{bend.real:.1f} {bend.imag:.1f} {u} {v}"

    def arrow(self, edge: Edge) -> str:
        """A head in the middle of the line, where no vertex hides it."""
        start, end = complex(*self.points[edge.source]), complex(*self.points[edge.target])
        if not self.directed or abs(end - start) < 24:
            return ""
        middle = (start + end) / 4 + self._bend(edge) / 2
        step = (end - start) / abs(end - start) * (5 + 5 * edge.weight)
        corners = (middle + step * turn for turn in (1, -0.8 + 0.8j, -0.8 - 0.8j))
        return "M" + "L".join(f"{corner.real:.1f} {corner.imag:.1f}" for corner in corners) + "z"

    def _bend(self, edge: Edge) -> complex:
        """To the right of the direction of travel, so that opposite edges part."""
        start, end = complex(*self.points[edge.source]), complex(*self.points[edge.target])
        return (start + end) / 2 + (end - start) * 0.14j

    def labels(self) -> dict[str, list[Label]]:
        return {screen: list(self._labels(size)) for screen, size in TYPE_SIZES.items()}

    def _labels(self, size: int) -> Iterator[Label]:
        taken = [
            _Box(x - vertex.radius, y - vertex.radius, x + vertex.radius, y + vertex.radius)
            for (x, y), vertex in zip(self.points, self.vertices, strict=True)
        ]
        loops = (self.points[edge.source] for edge in self.edges if edge.source == edge.target)
        taken += [_Box(x - 14, y - 38, x + 14, y - 10) for x, y in loops]
        for place, vertex in enumerate(self.vertices):
            texts = dict.fromkeys(shortened(vertex.name, length) for length in (28, 18, 11))
            for label, box in (spot for text in texts for spot in self._spots(place, text, size)):
                inside = min(box.left, box.top, self.width - box.right, self.height - box.bottom) >= 0
                if inside and not any(map(box.meets, taken)):
                    taken.append(box)
                    yield label
                    break
        for edge in self.edges:
            yield from self._edge_label(edge, size, taken) if edge.text and size == TYPE_SIZES["wide"] else ()

    def _edge_label(self, edge: Edge, size: int, taken: list[_Box]) -> Iterator[Label]:
        """Above or below the middle of its line, if there is room. Its `vertex` is -1."""
        start, end = complex(*self.points[edge.source]), complex(*self.points[edge.target])
        middle = (start + end) / 4 + self._bend(edge) / 2 - 36j * (edge.source == edge.target)
        text = shortened(edge.text, 24)
        half = LETTER_WIDTH * size * len(text) / 2
        for x, y in (
            (middle.real + u * half, middle.imag + v * size) for u in (0, 1, -1) for v in (-1, 1, 0)
        ):
            box = _Box(x - half, y - size / 2, x + half, y + size / 2)
            if not any(map(box.meets, taken)):
                taken.append(box)
                yield Label(-1, round(x, 1), round(y + 0.35 * size, 1), "middle", text)
                return

    def _spots(self, place: int, text: str, size: int) -> Iterator[tuple[Label, _Box]]:
        """Eight spots around a vertex, those that face away from the middle first."""
        (x, y), gap = self.points[place], self.vertices[place].radius + 4
        width = LETTER_WIDTH * size * sum(1.25 if letter.isupper() else 1 for letter in text)
        outward = math.atan2(y - self.height / 2, 2 * (x - self.width / 2))
        for angle in sorted(np.arange(8) * math.pi / 4, key=lambda angle: -math.cos(angle - outward)):
            across, down = round(math.cos(angle)), round(math.sin(angle))
            u, v = x + across * (0 if down else gap), y + down * (gap + size / 2)
            left = u + (across - 1) * width / 2
            anchor = ("end", "middle", "start")[across + 1]
            label = Label(place, round(u, 1), round(v + 0.35 * size, 1), anchor, text)
            yield label, _Box(left, v - 0.55 * size, left + width, v + 0.55 * size)
