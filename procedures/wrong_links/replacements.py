"""What a wrong link probably should have been."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from graphlode.graphdb.base.wording import percent
from graphlode.procedures.links.api import Evidence, FeatureTable, Links, Questions, Table, sliced
from graphlode.procedures.shared.types import Flag
from graphlode.procedures.work import Work
from graphlode.procedures.wrong_links.explanation import Explanation, Link
from graphlode.procedures.wrong_links.violations.kinds import Kinds

# The least confidence of a rule that calls for a replacement. A namesake needs less.
LIKELY, LIKELY_NAMESAKE = 0.6, 0.2
# It must also be this many times that of any rule for the link itself.
BETTER = 2
CANDIDATES = 5
MOST_NAMESAKES = 20

Offer = tuple[int, Link, float]


class Replacements:
    """What a constraint calls for comes first, and for an end of the wrong kind a namesake of the right one.

    Other candidates need a rule that calls for them: the reverse, a namesake of the target, and for a
    source's only link of a type, its likeliest other targets.
    """

    def __init__(self, evidence: Evidence, kinds: Kinds, turned_down: set[Link]) -> None:
        self._evidence, self._triples, self._kinds = evidence, evidence.triples, kinds
        self._turned_down = turned_down

    def added(self, links: list[Link], explanations: list[Explanation], work: Work) -> list[Explanation]:
        """The explanations of some links, with the replacements that are likely and open."""
        chosen = [self._evident(*pair) for pair in zip(links, explanations, strict=True)]
        asked = [
            i for i, explanation in enumerate(explanations) if not (chosen[i] or explanation.replacement)
        ]
        suspects = [links[i] for i in asked]
        own = self._confidences(suspects, work)
        offers = [*self._variants(suspects, work), *self._other_targets(suspects, work)]
        explanations = list(explanations)
        for place, other, confidence in sorted(offers, key=lambda offer: -offer[2]):
            i = asked[place]
            if chosen[i] is None and confidence >= BETTER * own[place] and self._is_open(other):
                chosen[i] = other
                if other == links[i].reversed():
                    explanations[i] = self._as_reversed(explanations[i], other, confidence)
        return [x._replace(replacement=other) for x, other in zip(explanations, chosen, strict=True)]

    def _evident(self, link: Link, explanation: Explanation) -> Link | None:
        candidates = [explanation.replacement] if explanation.replacement else []
        if explanation.basis == "kind":
            for back, end in ((False, link.target), (True, link.source)):
                namesakes = self._with_namesakes(link, back=back)
                if namesakes and self._kinds.is_misfit(end, link.type, not back):
                    candidates += namesakes
        return next(filter(self._is_open, candidates), None)

    def _variants(self, links: list[Link], work: Work) -> Iterator[Offer]:
        variants = []
        for place, link in enumerate(links):
            variants += [(place, other, LIKELY_NAMESAKE) for other in self._with_namesakes(link, back=False)]
            if self._directed[link.type]:
                variants.append((place, link.reversed(), LIKELY))
        confidences = self._confidences([other for _, other, _ in variants], work).tolist()
        for (place, other, least), confidence in zip(variants, confidences, strict=True):
            if confidence >= least:
                yield place, other, confidence

    def _other_targets(self, links: list[Link], work: Work) -> Iterator[Offer]:
        source, edge_type, _ = _columns(links)
        alone = np.flatnonzero(self._triples.degree(source, 2 * edge_type) == 1)
        questions = Questions(source[alone], 2 * edge_type[alone])
        slices = sliced(questions)
        found = work.map(
            _candidates, self._evidence, [questions.take(x) for x in slices], "Finding replacements"
        )
        for rows, measures in zip(slices, found, strict=False):
            confidence = _confidence(measures)
            for i in np.flatnonzero(confidence >= LIKELY):
                place = int(alone[rows[measures.question[i]]])
                yield place, links[place]._replace(target=int(measures.answer[i])), float(confidence[i])

    def _confidences(self, links: list[Link], work: Work) -> Table:
        """0 for those that time ran out for."""
        measures, confidences = (
            self._evidence.measure(_columns(links), work),
            np.zeros(len(links), np.float32),
        )
        confidences[measures.question] = _confidence(measures)
        return confidences

    def _with_namesakes(self, link: Link, *, back: bool) -> list[Link]:
        """The link with each namesake of one end that suits its place, best known first."""
        node, relation = (link.source, 2 * link.type) if back else (link.target, 2 * link.type + 1)
        others = self._namesakes.get(_plain(self._triples.graph.names[node]), [])
        if not 1 < len(others) <= MOST_NAMESAKES:
            return []
        others = [
            x
            for x in others
            if x not in (link.source, link.target) and self._kinds.suits(x, link.type, not back)
        ]
        others.sort(key=lambda other: -len(self._triples.ends(other, relation)))
        return [link.with_end(other, back=back) for other in others]

    def _as_reversed(self, explanation: Explanation, reverse: Link, confidence: float) -> Explanation:
        words = self._evidence.words
        text = (
            f"Reversed: a rule with a confidence of {percent(confidence)} calls for a link "
            f"“{words.type(reverse.type)}” from {words.node(reverse.source)} to "
            f"{words.node(reverse.target)}."
        )
        return Explanation("reversed", text, []) if explanation.basis == "unsupported" else explanation

    def _is_open(self, link: Link) -> bool:
        return link not in self._turned_down and link.target not in self._triples.ends(
            link.source, 2 * link.type
        )

    @cached_property
    def _directed(self) -> list[bool]:
        """For each type, whether its sources can be targets, and yet its direction means something."""
        graph = self._triples.graph
        return [
            graph.profile.types[name].chains and not graph.profile.types[name].symmetric
            for name in graph.type_names
        ]

    @cached_property
    def _namesakes(self) -> dict[str, list[int]]:
        nodes = defaultdict(list)
        for node, name in enumerate(self._triples.graph.names):
            nodes[_plain(name)].append(node)
        return nodes


def _plain(name: str) -> str:
    """A name without what tells it from its namesakes.

    >>> _plain("Paris, Texas"), _plain("Paris_(film)"), _plain("PARIS"), _plain("1,2-Ethanediol")
    ('paris', 'paris', 'paris', '1,2-ethanediol')
    """
    return re.split(r",[ _]|[ _]\(", name, maxsplit=1)[0].casefold()


def _columns(links: list[Link]) -> Links:
    return Links(*np.array(links, np.int32).reshape(-1, 3).T.copy())


def _confidence(measures: FeatureTable) -> Table:
    """Of the best rule for each link. A rule that starts from a known answer may start from the wrong one."""
    by_aspect = np.where(measures["rules.first"] > measures["rules.same"], measures["rules.first"], 0)
    confidence: Table = np.maximum(measures["paths.first"], by_aspect)
    return confidence


def _candidates(evidence: Evidence, questions: Questions, stop: Flag) -> FeatureTable:
    return evidence.candidates(questions, CANDIDATES, stop)
