"""The paper's simulation study: synthetic cohorts with known cuts, and how well each method finds them."""
