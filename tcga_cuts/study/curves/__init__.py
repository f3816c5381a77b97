"""Groups and genes as typed records that a figure can draw, for a run, a scan and a validation alike."""
