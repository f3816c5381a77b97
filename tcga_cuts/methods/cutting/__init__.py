"""What the lassos share: candidates, limits on the number of cuts, and the choice of lambda."""
