"""What a graph is: its labels, its types of relationship, and what each of them is like.

`Subgraph.profile` measures it. Whatever needs to know whether a type is symmetric, single-valued or a
hierarchy asks the profile. This module holds only the records, and imports nothing heavy.
"""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

PropertyType = Literal["string", "integer", "float", "boolean", "date", "datetime", "list"]


@dataclass(frozen=True)
class PropertyProfile:
    """One property of the nodes of a label, or of the relationships of a type.

    Attributes:
        type: How its values are stored. A mixture of types counts as `string`.
        fill: The share of the nodes or relationships that have it.
        distinct: How many different values it has.
    """

    type: PropertyType
    fill: float
    distinct: int


@dataclass(frozen=True)
class LabelProfile:
    """The nodes that have one label. The label `""` stands for the nodes that have none.

    Attributes:
        key: The properties that identify a node; none if nothing does.
        caption: The properties that people read.
        connector: Whether its nodes are events that join other nodes, such as orders, calls or visits.
        time_property: The property that dates its nodes, if there is one.
        properties: Those that were read with the graph.
    """

    count: int
    key: list[str] = field(default_factory=list)
    caption: list[str] = field(default_factory=list)
    connector: bool = False
    time_property: str | None = None
    properties: dict[str, PropertyProfile] = field(default_factory=dict)


@dataclass(frozen=True)
class Ends:
    """How many relationships of a type lead from the nodes of one label to those of another.

    A node with several labels counts under its main label: the commonest that not every node has.

    Attributes:
        onward: How many of them end at a node from which relationships go on.
    """

    source: str
    target: str
    count: int
    onward: int = 0


@dataclass(frozen=True)
class TypeProfile:
    """The relationships of one type.

    Attributes:
        ends: The labels that it joins, the commonest pair first.
        pairs: How many different pairs of nodes it joins, in the order of its direction.
        sources: How many nodes it leaves.
        targets: How many nodes it reaches.
        one_target: Whether nearly every source has just one target.
        one_source: Whether nearly every target has just one source.
        chains: Whether it joins nodes of one kind, so that many of its targets are also its sources.
        symmetric: Whether its direction means nothing.
        stored: For a symmetric type, whether each pair has one relationship or two.
        hierarchy: Whether it orders its nodes from parts to wholes, or from the specific to the general.
        upward: For a hierarchy, whether it points from the child to the parent.
        taxonomy: Whether it is a hierarchy of kinds, so that what holds for a child implies its parent.
        assigns_class: Whether its target is the class of its source, as with `rdf:type`.
        time_property: The property that dates its relationships, if there is one.
        properties: Those that were read with the graph.
    """

    count: int
    ends: list[Ends]
    pairs: int
    sources: int
    targets: int
    one_target: bool = False
    one_source: bool = False
    chains: bool = False
    symmetric: bool = False
    stored: Literal["one way", "both ways"] | None = None
    hierarchy: bool = False
    upward: bool = False
    taxonomy: bool = False
    assigns_class: bool = False
    time_property: str | None = None
    properties: dict[str, PropertyProfile] = field(default_factory=dict)


@dataclass(frozen=True)
class Profile:
    """The labels and the types of a graph, each ordered by count with the largest first.

    Attributes:
        nodes: How many nodes it has.
        relationships: How many relationships it has.
        sampled: The share of the nodes that were read, if the graph was too large to read whole. Counts
            are then estimates, and distinct values are those of the sample.

    Examples:
        >>> graphlode.profile(graphlode.example_path()).types["LIVES_IN"].one_target
        True
    """

    nodes: int
    relationships: int
    labels: dict[str, LabelProfile]
    types: dict[str, TypeProfile]
    sampled: float | None = None

    def joins(self) -> list[tuple[str, Ends]]:
        """Each type with each pair of labels that it joins, the largest first."""
        joins = [(name, ends) for name, kind in self.types.items() for ends in kind.ends]
        return sorted(joins, key=lambda join: -join[1].count)

    def as_json(self) -> dict[str, Any]:
        """As `graphlode profile --json` prints it."""
        return asdict(self)
