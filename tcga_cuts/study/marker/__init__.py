"""A gene, ratio or signature that the user names: its groups, and what they tell of survival."""
