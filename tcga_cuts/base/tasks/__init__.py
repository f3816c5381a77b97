"""Independent tasks, run here, on local processes or on Dask, and kept so that a run can resume."""
