"""Moving to `graphlode.rendering`."""

from graphlode.api.web.stored_pattern import evidence_for as evidence_for
from graphlode.rendering.drawings.evidence import drawn as drawn
