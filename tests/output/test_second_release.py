import re
import shutil
from pathlib import Path

import pandas as pd

from tests.cli.running import command
from tests.output.report.synthetic import words


def test_a_run_and_a_scan_of_the_second_release_are_redrawn_and_indexed(tmp_path):
    shutil.unpack_archive(Path(__file__).parent / "second_release" / "results.zip", tmp_path)
    stored = {file: file.read_bytes() for file in tmp_path.rglob("*") if file.suffix in (".csv", ".json")}
    stale = tmp_path / "run" / "figures" / "tuning-old.svg"
    next(stale.parent.iterdir()).rename(stale)
    command("report", tmp_path, "--figures", "svg")
    assert {file: file.read_bytes() for file in stored} == stored and not stale.exists()

    main = words(tmp_path / "run", file="report.html")
    cuts = pd.read_csv(tmp_path / "run" / "cuts.csv").query("method == 'panel'")
    assert f"The panel has {len(cuts)} cuts" in main and "Not tested" in main
    assert re.search(r"Table 1.* stage I \d+ \(\d+%\) II", main)
    best = pd.read_csv(tmp_path / "scan" / "scan.csv").iloc[0]
    assert f"{best['gene']} synthetic (scan) 1 {best['cut']:g}" in words(tmp_path, file="index.html")
