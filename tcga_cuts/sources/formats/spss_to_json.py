"""Writes the columns and value labels of an SPSS file on standard input as JSON. Run as a script."""

import json
import sys
import tempfile
from pathlib import Path

import pyreadstat

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.sav")
        path.write_bytes(sys.stdin.buffer.read())
        columns, about = pyreadstat.read_sav(str(path), output_format="dict")
    labels = {name: list(own.items()) for name, own in about.variable_value_labels.items()}
    json.dump([{name: list(cells) for name, cells in columns.items()}, labels], sys.stdout, default=str)
