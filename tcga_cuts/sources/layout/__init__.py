"""Users' own files, as they were saved, to a Cohort. Start at `cohorts.read_cohort`."""
