"""The split: which known links are held back, so that the model can learn to find them and be tested."""
