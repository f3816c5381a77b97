"""Anything that a user has, to a cohort."""
