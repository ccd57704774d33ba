"""Curators add, remove, merge and undo in a random order, between the owner's ordinary Cypher.

The model keeps the data as it would be without any decision, and works out from the standing ones what the
database must show. Once they are all deleted, the database must hold the model's data exactly.
"""

import random
from collections import Counter
from dataclasses import dataclass
from itertools import count

import pytest

from graphlode import ConflictError
from tests.own_data import empty, their_data
from tests.proposals import propose

pytestmark = pytest.mark.stress

OWN = {"labels": ["Fan"], "key": ["Fan.number"]}
# graphlode uses these names too. A sweep does not reach what a merged node had, so the model leaves them out.
SWEPT = ["id", "graph", "status", "type", "source", "version", "rank", "note", "at", "tenant"]
NODE = "MATCH (n:Fan {number: $n})"


@dataclass(eq=False)
class Edge:
    start: int
    end: int
    values: dict


class World:
    """The steps, and the model. Nodes go by their numbers.

    Attributes:
        nodes: The labels and properties of each.
        edges: The owner's relationships, and the accepted ones.
        merges: The standing ones, as (source, target), oldest first.
        added: By pair, the relationship that an accept created.
        removed: By pair, the relationships that an accept removed.
    """

    def __init__(self, lode, database, seed):
        self.lode, self.database = lode, database
        self.random, self.numbers = random.Random(seed), count()
        self.nodes, self.edges, self.merges, self.added, self.removed = {}, [], [], {}, {}
        self.undone = Counter()
        for _ in range(7):
            self.create()
        for _ in range(22):
            self.connect()
        self.mine()

    def survivor(self, node):
        return next((self.survivor(target) for source, target in self.merges if source == node), node)

    def ends(self, *nodes):
        return tuple(map(self.survivor, nodes))

    def living(self):
        return [node for node in self.nodes if self.survivor(node) == node]

    def shown(self):
        """A relationship between two nodes that are one now is no loop."""
        hidden = {edge for edges in self.removed.values() for edge in edges}
        ends = {edge: self.ends(edge.start, edge.end) for edge in self.edges if edge not in hidden}
        return {edge: (a, b) for edge, (a, b) in ends.items() if a != b or edge.start == edge.end}

    def review(self, verdict, a, link_type, b):
        self.lode.review(verdict, "own", str(a), link_type, str(b))

    def create(self):
        number = next(self.numbers)
        labels = {"Fan", self.random.choice(["Fan", "Member", "Guest"])}
        values = {"number": number, "name": f"fan {number}", self.random.choice("abc"): number}
        self.lode.query("CREATE (n:$($labels) $values)", {"labels": list(labels), "values": values})
        self.nodes[number] = labels, values

    def connect(self):
        """Few different values, so that many relationships are parallel and equal."""
        a, b = self.random.choices(self.living(), k=2)
        taken = any(self.ends(*pair) == (a, b) for pair in self.removed)
        values = {"w": 2 + next(self.numbers) if taken else self.random.randrange(2)}
        query = f"{NODE} MATCH (m:Fan {{number: $m}}) CREATE (n)-[:LIKES $values]->(m)"
        for _ in range(self.random.choice([1, 1, 2])):
            self.lode.query(query, {"n": a, "m": b, "values": values})
            self.edges.append(Edge(a, b, values))

    def rename(self):
        node, name = self.random.choice(self.living()), f"name {next(self.numbers)}"
        self.lode.query(f"{NODE} SET n.name = $name", {"n": node, "name": name})
        self.nodes[node][1]["name"] = name

    def delete(self):
        spare = [node for node in self.nodes if not any(node in pair for pair in self.merges)]
        if len(spare) > 3:
            del self.nodes[node := self.random.choice(spare)]
            self.lode.query(f"{NODE} DETACH DELETE n", {"n": node})
            self.edges = [edge for edge in self.edges if node not in (edge.start, edge.end)]
            for standing in (self.added, self.removed):
                for pair in [pair for pair in standing if node in pair]:
                    del standing[pair]

    def sweep(self):
        key = self.random.choice(SWEPT)
        self.lode.query(
            self.random.choice(
                [
                    f"MATCH (n) REMOVE n.{key}",
                    f"MATCH (n) SET n.{key} = {'randomUUID()' if key == 'id' else next(self.numbers)}",
                    f"MATCH ()-[r:{self.random.choice(['FROM', 'TO', 'HAS_ENTRY', 'REMOVED'])}]->() DELETE r",
                ]
            )
        )

    def mine(self):
        notes = self.lode.mine("concepts", "own", top=0, **OWN).run.notes
        assert [note for note in notes if "earlier" in note] == []

    def accept(self):
        """A link that exists is proposed as suspicious, and any other as missing."""
        shown = self.shown()
        pair = self.random.choice([*shown.values(), *[tuple(self.random.sample(self.living(), 2))] * 6])
        if pair not in self.added and pair not in self.removed:
            propose(self.database, "own", (str(pair[0]), "LIKES", str(pair[1])), **OWN)
            self.review("accept", pair[0], "LIKES", pair[1])
            if present := [edge for edge, ends in shown.items() if ends == pair]:
                self.removed[pair] = present
            else:
                self.edges.append(self.added.setdefault(pair, Edge(*pair, {})))

    def merge(self):
        if len(self.living()) > 3:
            self.merges.append(pair := tuple(self.random.sample(self.living(), 2)))
            self.review("merge", pair[0], "SAME_AS", pair[1])

    def undo(self):
        """Any standing verdict. It may be refused only for what the owner has done since."""
        kinds = {"merge": self.merges, "addition": self.added, "removal": self.removed}
        if not (standing := [(kind, pair) for kind, pairs in kinds.items() for pair in pairs]):
            return
        kind, pair = self.random.choice(standing)
        try:
            self.review("undo", pair[0], "SAME_AS" if kind == "merge" else "LIKES", pair[1])
        except ConflictError as error:
            if "cannot be taken back and given again" not in str(error):
                raise
            return
        self.undone[kind] += 1
        if kind == "merge":
            self.merges.remove(pair)
            for link, edges in self.removed.items():
                edges[:] = [edge for edge in edges if self.ends(edge.start, edge.end) == self.ends(*link)]
        elif kind == "addition":
            self.edges.remove(self.added.pop(pair))
        else:
            del self.removed[pair]

    def forget(self):
        self.lode.drop("own", with_decisions=True)
        self.merges, self.added, self.removed = [], {}, {}
        self.check()
        assert self.lode.query("MATCH (n:!Fan&!GraphlodeFormat) RETURN labels(n), n") == []
        self.mine()

    def check(self):
        nodes, edges = their_data(self.database)
        number = {element: values["number"] for element, (_, values) in nodes.items()}
        assert sorted(number.values()) == self.living()
        for labels, values in nodes.values():
            group = [self.nodes[x] for x in self.nodes if self.survivor(x) == values["number"]]
            assert labels == {label for has, _ in group for label in has}
            assert values.keys() - SWEPT == {key for _, has in group for key in has}
            assert self.nodes[values["number"]][1].items() <= values.items()
        found = Counter((number[a], number[b], values) for a, _, b, values in edges.elements())
        wanted = Counter((*ends, repr(sorted(edge.values.items()))) for edge, ends in self.shown().items())
        # A merge keeps one of two equal relationships.
        assert (found.keys() == wanted.keys() and found <= wanted) if self.merges else found == wanted


@pytest.mark.parametrize("seed", [1, 2])
def test_the_data_equals_the_models_after_every_step(lode, database, seed):
    empty(database)
    world = World(lode, database, seed)
    steps = [
        *["merge", "accept", "undo", "sweep"] * 5,
        *["connect", "undo"] * 3,
        "create",
        "rename",
        "delete",
    ]
    for step in [
        name for _ in range(2) for name in (*world.random.sample(steps, len(steps)), "mine", "forget")
    ]:
        print(step, world.merges)  # pytest shows the steps up to a failure.
        getattr(world, step)()
        world.check()
    assert world.undone.total() >= 5
    empty(database)
