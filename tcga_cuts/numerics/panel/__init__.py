"""A ridge model of all genes, a test of whether they predict at all, and a few cuts that imitate it."""
