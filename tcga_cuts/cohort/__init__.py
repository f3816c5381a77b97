"""The cohort, and the rules that decide who and what is in it."""
