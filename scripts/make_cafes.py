"""Writes the invented example of cafés and the goods that they stock: graphlode/examples/cafes/.

Each café is of one of five kinds, and stocks most goods of its kind and a few others. Two faults are planted:
an import has shifted the columns of twelve cafés, and four cafés are there twice under another spelling.
"""

import csv
import random
from collections.abc import Iterable, Mapping
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "graphlode" / "examples" / "cafes"
GOODS = {
    "Highland Roasters": "espresso, filter coffee, decaf, cold brew, oat milk, mocha, biscotti, paper cups",
    "Leaf and Kettle": "sencha, oolong, earl grey, chai, rooibos, matcha, honey, scones",
    "Millstone Bakery": "croissants, sourdough, bagels, brioche, rye bread, cinnamon buns, butter, jam",
    "Orchard Press": "orange juice, apple juice, lemonade, ginger shots, smoothies, kombucha, granola, dates",
    "Polar Dairy": "ice cream, sorbet, waffles, cones, whipped cream, milkshakes, sprinkles, fudge",
}
CITIES = {"Lyon": "France", "Nantes": "France", "Turin": "Italy", "Bologna": "Italy", "Ghent": "Belgium"}
COLOURS = "Amber Blue Copper Golden Green Ivory Little Old Red Silver Velvet White"
THINGS = (
    "Anchor Badger Bridge Cellar Comet Finch Garden Harbour Heron Lantern Meadow Mill Otter Sparrow Tower"
)
CAFES, SHIFTED, REPEATED = 150, range(100, 112), (7, 31, 58, 84)


def main() -> None:
    chance = random.Random(0)
    ranges = [text.split(", ") for text in GOODS.values()]
    nodes = [{"id": name, "label": "Supplier", "name": name} for name in GOODS]
    nodes += [{"id": name, "label": "Product", "name": name} for goods in ranges for name in goods]
    edges = [
        (supplier, "SUPPLIES", name) for supplier, goods in zip(GOODS, ranges, strict=True) for name in goods
    ]
    names = chance.sample([f"{a} {b}" for a in COLOURS.split() for b in THINGS.split()], CAFES)
    for number, name in enumerate(names):
        city, own = chance.choice(list(CITIES)), chance.choice(ranges)
        cafe = {
            "id": f"C{number + 1:03}",
            "label": "Cafe",
            "name": name,
            "city": city,
            "country": CITIES[city],
        }
        cafe |= {"phone": f"555-{chance.randrange(10_000):04}", "opened": str(chance.randrange(1990, 2025))}
        if number in SHIFTED:
            cafe |= {"city": str(chance.randrange(2, 90)), "country": city}
        stocked = [x for goods in ranges for x in goods if chance.random() < (0.85 if goods is own else 0.04)]
        nodes.append(cafe)
        edges += [(cafe["id"], "STOCKS", x) for x in stocked]
        if number in REPEATED:
            again = cafe | {"id": f"C{CAFES + REPEATED.index(number) + 1}", "name": f"The {name} Café"}
            nodes.append(again)
            edges += [(again["id"], "STOCKS", x) for x in stocked[1:]]
    FOLDER.mkdir(exist_ok=True)
    _write("nodes.csv", ["id", "label", "name", "city", "country", "phone", "opened"], nodes)
    columns = ["source", "type", "target"]
    _write("edges.csv", columns, (dict(zip(columns, edge, strict=True)) for edge in edges))


def _write(name: str, columns: list[str], rows: Iterable[Mapping[str, str]]) -> None:
    with (FOLDER / name).open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    main()
