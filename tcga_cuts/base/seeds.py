"""The names of the random streams. A generator's seed is the user's, followed by these numbers.

The numbers are part of every released result, so none may change.
"""

# After the user's seed.
OUTER_FOLDS = 0
IN_OUTER_FOLD = 1  # then the fold's number, and one of the streams of a split
IN_RESAMPLE = 2  # then the resample's number, likewise
IN_REPLICATE = 3  # then the number of the simulation's replicate, likewise
FILLING = 5  # then the gene's column
FOREST = 7

# The streams of a split, whether of all patients or of some.
INNER_FOLDS = 1
SIGNAL_TEST = 4

# The scan's.
SCAN_PERMUTATIONS = 1
SCAN_EFFECTS = 2
SCAN_HALVES = 3  # then the number of the split
RANDOM_SETS = 6  # of genes, to set a signature among
