"""The Genomic Data Commons: ask what a project has, download it, and keep it."""
