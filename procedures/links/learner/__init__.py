"""The learner: training examples, and the ranker that is fitted to them."""
