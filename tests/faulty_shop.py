"""An invented shop whose graph breaks one constraint of every kind, under names that are hard to quote."""

import datetime as dt
import random

from benchmarks.property_graphs import PropertyGraph

ORDER, PLACED, STATE = "Shop `Order`", "PLACED \\u0060BY", "it's state"
STATES = ("Open", "Shipped", "Re'turned \\u0041\n")


def shop(faulty=True):
    """The graph, and by kind of constraint the keys of the nodes that break one."""
    rng, nodes, links = random.Random(0), {}, []

    def node(key, label, **properties):
        nodes[key] = {"key": key, "labels": [label], "properties": properties}

    def link(source, kind, target, **properties):
        links.append({"source": source, "type": kind, "target": target, "properties": properties})

    for i in range(12):
        node(f"town{i}", "Town", name=f"Town {chr(65 + i)}")
        link(f"town{i}", "IN", f"land{i % 4}")
    for i in range(4):
        node(f"land{i}", "Land", name=f"Land {chr(65 + i)}")
    for i in range(60):
        node(
            f"c{i}",
            "Customer",
            id=1000 + i,
            email=f"c{i}@example.org",
            born=dt.date(1950 + i % 40, 1 + i % 12, 3),
        )
        town = rng.randrange(12)
        link(f"c{i}", "LIVES_IN", f"town{town}")
        link(f"c{i}", "PAYS_IN", f"land{(town + (faulty and i == 7)) % 4}")
        for other in (i + 1, i + 7):
            link(f"c{i}", "KNOWS", f"c{other % 60}")
            link(f"c{other % 60}", "KNOWS", f"c{i}")
        node(f"e{i}", "Employee", id=f"E-{i:03}")
        if i:
            link(f"e{i}", "REPORTS_TO", f"e{(i - 1) // 2}")
    for i in range(300):
        customer, carrier = rng.randrange(60), rng.randrange(6)
        node(
            f"o{i}",
            ORDER,
            id=5000 + i,
            customer=str(1000 + customer),
            price=round(rng.uniform(5, 90), 2),
            weight=str(rng.randrange(100, 999)),
            day=f"{rng.randrange(10, 28)}/05/{rng.randrange(2019, 2024)}",
            carrier=f"Carrier {chr(65 + carrier)}",
            tariff=carrier * 7 % 5,
            paid=bool(i % 2),
            **{STATE: rng.choice(STATES)},
        )
        link(f"o{i}", PLACED, f"c{customer}", items=rng.randrange(1, 9))
        link(f"e{rng.randrange(60)}", "HAS_MEMBER", f"o{i}")  # graphlode's results use this type too.
    if not faulty:
        return PropertyGraph(list(nodes.values()), links), {}

    def find(kind, **end):
        return next(x for x in links if x["type"] == kind and end.items() <= x.items())

    def spoil(key, **properties):
        nodes[key]["properties"] |= properties

    del nodes["o11"]["properties"]["price"]
    spoil("o23", weight=250)
    spoil("o24", weight=["250"])
    spoil("o37", price=9999.5)
    spoil("o38", weight="99999")
    spoil("o39", day="11/05/1900")
    spoil("c9", born=dt.date(1800, 1, 1))
    spoil("o41", **{STATE: "shipped"})
    spoil("o53", customer="999")
    spoil("o67", tariff=(nodes["o67"]["properties"]["tariff"] + 1) % 5)
    spoil("o71", id=5072)
    spoil("c13", email="no address")
    find(PLACED, source="o83")["properties"]["items"] = "3"
    links.remove(find("HAS_MEMBER", target="o97"))
    links.remove(find("KNOWS", source="c20", target="c21"))
    links.append(dict(find(PLACED, source="o101")))
    link("c30", "LIVES_IN", "town11" if find("LIVES_IN", source="c30")["target"] != "town11" else "town3")
    link("e3", "REPORTS_TO", "e15")
    link("c40", "KNOWS", "c40")
    find(PLACED, source="o113")["target"] = "town1"
    nodes["stray"] = {"key": "stray", "labels": [], "properties": {}}
    broken = {
        "label": [{"stray"}],
        "present": [{"o11"}],
        "type": [{"o23", "o24"}, {"o83"}],
        "range": [{"o37"}, {"o38"}, {"o39"}, {"c9"}],
        "values": [{"o41"}],
        "equal": [{"o53"}],
        "determines": [{"o67"}],
        "unique": [{"o71", "o72"}],
        "format": [{"c13"}],
        "cardinality": [{"o97"}, {"c30"}],
        "symmetry": [{"c21"}],
        "no_repeats": [{"o101"}],
        "no_cycles": [{"e3", "e7", "e15"}],
        "no_loops": [{"c40"}],
        "end_labels": [{"o113"}],
        "paths_agree": [{"c7"}],
    }
    return PropertyGraph(list(nodes.values()), links), broken
