import json
from xml.etree import ElementTree

import pandas as pd
import pytest
from click.testing import CliRunner
from pandas.testing import assert_frame_equal

from tcga_cuts.cli import main
from tcga_cuts.methods.table import METHODS


def simulate(out, words):
    result = CliRunner().invoke(main, ["simulate", "--jobs", "1", "--out", str(out), *words.split()])
    assert result.exit_code == 0, result.output
    return result, pd.read_csv(out / "simulation_replicates.csv")


def figures(out):
    return sorted(file.stem for file in (out / "simulation_figures").glob("*.pdf"))


def test_every_study_gets_rows_a_table_and_a_figure(tmp_path):
    result, table = simulate(tmp_path, "--replicates 1 --sizes 100 --predictors 3 --bins 10")
    studies = [*(f"scenario-{number}" for number in "1234"), "sensitivity-1", "sensitivity-3"]
    assert list(table["study"].unique()) == studies
    assert figures(tmp_path) == ["design", *studies]
    assert set(table.loc[table["study"] == "sensitivity-3", "candidates"]) == {"quantile", "equal-width"}
    assert "Scenario 4" in result.stdout
    assert "Synthetic" in result.stdout
    drawing = (tmp_path / "simulation_figures" / "scenario-1.svg").read_text(encoding="utf-8")
    assert ElementTree.fromstring(drawing).tag.endswith("svg")
    assert METHODS["binacox"].colour.lower() in drawing
    record = json.loads((tmp_path / "simulation.json").read_bytes())
    assert (record["format_version"], record["choices"]["sizes"], len(record["points"])) == (1, [100], 8)


def test_more_replicates_reuse_the_earlier_ones_and_equal_a_fresh_run(tmp_path):
    _, first = simulate(tmp_path / "a", "1 --sizes 150 --replicates 2")
    result, more = simulate(tmp_path / "a", "1 --sizes 150 --replicates 3")
    assert "reused 2 of 3" in result.stderr
    assert_frame_equal(more[more["replicate"] <= 2], first)
    _, fresh = simulate(tmp_path / "b", "1 --sizes 150 --replicates 3 --no-resume --jobs 2")
    assert_frame_equal(fresh.drop(columns="seconds"), more.drop(columns="seconds"), check_exact=True)
    assert not (tmp_path / "b" / ".tasks").exists()


def test_a_second_grid_gets_a_figure_per_value_and_old_figures_go(tmp_path):
    simulate(tmp_path, "1 --sizes 100 --bins 5,10 --replicates 1")
    assert figures(tmp_path) == ["design", "scenario-1_10-bins", "scenario-1_5-bins"]
    simulate(tmp_path, "3 --sizes 50 --replicates 1")
    assert figures(tmp_path) == ["design", "scenario-3"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("sensitivty", "Did you mean 'sensitivity'"),
        ("5", "no study '5'"),
        ("--sizes 4k", "sizes is '4k'"),
        ("--sizes 4,000", "sizes is 4; it must be a whole number, 50 or more"),
        ("--predictors 0", "predictors is 0"),
        ("--replicates 0", "replicates is 0"),
        ("--bins 300", "the most is 255"),
        ("--methods ridge", "no cut-point method 'ridge'"),
        ("--candidates equal", "no spacing of candidates 'equal'"),
        ("--max-cuts two", "max-cuts is 'two'"),
        ("--ramp-width nan", "ramp-width is nan"),
        ("--seed -1", "seed is -1"),
        ("--jobs 0", "jobs is 0"),
    ],
)
def test_a_mistake_is_named_before_anything_is_written(tmp_path, words, message):
    result = CliRunner().invoke(main, ["simulate", "--out", str(tmp_path / "out"), *words.split()])
    assert result.exit_code == 2
    assert message in result.stderr
    assert not (tmp_path / "out").exists()
