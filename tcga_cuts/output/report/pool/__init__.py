"""The pages of `pool`."""
