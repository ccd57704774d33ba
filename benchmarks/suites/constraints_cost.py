"""The time and memory of `graphlode mine constraints` on a user's own data in Neo4j, with nothing compiled.

The first graph is Neo4j's POLE example. The second is invented: a million orders with ten properties, each
placed by one of 50,000 customers. It takes about five minutes.
"""

from benchmarks.harness import Bench
from benchmarks.property_graphs import PropertyGraph

_SHOP = """
UNWIND range(0, 49999) AS i CALL (i) {
  CREATE (c:Customer {id: i, name: 'Customer ' + i}) WITH c, i UNWIND range(20 * i, 20 * i + 19) AS n
  WITH c, i, n, toInteger(rand() * 200) AS city
  CREATE (c)-[:PLACED]->(:Order {
    id: n, customer: i, code: randomUUID(), price: round(rand() * 500, 2), items: 1 + toInteger(rand() * 9),
    day: date('2020-01-01') + duration({days: n / 1000}), paid: rand() < 0.9, city: 'City ' + city,
    country: ['France', 'Norway', 'Peru', 'Japan'][city % 4],
    postcode: CASE WHEN 300000 <= n < 320000 THEN 'none' ELSE toString(10000 + toInteger(rand() * 89999)) END
  })
} IN TRANSACTIONS OF 500 ROWS
"""


def run(bench: Bench) -> None:
    PropertyGraph.read(bench.data("property-graphs") / "pole").create(bench.database)
    bench.figure("POLE: time", bench.graphlode("mine", "constraints").seconds, "s", at_most=15)
    bench.database.run(_SHOP)
    usage = bench.graphlode("mine", "constraints", "--graph", "shop", "--labels", "Order,Customer")
    bench.figure("A million orders: time", usage.seconds, "s", at_most=120)
    bench.figure("A million orders: memory", usage.peak_mb, "MB", at_most=4000)
