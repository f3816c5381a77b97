"""Parsed copies of the user's large files, so that each is read only once."""
