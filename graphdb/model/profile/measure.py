"""Measuring the profile of a subgraph, which may be a sample."""

from dataclasses import replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from graphlode.graphdb.model.identity import NO_LABEL, Caption
from graphlode.graphdb.model.profile import Ends, LabelProfile, Profile, TypeProfile
from graphlode.graphdb.model.profile.connectors import is_connector
from graphlode.graphdb.model.profile.properties import property_profiles, time_property
from graphlode.graphdb.model.profile.types import links_of, type_profile
from graphlode.graphdb.model.subgraph import Subgraph


def measure(graph: Subgraph) -> Profile:
    """The profile, with the properties that the graph was read with."""
    share = graph.sampled or 1.0
    complete = np.ones(graph.node_count, np.bool_)
    if graph.sampled:
        complete = graph.nodes["id"].is_in(list(graph.members or ())).to_numpy()
    rows = _rows_by_label(graph)
    counts = {name: max(round(complete[own].sum() / share), len(own)) for name, own in rows.items()}
    rows = {name: rows[name] for name in sorted(rows, key=lambda name: (-counts[name], name))}
    types = _types(graph, rows, complete, share)
    labels = {name: _label(graph, name, own, counts[name], types) for name, own in rows.items()}
    relationships = sum(kind.count for kind in types.values())
    return Profile(round(complete.sum() / share), relationships, labels, types, graph.sampled)


def main_labels(graph: Subgraph) -> tuple[list[str], NDArray[np.int64]]:
    """The labels' names, and for each node the place among them of the one that `Ends` counts it under."""
    rows = _rows_by_label(graph)
    return _main_labels(graph, {name: rows[name] for name in graph.profile.labels})


def _main_labels(graph: Subgraph, rows: dict[str, NDArray[np.uint32]]) -> tuple[list[str], NDArray[np.int64]]:
    names = sorted(rows, key=lambda name: len(rows[name]) == graph.node_count)
    main_label = np.zeros(graph.node_count, np.int64)
    for number, name in reversed(list(enumerate(names))):
        main_label[rows[name]] = number
    return names, main_label


def _rows_by_label(graph: Subgraph) -> dict[str, NDArray[np.uint32]]:
    pairs = graph.nodes.select("labels").with_row_index().explode("labels", empty_as_null=True)
    groups = pairs.with_columns(pl.col("labels").fill_null(NO_LABEL)).partition_by("labels", as_dict=True)
    return {name: group["index"].to_numpy() for (name,), group in groups.items()}


def _label(
    graph: Subgraph, name: str, rows: NDArray[np.uint32], count: int, types: dict[str, TypeProfile]
) -> LabelProfile:
    table = graph.node_attributes[rows] if graph.node_attributes.width else pl.DataFrame()
    properties = property_profiles(table)
    if graph.identity is None:
        key, caption = ["id"], ["name"]
        wordy = graph.nodes["name"].gather(rows[:1000]).str.contains(r"^\D*\p{L}\D*$")
        named = 2 * wordy.sum() > len(wordy)
    else:
        # A label without a key or a caption of its own may share its nodes with one that has them.
        labels, identity = (name, *graph.nodes["labels"][int(rows[0])]), graph.identity
        key = next((list(identity.keys[x]) for x in labels if x in identity.keys), [])
        chosen = next((identity.captions[x] for x in labels if x in identity.captions), Caption())
        caption, named = list(chosen.properties), bool(chosen) and not chosen.with_label
    label = LabelProfile(count, key, caption, False, time_property(table, properties), properties)
    return replace(label, connector=is_connector(name, label, named, types))


def _types(
    graph: Subgraph, rows: dict[str, NDArray[np.uint32]], complete: NDArray[np.bool_], share: float
) -> dict[str, TypeProfile]:
    """`rows` has the commonest label first. An edge is in a sample if either of its ends was drawn."""
    names, main_label = _main_labels(graph, rows)
    small = graph.edge_type.astype(np.min_scalar_type(len(graph.type_names)))  # These sort in linear time.
    sizes = np.bincount(graph.edge_type, minlength=len(graph.type_names))
    by_type = np.split(np.argsort(small, kind="stable"), np.cumsum(sizes)[:-1])
    edge_share = 1 - (1 - share) ** 2
    onward = np.bincount(graph.source, minlength=graph.node_count) > 0
    types = {}
    for name, edges in zip(graph.type_names, by_type, strict=False):
        source, target = graph.source[edges], graph.target[edges]
        pairs = pl.DataFrame(
            {"source": main_label[source], "target": main_label[target], "onward": onward[target]}
        )
        pairs = pairs.group_by("source", "target").agg(pl.len(), pl.col("onward").sum())
        ends = [
            Ends(names[a], names[b], round(count / edge_share), round(going_on / edge_share))
            for a, b, count, going_on in pairs.sort(-pl.col("len").cast(pl.Int64), "source", "target").rows()
        ] or [Ends(NO_LABEL, NO_LABEL, 0)]
        kind = type_profile(name, links_of(source, target, complete), ends, graph.undirected.get(name))
        table = graph.edge_attributes[edges] if graph.edge_attributes.width else pl.DataFrame()
        properties = property_profiles(table)
        types[name] = replace(
            kind,
            pairs=round(kind.pairs / edge_share),
            sources=round(kind.sources / share),
            targets=round(kind.targets / share),
            time_property=time_property(table, properties),
            properties=properties,
        )
    return dict(sorted(types.items(), key=lambda item: -item[1].count))
