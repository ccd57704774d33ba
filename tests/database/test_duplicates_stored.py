"""Duplicates in a database: vectors are pulled, nodes need no edges, and verdicts reach the next run."""

import numpy as np
import polars as pl


def test_a_pair_with_near_vectors_is_stored_until_it_is_decided(lode, graph):
    points = np.random.default_rng(0).normal(size=(6, 32))
    points[1] = points[0] + 0.01
    names = ["Big Blue", "IBM", "Acme", "Globex", "Initech", "Hooli"]
    nodes = pl.DataFrame({"id": list("abcdef"), "name": names, "embedding": points.tolist()})
    lode.load("edges", nodes=nodes, graph=graph)
    lode.mine("duplicates", graph)
    stored = (
        "MATCH (a)<-[:FROM]-(d:Duplicate {graph: $graph})-[:TO]->(b) "
        "RETURN a.id AS source, b.id AS target, d.group AS group, d.status AS status"
    )
    assert lode.query(stored, {"graph": graph}) == [
        {"source": "b", "target": "a", "group": 1, "status": "open"}
    ]
    lode.review("reject", graph, "a", "SAME_AS", "b")
    assert list(lode.mine("duplicates", graph)) == []
