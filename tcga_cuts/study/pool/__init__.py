"""Several cohorts of one cancer together. Values are never compared between cohorts, only their ranks."""
