"""The kinds of constraint. Each says itself in words, counts its violations, and writes its query."""
