"""Two columns of names, joined by curves. Only the curves stretch, so the names stay readable."""

from typing import NamedTuple


class Item(NamedTuple):
    name: str
    url: str
    note: str = ""
    style: str = ""


class Curve(NamedTuple):
    """From a place in the left column to one in the right. `weight` is from 0 to 1."""

    left: int
    right: int
    style: str = ""
    weight: float = 0
    title: str = ""


class Columns(NamedTuple):
    left: list[Item]
    right: list[Item]
    curves: list[Curve]

    def path(self, curve: Curve) -> str:
        """In a square of side 100, over whose height each column is spread."""
        start, end = 100 * (curve.left + 0.5) / len(self.left), 100 * (curve.right + 0.5) / len(self.right)
        return f"M0 {start:.2f}C45 {start:.2f} 55 {end:.2f} 100 {end:.2f}"
