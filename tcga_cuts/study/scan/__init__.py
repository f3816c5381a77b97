"""Evidence for each gene's best cut."""
