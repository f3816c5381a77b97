"""Each gene's best single cut."""
