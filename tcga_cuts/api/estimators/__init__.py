"""The Python interface: scikit-learn estimators and array functions. Import them from `tcga_cuts`."""
