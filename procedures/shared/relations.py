"""The many-to-many relations of a graph, in which groups and missing links can be found."""

from dataclasses import dataclass, field

from graphlode.graphdb.base.wording import listing
from graphlode.graphdb.model.profile import Profile, TypeProfile
from graphlode.procedures.sections import Suggestion

# A relation with fewer links has nothing to learn from. One with fewer links a node has no dense groups.
FEWEST_LINKS, DENSE_DEGREE = 12, 1.5


@dataclass(frozen=True)
class Relation:
    """Some types of relationship, or the paths across a connector.

    Attributes:
        source: The main label at the start of its links; likewise `target`.
        degree: The links a node, on the side that has more nodes.
        chains: Whether it joins nodes of one kind.
    """

    source: str
    target: str
    degree: float
    chains: bool
    types: list[str] = field(default_factory=list)
    through: list[str] = field(default_factory=list)

    @property
    def dense(self) -> bool:
        return self.degree >= DENSE_DEGREE

    @property
    def words(self) -> str:
        """Such as "from Customer nodes to Product nodes, through Order"."""
        ends = f"from {nodes_of(self.source)} to {nodes_of(self.target)}"
        ends = f"among {nodes_of(self.source)}" if self.source == self.target else ends
        if self.through:
            return f"{ends}, through {self.through[0]}"
        return f"{ends}, by {listing(self.types)}" if self.types else "in the whole graph"

    def suggestion(self, procedure: str, reason: str) -> Suggestion:
        labels = list(dict.fromkeys([self.source, *self.through, self.target])) if self.through else []
        return Suggestion(procedure, reason, self.types, labels=labels, through=self.through)


def nodes_of(label: str) -> str:
    return f"{label} nodes" if label and label != "Node" else "nodes"


def direct(profile: Profile) -> list[Relation]:
    """Each many-to-many type that touches no connector, the largest first."""
    return [
        Relation(kind.ends[0].source, kind.ends[0].target, _degree(kind), kind.chains, [name])
        for name, kind in profile.types.items()
        if kind.count >= FEWEST_LINKS
        and not (kind.one_target or kind.one_source or kind.hierarchy or kind.assigns_class)
        and not any(profile.labels[end].connector for end in (kind.ends[0].source, kind.ends[0].target))
    ]


def dense_networks(profile: Profile) -> list[Relation]:
    """The direct relations that are dense and join nodes of one kind."""
    return [relation for relation in direct(profile) if relation.chains and relation.dense]


def across_connectors(profile: Profile) -> list[Relation]:
    """For each connector, the paths between the ends of its two largest types; the densest first."""
    relations = []
    for name, label in profile.labels.items():
        roles = [
            (ends.target, ends.count, kind.targets)
            if ends.source == name
            else (ends.source, ends.count, kind.sources)
            for kind in profile.types.values()
            if label.connector and ((ends := kind.ends[0]).source == name) != (ends.target == name)
        ][:2]
        if len(roles) == 2 and all(role[0] for role in roles):
            (target, many, targets), (source, fewer, sources) = roles
            degree = many * fewer / label.count / max(sources, targets, 1)
            relations.append(Relation(source, target, degree, source == target, through=[name]))
    return sorted(relations, key=lambda relation: -relation.degree)


def together(profile: Profile) -> list[Relation]:
    """The direct relations as one, for a procedure that weighs each type against the others.

    That is the whole graph, unless it has connectors, whose own relationships follow from what they are.
    """
    if not (relations := direct(profile)):
        return []
    first, whole = relations[0], not any(label.connector for label in profile.labels.values())
    types = [] if whole else [name for relation in relations for name in relation.types]
    return [Relation(first.source, first.target, first.degree, first.chains, types)]


def _degree(kind: TypeProfile) -> float:
    return kind.pairs / (2 if kind.stored == "both ways" else 1) / max(kind.sources, kind.targets, 1)
