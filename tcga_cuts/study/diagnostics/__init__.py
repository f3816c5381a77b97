"""What the report shows beyond the result tables. Every value here is plain data, ready for JSON."""
