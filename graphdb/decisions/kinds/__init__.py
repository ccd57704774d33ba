"""What verdicts do to the data: a module for each kind of change, with its `apply` and `revert`."""

from graphlode.graphdb.decisions.kinds import addition, merge, removal
from graphlode.graphdb.decisions.kinds.cases import ADDITION, MERGE, REMOVAL, Effect

EFFECTS: dict[str, Effect] = {ADDITION: addition, REMOVAL: removal, MERGE: merge}
