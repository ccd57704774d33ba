"""The paths across connector nodes that `--through` turns into direct links."""

from typing import NamedTuple


class Step(NamedTuple):
    """One edge of a path.

    Attributes:
        forward: Whether the edge points the way that the path goes.
        connector: The label of the node that the step reaches; empty for the last step.
    """

    type: str
    forward: bool
    connector: str = ""


Path = tuple[Step, ...]


def joined(first: Path, connector: str, second: Path) -> Path:
    """The path that goes on from the end of `first`, which is a node labelled `connector`."""
    return (*first[:-1], first[-1]._replace(connector=connector), *second)


def reverse(path: Path) -> Path:
    """The same path from its other end."""
    connectors = ["", *(step.connector for step in path[:-1])]
    steps = [Step(step.type, not step.forward, label) for step, label in zip(path, connectors, strict=True)]
    return tuple(reversed(steps))
