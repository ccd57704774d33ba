"""Calibration: from the ranker's log odds to probabilities, by held-back links and by curators' verdicts."""
