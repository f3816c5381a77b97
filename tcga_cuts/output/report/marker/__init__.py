"""The pages of `marker`: their claims, tables and figures."""
