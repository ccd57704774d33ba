"""What other procedures may use of `plexes`."""

from graphlode.procedures.plexes.mine import mine
from graphlode.procedures.plexes.search import PlexSearch
from graphlode.procedures.plexes.workspace import Limits

__all__ = ["Limits", "PlexSearch", "mine"]
