"""A method is a function from a split to a fit, in one file, and a row of `table.py`."""
