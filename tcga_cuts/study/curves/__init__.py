"""Groups and genes as plain data that a figure can draw, for the report, the scan and a validation alike."""
