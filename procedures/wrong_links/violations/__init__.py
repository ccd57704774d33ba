"""The links that break constraints, each with the probability that it is the one at fault.

`constraints` finds what nearly always holds. A violation often involves several links, such as two
birthplaces or the links of a cycle, and the least supported of them gets most of the blame.
"""

from collections.abc import Iterator

from graphlode.procedures.constraints import api as constraints
from graphlode.procedures.constraints.api import (
    Candidate,
    Cardinality,
    Determines,
    EndLabels,
    Equal,
    NoCycles,
    Step,
)
from graphlode.procedures.links.api import Evidence
from graphlode.procedures.shared.types import Floats, Longs
from graphlode.procedures.work import Work
from graphlode.procedures.wrong_links.explanation import Suspects
from graphlode.procedures.wrong_links.violations.cycles import cycles
from graphlode.procedures.wrong_links.violations.kinds import Kinds
from graphlode.procedures.wrong_links.violations.rivals import blame, second_values
from graphlode.procedures.wrong_links.violations.rules import against_path, outvoted
from graphlode.procedures.wrong_links.violations.view import FEWEST_CASES, LinkView, Lookup

# The largest share of a type's sources, and of its targets, that have several links if one is the rule. In a
# sparse graph most targets have one link of any type, so they are held to more.
SEVERAL = (0.2, 0.02)


class Violations:
    """The constraints on a graph's relationships, as evidence against single links.

    Attributes:
        checked: How many constraints were found.
        kinds: What each type joins.
        broken: Those that `mine constraints` would list as broken, the surest first.
    """

    def __init__(self, evidence: Evidence, work: Work) -> None:
        self._view = view = LinkView(evidence)
        graph = view.graph
        found = constraints.search(view.data, work, within_classes=False)
        self._upward = {
            graph.type_names[x // 2]: Step(graph.type_names[x // 2], bool(x % 2))
            for x in evidence.hierarchy.relations
        }
        others = {x for x, kind in graph.profile.types.items() if kind.hierarchy and x not in self._upward}
        found = [x for x in found if not isinstance(x.constraint, NoCycles) or x.constraint.of.type in others]
        self._known = [Candidate.of(NoCycles(Step(name)), view.data) for name in self._upward]
        self._found = [x for x in found if x.outcome.trials > FEWEST_CASES]
        groups = constraints.groups_of(
            [x for x in self._found if len(x.outcome.edges) and x.score], graph.node_count, 0.5
        )
        self.checked = len(self._found) + len(self._known)
        self.broken = [group.lead for group in groups]
        # A triangle of paths is broken from each corner, and only the finding's lead names the link at fault.
        self._echoes = [x for group in groups for x in group.related if _types(x) == _types(group.lead)]
        self.kinds = Kinds(view, self._found)

    def of_structure(self, log_odds: Lookup) -> Iterator[Suspects]:
        """Cycles, wrong kinds and second values, the most specific first. `log_odds` are of being false."""
        broken = [x for x in (*self._known, *self._found) if len(x.outcome.edges)]
        for candidate in broken:
            if isinstance(rule := candidate.constraint, NoCycles):
                name = rule.of.type
                upward = self._upward.get(name) or Step(name, not self._view.graph.profile.types[name].upward)
                yield cycles(self._view, upward, candidate, log_odds, known=name in self._upward)
        for candidate in broken:
            if isinstance(rule := candidate.constraint, EndLabels):
                yield self.kinds.suspects(rule, candidate)
        for rule, candidate in self._single_valued():
            yield second_values(self._view, rule.step, candidate, log_odds)

    def of_rules(self, probability: Lookup) -> Iterator[Suspects]:
        """Links that end elsewhere than another link says. `probability` is that of being false."""
        for candidate in self._found:
            rule = candidate.constraint
            if isinstance(rule, Equal | Determines) and not (
                candidate.holds or rule.value.steps[0].backward or candidate in self._echoes
            ):
                yield (
                    against_path(self._view, rule, candidate, probability)
                    if isinstance(rule, Equal)
                    else outvoted(self._view, rule, probability)
                )

    def rivalry(self, log_odds: Lookup) -> Iterator[tuple[Longs, Floats]]:
        """The keys of links that are rival values, and each one's probability of not being the true one."""
        for rule, candidate in self._single_valued():
            keys, node, _ = self._view.links(rule.step, candidate.outcome.edges)
            yield keys, blame(node, log_odds(keys))

    def _single_valued(self) -> Iterator[tuple[Cardinality, Candidate]]:
        for candidate in self._found:
            rule = candidate.constraint
            if not (isinstance(rule, Cardinality) and rule.most == 1 and len(candidate.outcome.edges)):
                continue
            if candidate.violations - 1 <= SEVERAL[rule.step.backward] * candidate.cases:
                yield rule, candidate


def _types(candidate: Candidate) -> object:
    """The types of the paths that must agree; for another constraint, something of its own."""
    rule = candidate.constraint
    return {step.type for step in (*rule.value.steps, *rule.given.steps)} if isinstance(rule, Equal) else rule
