"""What to pull: the user's choice of data, and the procedure's view of it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import combinations
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationError

from graphlode.graphdb.base.declaration import Options, flag
from graphlode.graphdb.base.errors import InputError, UsageError
from graphlode.graphdb.base.wording import listing
from graphlode.graphdb.model.run import Run

# The name of all of the user's own data, under which results are filed unless another is given.
WHOLE_DATABASE = "database"
MAX_NAME_LENGTH = 100
# Stands for every type in `undirected`.
ALL_TYPES = "*"


def checked_graph_name(name: str) -> str:
    """The name, if it can also stand as one segment of a URL."""
    if not name.strip(" .") or len(name) > MAX_NAME_LENGTH or not name.isprintable() or "/" in name:
        raise UsageError(
            f"A graph's name needs 1 to {MAX_NAME_LENGTH} printable characters and no slash, unlike {name!r}."
        )
    return name


def _all_or_none(value: Any) -> Any:
    return [ALL_TYPES] * value if isinstance(value, bool) else value


class Scope(Options):
    """The ways to choose data that every interface offers."""

    labels: list[str] = Field([], max_length=100, description="Only nodes with one of these labels: A,B.")
    types: list[str] = Field([], max_length=100, description="Only edges of these types: A,B.")
    through: list[str] = Field(
        [], max_length=100, description="Mine the paths across nodes with these labels as direct links."
    )
    within: str | None = Field(
        None, description="Only the members of the stored pattern with this id, which is RUN-RANK."
    )
    among: list[str] = Field([], description="Only these nodes, each by its id or unique name.")
    key: list[str] = Field(
        [], max_length=100, description="What identifies your own nodes, as Label.property."
    )
    caption: list[str] = Field(
        [], max_length=100, description="What people read for your own nodes, as Label.property."
    )
    undirected: Annotated[list[str], BeforeValidator(_all_or_none)] = Field(
        [], max_length=100, description="The types whose direction means nothing: A,B, or * for all."
    )
    directed: list[str] = Field(
        [], max_length=100, description="The types whose direction counts, though they look symmetric: A,B."
    )


# The options that take several names.
LISTS = tuple(name for name, field in Scope.model_fields.items() if field.default == [])


class TrustedScope(Scope):
    """With those that only the command line and Python offer."""

    cypher: str | None = Field(None, description="A query for source, target and optionally type.")
    allow_incomplete: bool = Field(False, description="Mine a graph whose load did not finish.")


class Selection(TrustedScope):
    """The data to mine.

    If `graph` was loaded by graphlode, the other fields narrow it. Otherwise they choose from the
    database, and `graph` is the name that results are filed under. If they choose nothing, the data is all
    that the name stands for.
    """

    graph: str = WHOLE_DATABASE

    def __init__(
        self, graph: str = WHOLE_DATABASE, labels: Iterable[str] = (), types: Iterable[str] = (), **more: Any
    ) -> None:
        values = more | {"labels": labels, "types": types}
        for name, value in values.items():
            if name in LISTS and isinstance(value, Iterable):
                values[name] = [value] if isinstance(value, str) else list(value)
        try:
            super().__init__(**values | {"graph": graph})
        except ValidationError as error:
            first = error.errors()[0]
            raise UsageError(f"{flag(str(first['loc'][0]))}: {first['msg']}.") from None
        checked_graph_name(self.graph)
        if self.cypher is not None and (self.labels or self.types):
            raise UsageError("--cypher chooses the edges by itself: leave out --labels and --types.")
        if self.within and self.among:
            raise UsageError("--within and --among both choose the nodes: leave out one of them.")
        for name, example in (("key", "Person.email"), ("caption", "Product.productName")):
            for text in getattr(self, name):
                if "." not in text.strip("."):
                    raise UsageError(f"--{name} takes Label.property, such as {example}, not {text!r}.")
        if both := set(self.undirected) & set(self.directed):
            raise UsageError(f"--undirected and --directed both name {min(both)}: leave out one of them.")

    def __hash__(self) -> int:
        return hash(self.model_dump_json())

    @classmethod
    def of_run(cls, run: Run) -> "Selection":
        """What a run pulled."""
        return cls(run.graph, **run.selection)

    @property
    def given(self) -> dict[str, Any]:
        """The options that are not at their defaults, as a run records them."""
        return self.model_dump(exclude={"graph"}, exclude_defaults=True)

    @property
    def data(self) -> "Selection":
        """Only what chooses nodes and edges from a database, whichever nodes are listed."""
        return Selection(self.graph, self.labels, self.types, cypher=self.cypher, through=self.through)

    @property
    def pulled_labels(self) -> list[str]:
        """The labels to read, among which connectors need not be listed; none means all."""
        return list(dict.fromkeys([*self.labels, *self.through])) if self.labels else []

    @property
    def lists_nodes(self) -> bool:
        return bool(self.within or self.among)

    @property
    def narrows(self) -> bool:
        return bool(self.labels or self.types or self.cypher or self.lists_nodes)


def united(selections: Iterable[Selection]) -> tuple[Selection, ...]:
    """As few selections as take the same nodes. Each keeps the place of the first that went into it.

    >>> [x.types for x in united([Selection(types=["A"]), Selection(labels=["L"]), Selection(types=["B"])])]
    [['A', 'B'], []]
    """
    kept = list(selections)
    for first, second in combinations(range(len(kept)), 2):
        if both := _union(kept[first], kept[second]):
            return united([*kept[:first], both, *kept[first + 1 : second], *kept[second + 1 :]])
    return tuple(kept)


def _union(a: Selection, b: Selection) -> Selection | None:
    """One selection for two, if there is one that takes no other node."""
    if set(a.through) != set(b.through):
        return None
    if wider := next((x for x, other in ((a, b), (b, a)) if _includes(x, other)), None):
        return wider
    if a.cypher or b.cypher:
        return None
    if set(a.labels) == set(b.labels):
        return a.model_copy(update={"types": list(dict.fromkeys([*a.types, *b.types]))})
    if set(a.types) == set(b.types) and a.labels and b.labels:
        return a.model_copy(update={"labels": list(dict.fromkeys([*a.labels, *b.labels]))})
    return None


def _includes(a: Selection, b: Selection) -> bool:
    if not a.narrows or a.cypher or b.cypher:
        return not a.narrows or a.cypher == b.cypher
    # Labels take a node that has no edge, which types alone do not.
    labels = set(a.labels) >= set(b.labels) and bool(a.labels) == bool(b.labels)
    return labels and (not a.types or (bool(b.types) and set(a.types) >= set(b.types)))


@dataclass(frozen=True)
class View:
    """What a procedure needs besides nodes and typed edges.

    Attributes:
        types: The only edge types that it reads; none means all.
        node_attributes: All properties of nodes but embeddings, none, or those named.
        edge_attributes: Likewise for edges.
        embeddings: Whether all properties include embeddings after all.
        value_types: Whether each attribute comes with a column of its values' types, which a column of mixed
            values loses. `columns.types_key` names it.
        needs_edges: Whether nodes without any edges give it nothing to mine.
        both_ways: Whether it follows directions, and so needs a symmetric type's edges in both.
        sample: The share of the nodes to draw at random, with all their edges, if not all are to be read.
        decisions: Whether it wants curators' verdicts.
        builds_on: A procedure whose stored patterns it reuses, when there are any.
        reach: How many steps it follows edges out of a pattern's members under `--within`. With 0 it
            reads only the edges among them; with 1 also those that describe them, their aspects.
    """

    types: tuple[str, ...] = ()
    node_attributes: bool | tuple[str, ...] = False
    edge_attributes: bool | tuple[str, ...] = False
    decisions: bool = False
    builds_on: str | None = None
    reach: int = 1
    embeddings: bool = False
    needs_edges: bool = True
    value_types: bool = False
    both_ways: bool = False
    sample: float | None = None


def edge_types(selection: Selection, view: View) -> tuple[str, ...]:
    """The types that both allow; none means all."""
    if not (selection.types and view.types):
        return tuple(selection.types) or view.types
    if common := tuple(name for name in view.types if name in selection.types):
        return common
    raise UsageError(f"This procedure reads only {', '.join(view.types)}, which --types leaves out.")


def check_names(what: Literal["label", "type"], asked: Iterable[str], known: Collection[str]) -> None:
    """Refuse a label or type that the data does not have, which is most likely misspelt."""
    for name in asked:
        if name not in known:
            spellings = {other.casefold(): other for other in sorted(known)}
            near = get_close_matches(name.casefold(), spellings, n=1)
            hint = (
                f"did you mean {spellings[near[0]]}?" if near else f"there are {listing(sorted(known), 8)}."
            )
            hint = hint if known else "the data has none at all."
            raise InputError(f"There is nothing to mine with the {what} {name!r}: {hint}")
