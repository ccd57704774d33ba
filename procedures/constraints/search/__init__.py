"""Proposing constraints, each with the rate of violations that honest data could have."""
