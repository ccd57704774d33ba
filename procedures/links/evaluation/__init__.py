"""Evaluation: how many held-back links the model finds, beside simple baselines."""
