"""Curators' decisions. Each is bound to the two nodes of its link, and outlives runs, reloads and drops.

`log.py` records who said what. Each module of `kinds` makes and takes back one kind of change to the data,
and `enforcing.py` calls them in the right order.
"""

from graphlode.graphdb.decisions.deciding import decide_all
from graphlode.graphdb.decisions.entries import Entry
from graphlode.graphdb.decisions.forgetting import (
    DecisionCounts,
    decided_graphs,
    decision_counts,
    forget_decisions,
)
from graphlode.graphdb.decisions.rates import acceptance_by_score
from graphlode.graphdb.decisions.verdicts import Decision, Verdict

__all__ = [
    "Decision",
    "DecisionCounts",
    "Entry",
    "Verdict",
    "acceptance_by_score",
    "decide_all",
    "decided_graphs",
    "decision_counts",
    "forget_decisions",
]
