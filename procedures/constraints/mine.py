"""Constraints as findings."""

from dataclasses import replace

from graphlode.graphdb.base.errors import UsageError
from graphlode.graphdb.base.wording import counted
from graphlode.graphdb.model.selection import WHOLE_DATABASE
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.constraints import ConstraintParameters
from graphlode.procedures.constraints.candidates import FEWEST_CASES, Candidate
from graphlode.procedures.constraints.cypher import Scope
from graphlode.procedures.constraints.data import Data
from graphlode.procedures.constraints.describe import describe
from graphlode.procedures.constraints.grouping import Group, groups_of
from graphlode.procedures.constraints.kinds.definitions import KINDS
from graphlode.procedures.constraints.search.everything import search
from graphlode.procedures.constraints.terms import NodeSet, Step
from graphlode.procedures.constraints.traits import BATCH, Traits
from graphlode.procedures.findings import Findings
from graphlode.procedures.work import Work

# Below this score, a broken constraint is not even mentioned beside another.
NEGLIGIBLE = 0.03
# Of the constraints that hold, those of these kinds say most about a graph.
_TELLING = ("paths_agree", "equal", "cardinality", "no_cycles", "determines", "unique")


def mine(graph: Subgraph, parameters: ConstraintParameters, work: Work) -> Findings:
    """The broken constraints, ranked by how surely they show a fault, and then those that hold."""
    if graph.members is not None:
        raise UsageError("Constraints are about whole labels and types: leave out --within and --among.")
    data = Data(graph)
    candidates = search(data, work, parameters.seed)
    broken = groups_of(_with_traits(data, candidates, work), graph.node_count, parameters.min_score)
    holding = sorted((candidate for candidate in candidates if candidate.holds), key=_order)
    groups = [*broken, *(Group(candidate, [], 0.0) for candidate in holding)]

    scope = scope_of(graph)
    summary = {"broken": len(broken), "holding": len(holding)}
    findings = Findings([], len(groups), summary, _notes(data, len(broken), len(holding), scope, work))
    if not parameters.count:
        work.control.stage("Describing the violations")
        for group in groups[: parameters.top or None]:
            work.control.check()
            findings.patterns.append(describe(data, scope, group, parameters.examples))
    return findings


def scope_of(graph: Subgraph) -> Scope | None:
    """Where the graph's nodes are in the database; None if no pattern can tell. Files are not there yet."""
    if (selection := graph.selection) is None:
        return Scope()
    if selection.cypher or selection.through:
        return None
    labels = tuple(selection.labels)
    if graph.loaded:
        return Scope(selection.graph, labels)
    return Scope(None, labels, () if labels else tuple(selection.types), selection.graph != WHOLE_DATABASE)


def _with_traits(data: Data, candidates: list[Candidate], work: Work) -> list[Candidate]:
    """The broken ones that may matter, with what their violators share."""
    hopeful = [x for x in candidates if replace(x, evidence=BATCH).score >= NEGLIGIBLE]
    work.control.stage("Finding what the violators share", len(hopeful))
    traits, found = Traits(data), []
    work.control.check()
    for candidate in sorted(hopeful, key=lambda x: repr(x.constraint.of)):
        found.append(candidate if work.out_of_time() else traits.added_to(candidate))
        work.control.advance()
    return [candidate for candidate in found if candidate.score >= NEGLIGIBLE]


def _order(candidate: Candidate) -> tuple[int, int, str]:
    kind = candidate.constraint.kind
    return (*_TELLING, *KINDS).index(kind), -candidate.cases, candidate.constraint.sentence()


def _notes(data: Data, broken: int, holding: int, scope: Scope | None, work: Work) -> list[str]:
    keys = {key for subject in (NodeSet(), *map(Step, data.of_type)) for key in data.keys(subject)}
    checked = (
        f"{counted(len(data.labels), 'label')}, {counted(len(data.of_type), 'relationship type')} and "
        f"{counted(len(keys), 'property key')}"
    )
    if work.incomplete:
        notes = []
    elif broken or holding:
        faults = f"{counted(broken, 'broken constraint')}" if broken else "no broken constraint"
        notes = [f"Checked {checked}, and found {faults} and {holding:,} that hold{'s' * (holding == 1)}."]
    else:
        notes = [f"Checked {checked}, and found no constraint. Each needs at least {FEWEST_CASES} cases."]
    if scope is None:
        notes.append(
            "With --cypher or --through constraints have no queries, so `graphlode check` cannot run them."
        )
    return notes
