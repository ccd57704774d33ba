"""Graphs for the tests of links, and a reader that counts what a reason claims."""

import random
import re
from collections import defaultdict

from graphlode.graphdb.model.assemble import assemble
from graphlode.graphdb.model.selection import Selection, View
from tests.support import edge_batches

NODE = "“[^”]+”"
ARROW = "(?:–[a-z ]+→|←[a-z ]+–)"
# How reasons may put each type of these graphs.
PHRASES = {
    "IN": "is in|are in",
    "LIKES": "likes|like",
    "KNOWS": "knows|know",
    "LIVES_IN": "lives in|live in",
    "VOTES_IN": "votes in|vote in",
    "LINKS_TO": "links to|link to",
    "BE": "has be|have be|has as be",
    "CO": "has co|have co|has as co",
}
VERBS = {verb: kind for kind, verbs in PHRASES.items() for verb in verbs.split("|")}
VERB = f"(?:{'|'.join(VERBS)})"
STEP = f"{VERB} {NODE}|{NODE} {VERB}"


def society(seed, people=240):
    """Clubs with their own likes and towns, friends who mostly answer, and lands that follow from towns."""
    draw = random.Random(seed)
    edges = {(f"town{t}", "IN", f"land{t // 2}") for t in range(12)}
    for p in range(people):
        club, person = p % 12, f"p{p}"
        edges |= {(person, "LIKES", f"thing{club * 6 + i}") for i in range(8) if draw.random() < 1 - i / 12}
        edges |= {(person, "LIKES", f"thing{draw.randrange(80)}"), (person, "LIVES_IN", f"town{club}")}
        edges.add((person, "VOTES_IN", f"land{club // 2}"))
        friend = f"p{draw.randrange(people)}"
        edges |= {(person, "KNOWS", friend), *[(friend, "KNOWS", person)] * (draw.random() < 0.9)}
    return sorted(edge for edge in edges if edge[0] != edge[2])


def random_links(seed, nodes=25, links=120):
    """With hubs, self-links and up to three types."""
    draw, kinds = random.Random(seed), ["LINKS_TO", "BE", "CO"][: 1 + seed % 3]
    ends = ((draw.randrange(nodes), int(nodes * draw.random() ** 2)) for _ in range(links))
    return sorted({(f"n{source:02}", draw.choice(kinds), f"n{target:02}") for source, target in ends})


def graph_of(edges):
    return assemble(edge_batches(edges), Selection("test"), View())


def triple(link):
    return link["source"], link["type"], link["target"]


class Checker:
    """Reads a reason as a person would. A step is whether it runs forward, a type, and where it leads."""

    def __init__(self, edges):
        self.edges = {edge for edge in edges if edge[0] != edge[2]}
        self.has, self.holders, self.joined = defaultdict(set), defaultdict(set), {}
        for source, kind, target in self.edges:
            for node, step in ((source, (True, kind, target)), (target, (False, kind, source))):
                self.has[node].add(step)
                self.holders[step].add(node)

    def check(self, links):
        """Returns the bases that were met."""
        for link in links:
            text = re.sub(r"(?<=\d),(?=\d{3})|^Weak evidence: ", "", link["reason"])
            getattr(self, link["basis"])(link, text)
        return {link["basis"] for link in links}

    def pairs(self, shape):
        """The ends of all simple paths whose steps have some directions and types."""
        if shape not in self.joined:
            paths = [(node,) for node in self.has]
            for step in shape:
                paths = [
                    (*p, s[2]) for p in paths for s in self.has[p[-1]] if s[:2] == step and s[2] not in p
                ]
            self.joined[shape] = {(path[0], path[-1]) for path in paths}
        return self.joined[shape]

    def path(self, link, text):
        path, whole, cases, support, kind = re.fullmatch(
            rf"({NODE}(?: {ARROW} {NODE})+)\. Of (the|a sample of) (\d+) pairs that are joined like this, "
            r"(\d+) ha(?:s|ve) –(.+)→ too\.",
            text,
        ).groups()
        nodes = re.findall("“(.+?)”", path)
        shape = tuple((arrow[-1] == "→", _type(arrow[1:-1])) for arrow in re.findall(ARROW, path))
        assert (nodes[0], _type(kind), nodes[-1]) == triple(link)
        assert nodes[1:-1] == link["supported_by"]
        assert all((*step, b) in self.has[a] for a, step, b in zip(nodes, shape, nodes[1:], strict=False))
        assert (link["basis"] == "pair") == (len(shape) == 1)
        pairs = self.pairs(shape)
        linked = sum((a, link["type"], b) in self.edges for a, b in pairs)
        if whole == "the":
            assert (int(cases), int(support)) == (len(pairs), linked)
        assert 0 < int(support) <= linked
        assert int(cases) - int(support) <= len(pairs) - linked

    pair = path

    def concept(self, link, text):
        support, others = re.fullmatch(r"(\d+) of the (\d+) other members of .+ this link\.", text).groups()
        members = link["supported_by"]
        assert link["source"] in members
        assert int(others) == len(members) - 1
        assert int(support) == sum((m, link["type"], link["target"]) in self.edges for m in members) > 0
        assert link["confidence"] <= int(support) / len(members)

    def rule(self, link, text):
        lead, claim = re.fullmatch(r"(.+?”)\. (.+)\.", text.replace("also ", "")).groups()
        claim = re.sub("[Tt]he only other one", "1 of the 1 other nodes", claim)
        group = rf"the (\d+) other [a-z ]+? that ({STEP})"
        lacked, support, (cases, premise) = _some_have(claim, group)
        premise, (source, given, target) = _step(premise), _clause(lead)
        node = source if premise[0] else target
        assert _link(node, premise) == (source, given, target) in self.edges
        assert _link(node, lacked) == triple(link)
        others = self.holders[premise] - {node}
        both = others & self.holders[lacked]
        assert (int(cases), support) == (len(others), len(both))
        assert both
        assert link["supported_by"][0] == premise[2]
        assert set(link["supported_by"][1:]) <= both

    def peers(self, link, text):
        lead, how, shared, own, node = re.fullmatch(
            r"(.+), (and|which) shares (\d+) of the (\d+) links of “(.+)”\.",
            text.replace("the only link", "1 of the 1 links"),
        ).groups()
        source, kind, target = _clause(lead)
        peer, lacked = (source, (True, kind, target)) if how == "and" else (target, (False, kind, source))
        assert link["supported_by"] == [peer] != [node]
        assert lacked in self.has[peer]
        assert _link(node, lacked) == triple(link)
        assert (int(shared), int(own)) == (len(self.has[node] & self.has[peer]), len(self.has[node]))

    def popularity(self, link, text):
        if text != "no rule or similar node was found for this link.":
            step, some, (total,) = _some_have(text[:-1], r"the (\d+) [a-z ]+? with such a link")
            assert step[1:] == (link["type"], link["target" if step[0] else "source"])
            assert some == len(self.holders[step])
            assert int(total) == len({e[0 if step[0] else 2] for e in self.edges if e[1] == link["type"]})


def _some_have(claim, group):
    """The step that so many of a group have, their number, and what the pattern of the group captures."""
    if found := re.fullmatch(rf"({NODE} {VERB}) (\d+) of {group}", claim):
        return _step(found[1]), int(found[2]), found.groups()[2:]
    some, *captured, step = re.fullmatch(rf"(\d+) of {group} ({VERB} {NODE})", claim).groups()
    return _step(step), int(some), captured


def _step(words):
    """“likes “x”” leads forward to x, and ““x” likes” back to it."""
    (node,) = re.findall("“(.+)”", words)
    return words[-1] == "”", VERBS[re.sub(NODE, "", words).strip()], node


def _clause(words):
    source, verb, target = re.fullmatch(rf"“(.+)” ({VERB}) “(.+)”", words).groups()
    return source, VERBS[verb], target


def _type(words):
    return words.upper().replace(" ", "_")


def _link(node, step):
    forward, kind, other = step
    return (node, kind, other) if forward else (other, kind, node)
