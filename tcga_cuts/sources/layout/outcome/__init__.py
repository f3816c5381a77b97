"""The outcome: which columns hold it, and what their values mean."""
