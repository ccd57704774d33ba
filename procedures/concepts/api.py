"""What other procedures may use of `concepts`."""

from graphlode.procedures.concepts.describe import describe, named_concepts
from graphlode.procedures.concepts.hierarchy import without_common_members
from graphlode.procedures.concepts.kernel import Found
from graphlode.procedures.concepts.search import find_concepts

__all__ = ["Found", "describe", "find_concepts", "named_concepts", "without_common_members"]
