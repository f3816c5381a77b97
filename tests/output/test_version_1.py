import shutil
from pathlib import Path

import pandas as pd
import pytest

from tcga_cuts.output.csv_files import read_declared_table
from tcga_cuts.output.tables import TABLES, conformed
from tests.cli.running import command
from tests.output.report.synthetic import words

RELEASED = Path(__file__).parent / "version_1" / "results"


def test_a_folder_of_the_first_release_is_redrawn_and_left_as_it_was(tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "results")
    command("report", folder)
    for file in RELEASED.rglob("*.*"):
        assert (folder / file.relative_to(RELEASED)).read_bytes() == file.read_bytes()

    for cut in pd.read_csv(RELEASED / "cuts.csv").query("status == 'ok' and ci_low > 1").itertuples():
        assert f"{cut.events_above}/{cut.n_above} {cut.hazard_ratio:#.3g} (" in words(folder, "cuts")
    for row in pd.read_csv(RELEASED / "summary.csv").itertuples():
        assert f"{row.c_index:.3f} ({row.c_index_low:.3f} to" in words(folder, "held-out")
    assert (folder / "figures" / "survival-UP.svg").exists()


@pytest.mark.parametrize("file", sorted(RELEASED.glob("*.csv")), ids=lambda file: file.stem)
def test_released_columns_keep_their_names_order_and_values(file):
    released, read = pd.read_csv(file), read_declared_table(file)
    assert list(read)[: released.shape[1]] == list(released)
    numbers = released.select_dtypes("number").dropna(axis=1, how="all")
    pd.testing.assert_frame_equal(read[list(numbers)], numbers, rtol=1e-12, check_dtype=False)
    assert set(read) - set(released) == set(TABLES[file.stem].later)


def test_a_column_cannot_be_written_without_being_declared():
    with pytest.raises(ValueError, match=r"'area' of auc\.csv is not declared"):
        conformed("auc", [{"method": "ridge", "fold": 1, "area": 0.5}])
