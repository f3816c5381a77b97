"""A frozen model on other cohorts with outcomes. Nothing in the model is fitted to those outcomes."""
