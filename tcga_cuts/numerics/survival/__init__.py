"""Partial likelihood, baseline hazard and scores: arrays in, arrays out."""
