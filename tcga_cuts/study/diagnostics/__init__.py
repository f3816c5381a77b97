"""What the report shows beyond the result tables, as typed records that survive JSON."""
