"""The method of `Connection` that mines."""

from typing import Any

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.model.selection import WHOLE_DATABASE, Selection
from graphlode.procedures.runner import run_on_database
from graphlode.python import files
from graphlode.python.base import Connected
from graphlode.python.files import NameList
from graphlode.python.results import Result


class Mining(Connected):
    def mine(
        self,
        procedure: str,
        graph: str = WHOLE_DATABASE,
        *,
        labels: NameList = (),
        types: NameList = (),
        through: NameList = (),
        cypher: str | None = None,
        within: str | None = None,
        among: NameList = (),
        key: NameList = (),
        caption: NameList = (),
        undirected: NameList | bool = (),
        directed: NameList = (),
        allow_incomplete: bool = False,
        write: bool = True,
        keep: bool = False,
        scheduler: str | None = None,
        control: Control | None = None,
        **parameters: Any,
    ) -> Result:
        """Pull a graph, mine it, and write the patterns back.

        Args:
            procedure: What to find, such as `concepts` or `links`.
            graph: A loaded graph, or the name under which results on your own data are filed. With no
                other choice, all that it stands for is mined: by default, all of your own data.
            labels: Only nodes with one of these labels.
            types: Only edges of these types.
            through: Mine the paths across nodes with these labels as direct links.
            cypher: A read-only query whose rows are the edges: `source`, `target` and optionally `type`.
            within: Only the members of the stored pattern with this id, which is `RUN-RANK`.
            among: Only these nodes, by id or unique name.
            key: What identifies your own nodes, as `Label.property`.
            caption: What people read for your own nodes, as `Label.property`.
            undirected: The types whose direction means nothing, or `True` for all.
            directed: The types whose direction counts, though they look symmetric.
            allow_incomplete: Mine a graph whose load did not finish.
            write: Whether to store the run. Without that, read access is enough.
            keep: Keep the procedure's earlier runs on the graph, which are otherwise replaced.
            scheduler: The address of a Dask cluster to mine on.
            control: Follows or cancels the run.
            parameters: The procedure's parameters, as on the command line but with underscores.

        Examples:
            >>> any("Bee" in concept["members"] for concept in lode.mine("concepts", "animals"))
            True
        """
        selection = Selection(
            graph,
            labels,
            types,
            through=through,
            cypher=cypher,
            within=within,
            among=among,
            key=key,
            caption=caption,
            undirected=undirected,
            directed=directed,
            allow_incomplete=allow_incomplete,
        )
        request = files.make_request(procedure, parameters, selection, scheduler)
        return Result.of(
            run_on_database(self._database, request, control or Control(), write=write, keep=keep)
        )
