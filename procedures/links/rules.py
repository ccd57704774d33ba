"""The best rules of a graph as patterns, with exact counts, examples and exceptions."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from graphlode.graphdb.model.patterns import Part, Pattern, Relationships
from graphlode.procedures.links.evaluation.precision import wilson_interval
from graphlode.procedures.links.evidence import Evidence
from graphlode.procedures.links.features.paths import CASES_SHOWN, Counts, count_whole_graph
from graphlode.procedures.links.triples import Numbers, Triples
from graphlode.procedures.shared.rows import owners, row_of, sizes, taken
from graphlode.procedures.shared.types import Flag, Ints
from graphlode.procedures.work import Work

# Of either form. Path rules of one type are often variants of each other.
MOST_RULES, MOST_OF_A_TYPE = 100, 5
LEAST_SUPPORT, LEAST_CONFIDENCE = 3, 0.3
# A premise must make its conclusion so many times likelier than it is anyway.
LEAST_LIFT = 1.5
PATHS_COUNTED, COUNTING_STEPS = 300, 1_000_000
COMMONEST_ASPECTS = 2000
INNER_NAMES = "ABCD"


def best_rules(evidence: Evidence, work: Work) -> list[Pattern]:
    """The best first, by the lower bound of their confidence."""
    rules = [*_path_rules(evidence, work), *_constant_rules(evidence)]
    work.control.check()
    return sorted(rules, key=lambda rule: -rule.score)


def _path_rules(evidence: Evidence, work: Work) -> list[Pattern]:
    rules, words = evidence.fitted.paths, evidence.words
    relation = np.repeat(np.arange(len(rules.first) - 1), np.diff(rules.first))
    # Of rules that are as good, the shorter say more.
    promise = (rules.confidence - 0.05 * sizes(rules.bodies)) * (relation % 2 == 0)
    # A mirrored type's links are not all stored, so counts over them could not be checked in the graph.
    mirrored = evidence.schema.one_way[relation // 2]
    mirrored[owners(rules.bodies)[evidence.schema.one_way[rules.bodies.values // 2]]] = True
    tried = np.flatnonzero((rules.confidence >= LEAST_CONFIDENCE) & (relation % 2 == 0) & ~mirrored)
    tried = tried[np.argsort(-promise[tried], kind="stable")[:PATHS_COUNTED]]
    shapes = [(row_of(rules.bodies, rule), int(relation[rule])) for rule in tried.tolist()]
    found = []
    for (body, head), counts in zip(
        shapes, work.map(_count, evidence.triples, shapes, "Counting rules"), strict=False
    ):
        support, cases = int(counts.support[0]), int(counts.cases[0])
        if counts.exact[0] and support >= max(LEAST_SUPPORT, LEAST_CONFIDENCE * cases):
            ends = [*INNER_NAMES[: len(body) - 1], "Y"]
            path = " ".join(
                f"{words.arrows[step]} {end}" for step, end in zip(body.tolist(), ends, strict=True)
            )
            name = f"If X {path}, then X {words.arrows[head]} Y"
            pairs = counts.pairs[0, 1, :support], counts.pairs[0, 0, : cases - support]
            found.append(_rule(evidence.triples, "path", name, body, head, (support, cases), pairs))
    kept: list[Pattern] = []
    of_type: Counter[str] = Counter()
    for rule in sorted(found, key=lambda rule: 0.05 * len(rule.record["body"]) - rule.score):
        of_type[rule.record["type"]] += 1
        if of_type[rule.record["type"]] <= MOST_OF_A_TYPE:
            kept.append(rule)
    return kept[:MOST_RULES]


def _count(triples: Triples, shape: tuple[Ints, int], stop: Flag) -> Counts:
    return count_whole_graph(triples, *shape, COUNTING_STEPS)


def _constant_rules(evidence: Evidence) -> Iterator[Pattern]:
    """Among the commonest pairs of a type and a target, the best premise of each."""
    triples, graph, words = evidence.triples, evidence.triples.adjacency, evidence.words
    groups = np.flatnonzero((graph.relation % 2 == 1) & (triples.sizes[:-1] >= LEAST_SUPPORT))
    groups = groups[~evidence.schema.one_way[graph.relation[groups] // 2]]
    groups = groups[np.argsort(-triples.sizes[groups], kind="stable")[:COMMONEST_ASPECTS]]
    holders, size = taken(graph.ends, groups), triples.sizes[groups]
    cells = np.ones(len(holders.values), np.int32), holders.values, holders.starts
    has = sparse.csr_array(cells, (len(groups), triples.graph.node_count))
    both = (has @ has.T).tocoo()
    (premise, conclusion), support = both.coords, both.data
    usual = size / evidence.statistics.having[graph.relation[groups] ^ 1]
    least = np.maximum(LEAST_CONFIDENCE, LEAST_LIFT * usual[conclusion]) * size[premise]
    # Two types with one target are a rule of one step, which is no rule about that target.
    apart = graph.node[groups[premise]] != graph.node[groups[conclusion]]
    good = np.flatnonzero(apart & (support >= np.maximum(least, LEAST_SUPPORT)))
    good = good[
        np.lexsort((premise[good], conclusion[good], -wilson_interval(support[good], size[premise[good]])[0]))
    ]
    for cell in good[np.sort(np.unique(conclusion[good], return_index=True)[1])][:MOST_RULES]:
        given, implied = groups[premise[cell]], groups[conclusion[cell]]
        ends, (step, head) = graph.node[[given, implied]], (graph.relation[[given, implied]] ^ 1).tolist()
        cases = row_of(graph.ends, given)
        holds = np.isin(cases, row_of(graph.ends, implied))
        pairs = [
            np.column_stack((some, np.full(len(some), ends[1]))) for some in (cases[holds], cases[~holds])
        ]
        body, then = (
            f"X {words.arrows[r]} {words.node(end)}" for r, end in zip((step, head), ends, strict=True)
        )
        name = f"If {body}, then {then}"
        counts = int(holds.sum()), len(cases)
        rule = _rule(triples, "constant", name, np.array([step]), head, counts, (pairs[0], pairs[1]))
        rule.relationships += [Relationships("PREMISE", ends[:1]), Relationships("CONCLUSION", ends[1:])]
        rule.record |= dict(zip(("premise", "conclusion"), triples.graph.ids[ends], strict=True))
        yield rule


def _rule(
    triples: Triples,
    form: str,
    name: str,
    body: Numbers,
    head: int,
    counts: tuple[int, int],
    pairs: tuple[Numbers, Numbers],
) -> Pattern:
    """`counts` are its support and cases, and `pairs` its examples and exceptions."""
    graph, (support, cases) = triples.graph, counts
    examples, exceptions = (some[:CASES_SHOWN] for some in pairs)
    properties = {
        "form": form,
        "type": graph.type_names[head // 2],
        "body": [graph.type_names[step // 2] for step in body.tolist()],
        "forward": [step % 2 == 0 for step in body.tolist()],
        "support": support,
        "cases": cases,
        "confidence": support / cases,
    }

    def case(pair: Numbers) -> Part:
        ends = [Relationships("FROM", pair[:1]), Relationships("TO", pair[1:])]
        return Part(kind="RuleCase", properties={"name": " → ".join(graph.names[pair])}, relationships=ends)

    return Pattern(
        kind="Rule",
        name=name,
        score=float(wilson_interval(support, cases)[0]),
        detail=f"It holds in {support:,} of {cases:,} cases.",
        properties=properties,
        relationships=[
            Relationships("EXAMPLE", [case(pair) for pair in examples]),
            Relationships("EXCEPTION", [case(pair) for pair in exceptions]),
        ],
        record=properties
        | {"examples": graph.ids[examples].tolist(), "exceptions": graph.ids[exceptions].tolist()},
    )
