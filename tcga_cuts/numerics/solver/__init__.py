"""Candidate cuts, and the lasso path over their indicators."""

MOST_CANDIDATES = 255  # a bin index is one byte
