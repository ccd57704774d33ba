"""Graphs as tables of edges, and in the formats of other graph tools."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from graphlode.loaders.declaration import Loader
from graphlode.loaders.files.options import NumberOptions

Column = Annotated[str | None, BeforeValidator(lambda value: str(value) if type(value) is int else value)]


class EdgeOptions(NumberOptions):
    source: Column = Field(None, description="The column of sources: its name, or its position from 1.")
    target: Column = Field(None, description="The column of targets: its name, or its position from 1.")
    type_column: Column = Field(
        None, description="The column of edge types: its name, its position from 1, or `none`."
    )
    undirected: bool = Field(False, description="Let every edge count in both directions.")
    source_label: str | None = Field(None, description="The sources' label. Their ids become `LABEL:id`.")
    target_label: str | None = Field(None, description="The targets' label. Their ids become `LABEL:id`.")
    shared_ids: Literal["yes", "no"] | None = Field(
        None, description="Whether an id is the same node in every column. Detected by default."
    )
    nodes: str | None = Field(None, description="A table of nodes: `id`, and `name`, `label` or properties.")
    node_id: str | None = Field(None, description="The column of ids in the table of nodes.")
    header: Literal["yes", "no"] | None = Field(
        None, description="Whether the first row is a header. Detected by default."
    )
    hashtags: Literal["yes", "no"] | None = Field(
        None, description="Whether lines that begin like `#word` are rows, not comments. Detected by default."
    )
    rows: Literal["edges", "adjacency", "groups", "sif", "metis", "multiline"] | None = Field(
        None, description="What a line of text is, such as `adjacency`. Detected by default."
    )

    @property
    def hashtags_are_rows(self) -> bool | None:
        return self.hashtags == "yes" if self.hashtags else None


LOADER = Loader(
    name="edges",
    summary="Tables of edges (CSV, xlsx, Parquet), JSON, GraphML, GEXF, Pajek, OBO and other graph files.",
    options=EdgeOptions,
    function="graphlode.loaders.edges.read:read",
)
