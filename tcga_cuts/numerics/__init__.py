"""Risk sets, likelihoods, kernels and solvers: arrays in, arrays out."""
