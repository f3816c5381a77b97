"""A fitted model frozen with its names, the file that holds it, and its use on new patients."""
