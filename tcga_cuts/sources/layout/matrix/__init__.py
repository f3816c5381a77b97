"""The expression file: its shape, its genes and its samples."""
