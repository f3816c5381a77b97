"""Prognostic cut-points in gene expression, with biniLasso and miniLasso."""

__version__ = "0.1.0"
