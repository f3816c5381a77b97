"""Genome-wide screening: one model per gene, and the genes worth cutting."""
