"""The Python interface. Import its names from `tcga_cuts`."""
