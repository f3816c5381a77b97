"""The report: it draws stored results, and computes none."""
