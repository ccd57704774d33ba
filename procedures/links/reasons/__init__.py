"""Reasons: why a link is proposed, in sentences whose numbers are counted on the graph."""
