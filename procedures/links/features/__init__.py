"""Features: what the graph says about a candidate, as numbers."""
