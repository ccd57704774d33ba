"""A simulated curator, who knows a later release and judges the best open links in rounds."""

from dataclasses import replace

import polars as pl

from benchmarks.hidden_links import LINK, graph_of, marked
from graphlode.graphdb.model.subgraph import DECISION_COLUMNS
from graphlode.procedures.links import LinkParameters
from graphlode.procedures.links.building import model_of
from graphlode.procedures.links.ranking import rank_links
from graphlode.procedures.work import Work


def true_links_found(
    shown: pl.DataFrame, later: pl.DataFrame, parameters: LinkParameters, rounds: int, verdicts: int
) -> int:
    """Links are ranked again before each round of so many verdicts, and accepted ones join the graph."""
    decided = DECISION_COLUMNS.to_frame()
    for _ in range(rounds):
        links = pl.concat([shown, decided.filter(verdict="accept").select(LINK)], how="diagonal")
        graph = replace(graph_of(links, parameters), decisions=decided)
        work = Work()
        best = rank_links(model_of(graph, parameters, work), parameters, work).links.links
        columns = graph.nodes["id"], pl.Series(graph.type_names), graph.nodes["id"]
        ranking = pl.DataFrame(
            {x: names.gather(n[:verdicts]) for x, names, n in zip(LINK, columns, best, strict=True)}
        )
        verdict = pl.when(pl.col("found") > 0).then(pl.lit("accept")).otherwise(pl.lit("reject"))
        judged = marked(ranking, later).select(*LINK, verdict=verdict, kind=pl.lit("MissingLink"))
        decided = pl.concat([decided, judged], how="diagonal")
    return decided.filter(verdict="accept").height
