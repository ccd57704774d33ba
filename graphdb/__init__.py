"""The graph's model, and everything that speaks to Neo4j.

`model`, `errors`, `control`, `declaration` and `wording` are free of the driver, so loaders and
procedures may import them.
"""
