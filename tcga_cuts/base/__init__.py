"""Errors, notes, progress, safe writing, compilation and the parallel runner. No statistics."""
