"""Candidates, the path solver, limits on the number of cuts, and the choice of lambda."""
