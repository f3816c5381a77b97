"""How well models hold: cross-validation, stability under resampling, and other cohorts."""
