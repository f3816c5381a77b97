"""The pages of `validate`: one cohort, and several side by side."""
