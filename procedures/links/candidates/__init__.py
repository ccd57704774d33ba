"""Candidates: which nodes are asked about, and which absent links are worth scoring for each."""
