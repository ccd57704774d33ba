"""What holds for every procedure."""

import json
import sys
from dataclasses import replace

import pytest

from graphlode import CancelledError, Control, InputError
from graphlode.graphdb.catalog.obstacles import written_types
from graphlode.graphdb.model.patterns import to_batches
from graphlode.procedures.declaration import all_procedures
from graphlode.procedures.runner import run_on
from tests.examples import EXAMPLES
from tests.support import edge_batches, mine_batches

pytestmark = pytest.mark.parametrize("name", all_procedures())

SMALL = {
    "empty": [],
    "loop": [("a", "a")],
    "edge": [("a", "b")],
    "disconnected": [("a", "b"), ("b", "c"), ("c", "a"), ("x", "y")],
}


def mine(name, batches=None, **more):
    make, parameters = EXAMPLES[name]
    return mine_batches(name, make() if batches is None else batches, **parameters, **more)


def test_results_do_not_depend_on_threads_or_row_order(name):
    result = mine(name, threads=1)
    batches = [replace(batch, table=batch.table.reverse()) for batch in reversed(EXAMPLES[name][0]())]
    assert list(mine(name, batches, threads=3)) == list(result) != []
    assert {p.kind for p in (*result.patterns, *result.unlisted)} <= set(all_procedures()[name].kinds)
    _, edges = to_batches("run", [*result.patterns, *result.unlisted], result.graph)
    assert {batch.type for batch in edges} <= written_types(all_procedures()[name].kinds)
    json.dumps([*result, result.run.summary], allow_nan=False)


def test_top_keeps_the_best_and_count_keeps_nothing(name):
    whole, counted = mine(name), mine(name, count=True)
    assert [p["name"] for p in mine(name, top=1)] == [whole.patterns[0].name]
    assert (counted.run.found, counted.patterns) == (whole.run.found, [])


class CancelInStage(Control):
    """Cancels as the n-th stage of the procedure's own work begins, and notes who heeds it."""

    def __init__(self, number):
        super().__init__()
        self.number, self.stages, self.heeded_in = number, [], None

    def stage(self, description, total=None):
        self.stages.append(description)
        if len(self.stages) - 1 == self.number:
            self.cancel()

    def check(self):
        try:
            super().check()
        except CancelledError:
            self.heeded_in = sys._getframe(1).f_globals["__name__"]
            raise


def test_a_cancel_in_mid_search_is_heeded_by_the_procedure_itself(name):
    whole = CancelInStage(None)
    mine(name, control=whole)
    # The first stage is the runner's. It also checks at the very end, which would be too late.
    assert len(whole.stages) > 1
    for number in {1, len(whole.stages) // 2, len(whole.stages) - 1}:
        control = CancelInStage(number)
        with pytest.raises(CancelledError):
            mine(name, control=control)
        assert control.heeded_in != run_on.__module__, whole.stages[number]
        assert control.stages[number + 2 :] == []


def test_a_time_limit_is_marked(name):
    assert mine(name, time_limit=1e-9).run.status == "incomplete"


@pytest.mark.parametrize("shape", SMALL)
def test_a_tiny_graph_gets_patterns_or_an_explanation(name, shape):
    types = [batch.type for batch in EXAMPLES[name][0]() if hasattr(batch, "type")]
    try:
        result = mine(name, edge_batches((a, kind, b) for a, b in SMALL[shape] for kind in types))
    except InputError as error:
        assert str(error).endswith(".")
    else:
        assert result.patterns or result.run.notes
