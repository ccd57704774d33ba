"""Which patterns are beyond chance: null models, and control of the false discovery rate.

A procedure sets `Findings.test`, and the runner does the rest through `assessment.assess`.
"""
