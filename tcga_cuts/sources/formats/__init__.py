"""The bytes of a file to a table. Start at `loading.load_table`."""
