"""Constraints as patterns."""

import json
from dataclasses import asdict
from typing import Any

import numpy as np

from graphlode.graphdb.base.wording import counted, percent
from graphlode.graphdb.model.patterns import Pattern, Relationships
from graphlode.procedures.constraints.candidates import Candidate
from graphlode.procedures.constraints.cypher import Scope
from graphlode.procedures.constraints.data import Data
from graphlode.procedures.constraints.exports import create_statement, shacl_shape
from graphlode.procedures.constraints.grouping import Group
from graphlode.procedures.constraints.kinds.definitions import to_definition


def describe(data: Data, scope: Scope | None, group: Group, examples: int) -> Pattern:
    """A finding. Without a `scope`, no query can tell which nodes were mined, and it has none."""
    lead, graph = group.lead, data.graph
    violators = lead.outcome.violators
    nodes = violators[np.linspace(0, len(violators) - 1, min(examples, len(violators))).astype(int)]
    problems = [lead.constraint.explain(data, lead.outcome, node) for node in nodes.tolist()]
    own, related = _record(lead, scope), [_record(other, scope) for other in group.related]
    shared = " ".join(lead.remarks) or None
    more = {
        "shared": shared,
        "shacl": shacl_shape(lead.constraint) if lead.holds else None,
        "create_constraint": create_statement(lead.constraint, scope or Scope()) if lead.holds else None,
    }
    record = {key: own[key] for key in own if key != "name"} | more
    stored = {key: record[key] for key in ("support", "confidence", "violations", "cypher", *more)}
    stored |= {"kind": lead.constraint.kind, "definition": json.dumps(own["definition"], ensure_ascii=False)}
    if related:
        stored |= {
            f"related_{key}": [x[key] or "" for x in related] for key in ("name", "violations", "cypher")
        }
    record["examples"] = [
        {"node": graph.ids[node], "name": graph.names[node], "problem": problem}
        for node, problem in zip(nodes, problems, strict=True)
    ]
    return Pattern(
        kind="Constraint",
        name=own["name"],
        score=group.score,
        detail=_detail(group, f"{data.name(nodes[0])}: {problems[0]}" if problems else ""),
        properties=stored,
        relationships=[Relationships("VIOLATED_BY", nodes, {"problem": problems})] if problems else [],
        record=record | {"related": related, "scope": scope and json.loads(json.dumps(asdict(scope)))},
    )


def _record(candidate: Candidate, scope: Scope | None) -> dict[str, Any]:
    constraint, support = candidate.constraint, candidate.cases - candidate.violations
    return {
        "name": constraint.sentence(),
        "constraint_kind": constraint.kind,
        "support": support,
        "confidence": support / candidate.cases,
        "violations": candidate.violations,
        "cypher": scope and constraint.cypher(scope),
        "definition": to_definition(constraint),
    }


def _detail(group: Group, example: str) -> str:
    lead = group.lead
    if lead.holds:
        return f"Holds for all {counted(lead.cases, 'node')} that it applies to."
    one = lead.violations == 1
    sentences = [
        f"{lead.violations:,} of {counted(lead.cases, 'node')} ({percent(lead.violations / lead.cases)}) "
        f"{'breaks it,' if one else 'break it, such as'} {example}.",
        *lead.remarks,
    ]
    if group.related:
        sentences.append(f"The same fault breaks {counted(len(group.related), 'more constraint')}.")
    return " ".join(sentences)
