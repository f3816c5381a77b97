"""What cut-points are compared with: the Cox-GAM, ridge Cox and the maximally selected log-rank cut."""
