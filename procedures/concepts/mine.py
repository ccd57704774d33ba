"""Concepts as findings."""

from graphlode.graphdb.base.wording import counted
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.concepts import ConceptParameters
from graphlode.procedures.concepts.describe import named_concepts
from graphlode.procedures.concepts.hierarchy import relate, related_copies
from graphlode.procedures.concepts.search import find_concepts, find_perfect, has_more_perfect
from graphlode.procedures.concepts.surprise import concepts_against_chance
from graphlode.procedures.findings import Findings
from graphlode.procedures.shared.aspects import aspects_of
from graphlode.procedures.shared.rows import taken
from graphlode.procedures.shared.variety import varied
from graphlode.procedures.work import Work

# Perfect concepts come by the million. With more than this, those of a low score are skipped by default.
MANY_PERFECT = 200_000
# The varied ones are chosen among this many of the best.
PERFECT_CANDIDATES = 100_000


def mine(graph: Subgraph, parameters: ConceptParameters, work: Work) -> Findings:
    """Find member sets M and aspect sets A with a high sum, over a in A, of (2 k(a) - |M|) / deg(a).

    Here k(a) is the number of members that have the aspect a, and deg(a) the number of all nodes
    that do. After Kötter, Günnemann, Berthold and Faloutsos, "Fault-tolerant Concept Detection in
    Information Networks" (PAKDD 2014).
    """
    aspects = aspects_of(graph)
    least, min_score, findings = parameters.min_members, parameters.min_score, Findings([], 0)
    if parameters.perfect:
        if min_score is None and has_more_perfect(aspects, least, MANY_PERFECT, work):
            min_score = 1
            findings.notes.append(
                f"There are over {MANY_PERFECT:,} perfect concepts, so only those that score 1 or more stay; "
                "--min-score 0 lists all, which can take hours."
            )
        findings.summary["min_score"] = min_score or 0
        found, findings.found = find_perfect(aspects, least, min_score or 0, _candidates(parameters), work)
    else:
        found = find_concepts(aspects, least, work, min_score)
        findings.found = len(found.scores)
    if not findings.found and not work.incomplete:
        scoring = f" and --min-score {min_score:g}" if min_score else ""
        findings.notes.append(
            f"No concept has --min-members {least}{scoring}: the commonest aspect is shared by "
            f"{counted(int(aspects.degree.max()), 'node')}."
        )
    if parameters.count:
        return findings

    kept = varied(found.members, parameters.max_overlap, parameters.top)
    if len(kept) < parameters.top and len(found.scores) < findings.found:
        findings.notes.append(
            f"These were chosen among the best {len(found.scores):,}; --top 0 looks at all."
        )
    findings.patterns = named_concepts(graph, aspects, found, kept.tolist())
    relate(findings.patterns, taken(found.members, kept), work)
    if len(found.scores) == findings.found and len(kept) != parameters.top:
        findings.after_overlaps = len(kept)
    findings.test = lambda: concepts_against_chance(graph, aspects, found, parameters)
    findings.relate = related_copies
    return findings


def _candidates(parameters: ConceptParameters) -> int | None:
    if parameters.count:
        return 0
    if not parameters.top:
        return None
    return parameters.top if parameters.max_overlap >= 1 else max(PERFECT_CANDIDATES, parameters.top)
