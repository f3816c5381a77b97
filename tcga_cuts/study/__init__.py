"""The stages in order: the screen, the fits, the folds, the resamples and the saved models."""
