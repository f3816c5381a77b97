"""Whose each sample is, what kind it is, and its row of the clinical tables."""
