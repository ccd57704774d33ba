"""Links with an end of the wrong kind, or whose ends would both be right the other way round."""

from dataclasses import replace
from functools import cache

import numpy as np

from graphlode.procedures.constraints.api import Candidate, EndLabels, Step
from graphlode.procedures.wrong_links.explanation import Explanation, Link, Suspects
from graphlode.procedures.wrong_links.violations.view import ERRORS, ROLE_ERRORS, LinkView, error_probability


class Kinds:
    """The constraints on what each type joins."""

    def __init__(self, view: LinkView, found: list[Candidate]) -> None:
        self._view = view
        self._ends: dict[tuple[int, bool], list[EndLabels]] = {}
        for candidate in found:
            if isinstance(rule := candidate.constraint, EndLabels):
                self._ends.setdefault((view.graph.type_names.index(rule.of.type), rule.at_target), []).append(
                    rule
                )
        self._misfits = cache(lambda rule: rule.misfits(view.data))

    def is_misfit(self, node: int, edge_type: int, at_target: bool) -> bool:
        """Whether the node would be of the wrong kind at that end of a link."""
        return any(self._misfits(rule)[node] for rule in self._ends.get((edge_type, at_target), ()))

    def suits(self, node: int, edge_type: int, at_target: bool) -> bool:
        """Whether the node is no misfit at that end, and is known to belong there."""
        declared = any(not rule.by_role for rule in self._ends.get((edge_type, at_target), ()))
        linked = len(self._view.triples.ends(node, 2 * edge_type + at_target)) > 0
        return (declared or linked) and not self.is_misfit(node, edge_type, at_target)

    def _is_reversed(self, misfit: int, other: int, edge_type: int, at_target: bool) -> bool:
        """Whether neither end is a misfit once they are swapped, and something else speaks for the swap."""
        for node, end in ((misfit, not at_target), (other, at_target)):
            for rule in self._ends.get((edge_type, end), ()):
                # The link itself gives each of its ends a role, which the swap takes away.
                among = tuple(x for x in rule.among if not (x.step and x.step.type == rule.of.type))
                if (among or not rule.among) and self._misfits(replace(rule, among=among))[node]:
                    return False
        return self.suits(misfit, edge_type, not at_target) or self.is_misfit(other, edge_type, not at_target)

    def suspects(self, rule: EndLabels, candidate: Candidate) -> Suspects:
        step, words = Step(rule.of.type, rule.at_target), self._view.words
        keys, node, _ = self._view.links(step, candidate.outcome.edges)
        degree, trials, faults = (
            self._view.data.degree(step),
            candidate.outcome.trials,
            candidate.outcome.faults,
        )
        usual = [
            x
            for x in np.argsort(-degree, kind="stable")[:20].tolist()
            if degree[x] and not self._misfits(rule)[x]
        ]

        def explain(link: Link) -> Explanation:
            end, other = (link.target, link.source) if rule.at_target else (link.source, link.target)
            text = (
                f"{words.node(end)} is {rule.kind_of(self._view.data, end, quoted=True)}. Of the {trials:,} "
                f"“{words.type(link.type)}” links, {trials - faults:,} "
                f"{'end' if rule.at_target else 'start'} "
                f"at {rule.expected(quoted=True)}."
            )
            if self._is_reversed(end, other, link.type, rule.at_target):
                return Explanation(
                    "reversed",
                    f"Reversed: {text} The other way round, both ends fit.",
                    usual[:3],
                    link.reversed(),
                )
            return Explanation(
                "kind", f"A {'target' if rule.at_target else 'source'} of the wrong kind: {text}", usual[:3]
            )

        # The more such links a node has, the less likely it is that all are false.
        probability = (
            error_probability(ROLE_ERRORS if rule.by_role else ERRORS, candidate.rate) / degree[node]
        )
        return Suspects(keys, probability, explain)
