"""Mining what is in memory, and what a result can be turned into."""

import json
import pickle
import subprocess
import sys
from html import unescape

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.sparse import coo_array

import graphlode
from graphlode.graphdb.model.batches import Edges
from graphlode.procedures.declaration import all_procedures
from graphlode.python.results import Result
from tests.examples import EXAMPLES
from tests.support import mine_batches

# A triangle with a tail, on ids that are no text, and two of which print alike.
TRIANGLE = [(1, "1"), ("1", (2, "b")), ((2, "b"), 1), (1, 4.5)]


class Own(int):
    """An id that no count or name in a record can be mistaken for."""


def leaves(value, key=None):
    if isinstance(value, dict | list):
        for inner, x in value.items() if isinstance(value, dict) else ((key, x) for x in value):
            yield from leaves(x, inner)
    else:
        yield key, value


@pytest.mark.parametrize("make", [list, nx.Graph, lambda e: pd.DataFrame(e, columns=["source", "target"])])
def test_results_refer_to_the_callers_ids(make):
    result = graphlode.mine("plexes", make(TRIANGLE), k=1)
    members = {1, "1", (2, "b")}
    assert set(result[0]["members"]) == set(result.patterns[0].to_networkx()) == members
    assert set(result.to_pandas()["members"][0]) == set(result.to_polars()["members"][0]) == members
    assert nx.Graph(result[0].to_networkx()).number_of_edges() == 3


@pytest.mark.parametrize("name", all_procedures())
def test_every_procedure_gives_all_ids_back(name):
    """Nodes are named as their ids read, so only keys that hold names may still have that text."""
    make, parameters = EXAMPLES[name]
    tables = [
        batch.table.with_columns(type=pl.lit(batch.type)) for batch in make() if isinstance(batch, Edges)
    ]
    frame = pl.concat(tables, how="diagonal")
    nodes = sorted({*frame["source"], *frame["target"]})
    own = {node: type("Node", (Own,), {"__str__": lambda _, n=node: n})(i) for i, node in enumerate(nodes)}
    graph = nx.MultiDiGraph()
    for row in frame.iter_rows(named=True):
        graph.add_edge(own[row.pop("source")], own[row.pop("target")], **row)
    found = [leaf for record in graphlode.mine(name, graph, **parameters) for leaf in leaves(record)]
    assert any(isinstance(value, Own) for _, value in found)
    assert {key for key, value in found if value in own and "name" not in key} <= {"text"}


@pytest.mark.parametrize("name", all_procedures())
def test_every_kind_of_pattern_is_drawn_and_tabulated(name):
    make, parameters = EXAMPLES[name]
    result = Result.of(mine_batches(name, make(), **parameters))
    drawing = unescape(result[0]._repr_html_())
    assert ('data-drawing="constraint"' if name == "constraints" else "<svg") in drawing
    assert (
        result.to_polars()["name"].to_list()
        == list(result.to_pandas()["name"])
        == [p["name"] for p in result]
    )


def test_answers_refer_to_the_rows_and_columns_of_a_matrix():
    blocks = np.kron(np.eye(3), np.ones((6, 4)))
    blocks[0, 1] = 0
    [by_source], [by_target] = (
        graphlode.predict(coo_array(blocks), top=1, **end) for end in ({"source": 0}, {"target": 1})
    )
    assert (by_source["source"], by_source["target"]) == (by_target["source"], by_target["target"]) == (0, 1)
    assert {type(node) for node in by_source["supported_by"]} == {int}


def test_a_contextual_subgraph_has_its_own_edges():
    first = Result.of(mine_batches("contexts", EXAMPLES["contexts"][0]()))[0]
    edges = [(edge["source"], edge["target"], edge["weight"]) for edge in first["edges"]]
    assert sorted(first.to_networkx().edges(data="weight")) == sorted(edges)


def test_names_stay_text_in_a_notebook():
    result = graphlode.mine("plexes", [("<b>", "x"), ("x", "y"), ("y", "<b>")], k=1)
    assert "&lt;b&gt;" in result._repr_html_()
    assert "<b>" not in result._repr_html_() + unescape(result[0]._repr_html_().split("srcdoc")[1])


def test_a_record_is_a_plain_dictionary_to_other_code():
    result = graphlode.mine("plexes", [("a", "b"), ("b", "c"), ("c", "a")], k=1)
    assert json.loads(json.dumps(result[-1])) == pickle.loads(pickle.dumps(result[0])) == result[:1][0]
    assert pickle.loads(pickle.dumps(result)).patterns[0].name == result[0]["name"]


def test_an_empty_result_is_true_and_has_the_common_columns():
    result = graphlode.mine("plexes", [(1, 2)], min_size=5)
    assert (bool(result), len(result)) == (True, 0)
    assert result.to_polars().columns == ["rank", "kind", "name", "score"]


@pytest.mark.slow
def test_no_library_of_the_callers_is_required():
    code = (
        "from importlib.machinery import PathFinder; find = PathFinder.find_spec\n"
        "absent = {'pandas', 'networkx', 'pyarrow', 'IPython'}\n"
        "PathFinder.find_spec = lambda name, *more: None if name in absent else find(name, *more)\n"
        "import graphlode; result = graphlode.mine('plexes', [(1, 2), (2, 3), (3, 1)], k=1)\n"
        "print(result.to_polars()['members'].to_list()); result.to_pandas()"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "[[1, 2, 3]]\n"
    assert "This needs pandas" in done.stderr
