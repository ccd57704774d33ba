"""The data that the tutorial and the examples use."""

from pathlib import Path
from typing import Literal


def example_path(name: Literal["animals", "cafes"] = "animals") -> Path:
    """The path of some data that ships with graphlode.

    Args:
        name: `animals` is a small edge list of animals and their traits. `cafes` is a folder with the nodes
            and edges of invented cafés and their goods, in which some faults are planted.

    Examples:
        >>> graphlode.example_path().read_text().splitlines()[:2]
        ['source,type,target', 'Eagle,HAS,feathers']
    """
    return Path(__file__).with_name("animals.csv" if name == "animals" else name)
