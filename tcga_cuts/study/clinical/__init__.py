"""The genes beside the clinical factors: what a paper reports of its patients, and what the genes add."""
