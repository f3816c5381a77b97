"""What every method is fitted on, and how it is tuned: rows, folds and cross-validated penalties."""
