"""TCGA cohorts from the GDC, the Xena hub, the paper's repository or a folder of downloads."""
