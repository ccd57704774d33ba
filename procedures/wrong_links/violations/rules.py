"""Links that end elsewhere than a path, or another link of their source, says."""

import polars as pl

from graphlode.procedures.constraints.api import Candidate, Determines, Equal, Step
from graphlode.procedures.wrong_links.explanation import Explanation, Link, Suspects
from graphlode.procedures.wrong_links.violations.view import (
    FEWEST_CASES,
    RULE_ERRORS,
    LinkView,
    Lookup,
    error_probability,
)


def against_path(view: LinkView, rule: Equal, candidate: Candidate, probability: Lookup) -> Suspects:
    """The explanation's nodes are the path to the expected target."""
    keys, source, _ = view.links(rule.value.steps[0], candidate.outcome.edges)
    ways = (
        view.data.values(rule.of, rule.given)
        .sort("node", "via", "end")
        .unique("node", keep="first", maintain_order=True)
    )
    ways = ways[ways["node"].to_numpy().searchsorted(source)]
    # Where many paths through one node go astray, that node's own link is more likely at fault.
    sharing = ways.select(pl.len().over("via")).to_series().to_numpy() if len(rule.given.steps) > 1 else 1
    trust = (1 - probability(view.keys(ways["edge"].to_numpy()))) / sharing
    others, agreeing = candidate.outcome.trials - 1, candidate.outcome.trials - candidate.outcome.faults

    def explain(link: Link) -> Explanation:
        way = ways.row(int(source.searchsorted(link.source)), named=True)
        nodes = [way["via"], way["end"]][: len(rule.given.steps)]
        premise = ", which has ".join(
            _step_words(view, *pair) for pair in zip(rule.given.steps, nodes, strict=True)
        )
        text = (
            f"A broken rule: {view.words.node(link.source)} has {premise}. Of the {others:,} other "
            f"“{view.words.type(link.type)}” links from nodes with such a path, "
            f"{agreeing:,} end where it does."
        )
        other = link._replace(target=way["end"]) if way["end"] != link.source else None
        return Explanation("rule", text, nodes, other)

    return Suspects(keys, error_probability(RULE_ERRORS, candidate.rate) * trust, explain)


def outvoted(view: LinkView, rule: Determines, probability: Lookup) -> Suspects:
    """The explanation's nodes are the premise's node, the expected target, and examples."""
    cases = rule.table(view.data).sort("node").with_columns(most=pl.col("votes").max().over("given"))
    usual = cases.filter(
        pl.col("votes") == pl.col("most"),
        pl.col("most") >= FEWEST_CASES,
        pl.col("most") >= 0.9 * (pl.col("size") - 1),
    )
    broken = (
        cases.filter(pl.col("votes") < pl.col("most"), pl.col("node") != pl.col("end"))
        .join(usual, on="given", how="semi")
        .sort("node")
    )
    premises = broken.select("node").join(
        view.data.values(rule.of, rule.given), on="node", maintain_order="left"
    )
    rate = broken.select((pl.col("size") - pl.col("most")) / (pl.col("size") + 1)).to_series().to_numpy()

    def explain(link: Link) -> Explanation:
        own, words = broken.row(int(broken["node"].search_sorted(link.source)), named=True), view.words
        peers = usual.filter(given=own["given"])
        expected = peers["end"][0]
        text = (
            f"A broken rule: {words.node(link.source)} has "
            f"{_step_words(view, rule.given.steps[0], own['given'])}. "
            f"Of the {own['size'] - 1:,} other “{words.type(link.type)}” links from nodes with such a link, "
            f"{own['most']:,} end at {words.node(expected)}."
        )
        nodes = list(dict.fromkeys([own["given"], expected, *peers["node"][:3]]))
        return Explanation(
            "rule", text, nodes, link._replace(target=expected) if expected != link.source else None
        )

    trust = 1 - probability(view.keys(premises["edge"].to_numpy()))
    return Suspects(
        view.keys(broken["edge"].to_numpy()), error_probability(RULE_ERRORS, rate) * trust, explain
    )


def _step_words(view: LinkView, step: Step, node: int) -> str:
    kind = view.words.type(view.graph.type_names.index(step.type))
    return f"a link “{kind}” {'from' if step.backward else 'to'} {view.words.node(node)}"
