"""The commands by what they do, so that a declaration can say which of them take an option."""

COMPARING = ("run", "demo")
FITTING = (*COMPARING, "fit")
SCREENING = (*FITTING, "screen", "check-screen")
ANALYSING = (*SCREENING, "scan", "marker", "pool")

# These take projects and pipeline files as well as the user's own files.
WITH_TARGETS = ("run", "fit", "screen", "check-screen", "scan", "marker", "pool", "validate")
WITH_TABLES = ("marker", "pool", "validate")  # a plain argument may also be a cohort's table
WITH_OUTCOMES = (*WITH_TARGETS, "adapt")
READING = (*WITH_OUTCOMES, "predict")

DRAWING = (*COMPARING, "scan", "marker", "pool", "validate", "adapt", "simulate", "report")
WITH_TASKS = (*FITTING, "screen", "pool", "simulate")
