"""The one lasso path solver. `path.Path` is its face; the other modules are its kernels."""
