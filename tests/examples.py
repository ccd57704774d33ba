"""For every procedure, a small graph on which it finds something, and the parameters that it needs."""

import random

import polars as pl

from graphlode.graphdb.model.batches import Edges, Nodes
from tests.support import edge_batches


def communities():
    """Three dense groups of twelve, with holes inside and a few links between."""
    rng = random.Random(0)
    pairs = [(a, b) for a in range(36) for b in range(36) if a != b]
    return edge_batches(
        (f"n{a}", f"n{b}") for a, b in pairs if rng.random() < (0.8 if a // 12 == b // 12 else 0.01)
    )


def shoppers():
    """Three groups of people, each buying from a shelf of its own, with holes and a few stray purchases."""
    rng = random.Random(0)
    pairs = [(a, b) for a in range(45) for b in range(24)]
    chosen = [(a, b) for a, b in pairs if rng.random() < (0.9 if a // 15 == b // 8 else 0.01)]
    return edge_batches((f"person{a}", "BUYS", f"item{b}") for a, b in chosen)


def classed():
    """Chains of a player, a team and a league; and of a song, an album and a band."""
    chains = [("Player", "Team", "League"), ("Song", "Album", "Band")]
    edges = [(f"{kind}{i}", "rdf__type", kind) for chain in chains for kind in chain for i in range(20)]
    for first, second, third in chains:
        edges += [(f"{first}{i}", "IN", f"{second}{(i + step) % 20}") for i in range(20) for step in (0, 1)]
        edges += [(f"{second}{i}", "IN", f"{third}{i}") for i in range(20)]
    return edge_batches(edges)


def trips():
    """Among eight stations. Visitors ride round the first four at night."""
    rng = random.Random(0)
    rows = [
        (f"s{rng.randrange(8)}", f"s{rng.randrange(8)}", rng.choice(["day", "day", "night"]), "member")
        for _ in range(2000)
    ]
    rows += [(f"s{i % 4}", f"s{(i + 1) % 4}", "night", "visitor") for i in range(200)]
    table = pl.DataFrame(rows, ["source", "target", "daypart", "rider"], orient="row")
    places = [(f"s{i}", 45 + i / 100, 5 + i % 3 / 100) for i in range(8)]
    return [
        Nodes(("Station",), pl.DataFrame(places, ["id", "latitude", "longitude"], orient="row")),
        Edges("TRIP", table, parallel=True, source_label="Station", target_label="Station"),
    ]


def posts():
    """Twelve people who write on some of six subjects, each of which has five words."""
    rng, edges = random.Random(0), []
    for post in range(600):
        person = post % 12
        edges.append((f"person{person}", "POSTED", f"post{post}"))
        for subject in rng.sample(
            [(person + i) % 6 for i in range(3 + person % 3)], rng.choice([1, 1, 1, 2, 3])
        ):
            edges += [(f"post{post}", "USES", f"word{subject}{i}") for i in rng.sample(range(5), 3)]
    return edge_batches(edges)


def two_domains():
    """The same objects and features twice, under other names."""
    rng = random.Random(0)
    pairs = [(thing, (thing + rng.randrange(5)) % 20) for thing in range(200) for _ in range(3)]
    return edge_batches((f"{side}-thing{a}", side, f"{side}{b}") for side in "LR" for a, b in pairs)


def citizens():
    """People who are citizens where they were born, but for one. One birthplace is stored reversed."""
    edges = [(f"town{i}", "IN", f"country{i % 3}") for i in range(6)]
    edges += [(f"person{i}", "BORN_IN", f"town{i % 6}") for i in range(1, 60)]
    edges += [(f"person{i}", "CITIZEN_OF", f"country{(i + (i == 7)) % 3}") for i in range(60)]
    return edge_batches([*edges, ("town0", "BORN_IN", "person0")])


def bands():
    """Bands with their records and towns. Two bands are there twice, once misspelt."""
    names = [
        "Copper Lantern",
        "Night Ferry",
        "Paper Orchard",
        "Glass Harbour",
        "Velvet Anchor",
        "Iron Meadow",
    ]
    edges = [(name, "RELEASED", f"record{i}{j}") for i, name in enumerate(names) for j in range(4)]
    edges += [(name, "FROM", f"town{i % 3}") for i, name in enumerate(names)]
    edges += [("Coper Lantern", "RELEASED", f"record0{j}") for j in range(3)]
    return edge_batches([*edges, ("night ferry", "RELEASED", "record10"), ("night ferry", "FROM", "town1")])


EXAMPLES = {
    "analogies": (
        two_domains,
        {"left": "L", "right": "R", "hints": [[f"L{i}", f"R{i}"] for i in range(0, 20, 2)]},
    ),
    "bridges": (posts, {"query": ["word00"]}),
    "clique-sets": (communities, {}),
    "coclusters": (shoppers, {}),
    "concepts": (shoppers, {}),
    "constraints": (citizens, {}),
    "contexts": (trips, {}),
    "duplicates": (bands, {}),
    "links": (shoppers, {}),
    "mediators": (posts, {}),
    "plexes": (communities, {}),
    "topics": (classed, {}),
    "wrong-links": (citizens, {}),
}
