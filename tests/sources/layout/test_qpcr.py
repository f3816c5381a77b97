"""Synthetic qPCR tables, as instruments and people lay them out."""

import numpy as np
import pandas as pd
import pytest

from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.cohorts import read_unlabelled
from tests.sources.synthetic import (
    EVENT,
    SAMPLES,
    TIME,
    N,
    clinical,
    describe,
    load,
    notes,
    tall,
    wide,
    write,
)

TARGETS = ["TP53", "EGFR", "MKI67", "NKX2-1"]
CT = pd.DataFrame(np.random.default_rng(0).normal(28, 2, (N, 4)).round(2), columns=TARGETS)
SPREAD = (-0.2, -0.1, 0.3)  # the wells' mean is CT, and their median is not
WELLS = pd.DataFrame(
    [
        (sample, target, number + 1, CT.loc[row, target] + offset)
        for row, sample in enumerate(SAMPLES)
        for target in TARGETS
        for number, offset in enumerate(SPREAD)
    ],
    columns=["Sample", "Target", "Replicate", "Ct"],
)
PLACES = [f"{'ABCDEFGH'[at // 12 % 8]}{at % 12 + 1}" for at in range(len(WELLS))]
ROW_PER_WELL = WELLS.pivot(index=["Sample", "Replicate"], columns="Target", values="Ct").reset_index()
NUMBERED = ROW_PER_WELL["Sample"] + "_rep" + ROW_PER_WELL["Replicate"].astype(str)


def instrument_export():
    controls = WELLS[:12].assign(Sample="", Ct="Undetermined", Task="NTC", Omit="false")
    omitted = WELLS[:1].assign(Ct=12.0, Task="UNKNOWN", Omit="true")
    rows = pd.concat([WELLS.assign(Task="UNKNOWN", Omit="false"), controls, omitted], ignore_index=True)
    rows = rows.assign(Well=rows.index % 96 + 1, Reporter="FAM", Tm=80 + rows.index / 100)
    rows["Ct Mean"] = 1.0 + rows.index
    rows = rows.drop(columns="Replicate").rename(columns={"Sample": "Sample Name", "Target": "Target Name"})
    settings = "".join(f"* Setting {number} = a value\n" for number in range(42))
    return f"{settings}\n[Results]\n" + rows.rename(columns={"Ct": "Cт"}).to_csv(sep="\t", index=False)


def columns_per_well(name):
    return wide(pd.DataFrame({name(g, at + 1): CT[g] + d for g in TARGETS for at, d in enumerate(SPREAD)}))


LAYOUTS = {
    "long": (WELLS.drop(columns="Replicate"), {}),
    "long, numbered": (WELLS, {}),
    "long, shuffled, with wells": (WELLS.assign(Well=PLACES).sample(frac=1, random_state=0), {}),
    "long, Cq by gene": (WELLS.rename(columns={"Ct": "Cq", "Target": "gene", "Replicate": "plate"}), {}),
    "long, unit given": (WELLS.rename(columns={"Ct": "value"}), {"unit": "Ct"}),
    "long, a column per well": (
        WELLS.pivot(index=["Sample", "Target"], columns="Replicate", values="Ct")
        .add_prefix("Ct")
        .reset_index(),
        {},
    ),
    "instrument": (instrument_export(), {}),
    "a row per well": (ROW_PER_WELL, {"unit": "Ct"}),
    "numbered samples": (ROW_PER_WELL[TARGETS].assign(sample=NUMBERED), {"unit": "Cq"}),
    "samples across": (tall(list(ROW_PER_WELL["Sample"]), ROW_PER_WELL[TARGETS]), {"unit": "Ct"}),
    "numbered genes": (columns_per_well("{}_{}".format), {"unit": "Ct"}),
    "unit in the headings": (columns_per_well("{}_Ct{}".format), {}),
}


def assert_has_the_cycles(cohort, expected=CT):
    expression = cohort.expression
    assert sorted(expression.samples) == SAMPLES
    assert sorted(expression.symbols) == sorted(TARGETS)
    rows = [SAMPLES.index(sample) for sample in expression.samples]
    np.testing.assert_allclose(expression.values, expected[list(expression.symbols)].to_numpy()[rows])
    np.testing.assert_array_equal(cohort.survival.time, TIME[rows])
    assert "a HIGH value is LOW expression" in notes(cohort)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_wells_are_averaged(read, layout):
    table, flags = LAYOUTS[layout]
    cohort = read(table, clinical(), **flags)
    assert_has_the_cycles(cohort)
    assert cohort.expression.unit == flags.get("unit", "Ct")
    assert "3 replicate wells, and their mean is used" in notes(cohort)
    assert cohort.origin.warnings == ()


@pytest.mark.parametrize("table", [ROW_PER_WELL, WELLS.rename(columns={"Ct": "value", "Target": "gene"})])
def test_wells_of_an_unnamed_unit_are_averaged_and_the_unit_asked(read, table):
    cohort = read(table, clinical())
    np.testing.assert_allclose(cohort.expression.values, CT[list(cohort.expression.genes)])
    (warning,) = cohort.origin.warnings
    assert "If they are Ct, pass --unit Ct" in warning


def test_a_long_table_with_its_own_outcome(read):
    assert_has_the_cycles(read(WELLS.assign(Well=PLACES, time=TIME.repeat(12), event=EVENT.repeat(12))))


def test_a_workbook_with_the_instruments_settings_above(tmp_path):
    path = tmp_path / "plate.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame([[f"Setting {at}", "a value"] for at in range(42)]).to_excel(
            book, index=False, header=False
        )
        WELLS.assign(Well=PLACES).to_excel(book, startrow=43, index=False)
    assert_has_the_cycles(load(FileInput(path, (write(tmp_path / "clinical.csv", clinical()),))))


def test_wells_of_two_tissues_are_not_averaged(read):
    both = pd.concat([WELLS.assign(tissue="normal", Ct=WELLS["Ct"] + 3), WELLS.assign(tissue="tumor")])
    cohort = read(both.sample(frac=1, random_state=0), clinical())
    np.testing.assert_allclose(np.sort(cohort.expression.values, axis=None), np.sort(CT, axis=None))


def test_patients_with_numbered_names_are_not_wells(read):
    names = [f"S{row // 4}-{row % 4 + 1}" for row in range(N)]
    assert len(read(tall(names, CT), clinical(sample=names), unit="Ct").samples) == N
    assert len(read(wide(CT, sample=names), unit="Ct").samples) == N


@pytest.mark.parametrize("word", ["Undetermined", "undet.", "No Ct", ">40", "not detected"])
@pytest.mark.parametrize("share", [0.1, 0.9])
def test_undetermined_is_the_lowest_expression(read, word, share):
    is_absent = np.arange(N) < share * N
    typed = CT.assign(MKI67=CT["MKI67"].astype(object).mask(is_absent, word))
    expected = CT.assign(MKI67=CT["MKI67"].mask(is_absent, 40))
    grade = ["1", "2", "3", word] * (N // 4)
    for cohort in (read(wide(typed, grade=grade)), read(tall(genes=typed), clinical(grade=grade))):
        assert_has_the_cycles(cohort, expected)
        assert "read as the lowest expression, 40 Ct" in notes(cohort)
        assert cohort.clinical["grade"][3] == word


def test_a_failed_well_counts_only_if_all_failed(read):
    wells = WELLS.astype({"Ct": object})
    wells.loc[[2, 3, 4, 5], "Ct"] = "Undetermined"
    expected = CT.copy()
    expected.loc[0, ["TP53", "EGFR"]] = CT.loc[0, "TP53"] - 0.15, 40
    assert_has_the_cycles(read(wells, clinical()), expected)
    assert_has_the_cycles(read(wells.replace("Undetermined", "999"), clinical()), expected)


def test_one_patient_with_an_undetermined_gene(tmp_path):
    spec = describe(tmp_path, "id,TP53,EGFR,MKI67\nP1,27.5,Undetermined,31.25\n")
    np.testing.assert_array_equal(read_unlabelled(spec, TARGETS)[0].values, [[27.5, 40, 31.25]])


def test_a_direction_that_the_file_does_not_show_is_asked(read):
    delta = (CT - 27).astype(object)
    delta.iloc[0, 0] = "Undetermined"
    with pytest.raises(
        InputError, match=r"Pass --unit 'delta Ct' \(or Ct\) if a high value is low expression"
    ):
        read(wide(delta))
    assert read(wide(delta), unit="dCt").expression.values[0, 0] == 40
    assert read(wide(delta), unit="-dCt").expression.values[0, 0] < (CT - 27).min(axis=None)
    assert "If they are Ct, pass --unit Ct" in read(wide(CT)).origin.warnings[0]
    assert read(wide(CT), unit="log2 intensity").origin.warnings == ()


def test_other_limits_are_the_extreme_too(read):
    levels = (2 ** (28 - CT)).astype(object)
    levels.iloc[:3, 0] = "<0.01", ">40", "<LOD"
    cohort = read(wide(levels, band=["<5", ">5"] * (N // 2)))
    assert (list(cohort.expression.values[:3, 0]), cohort.expression.unit) == ([0.01, 40, 0], "")
    assert list(cohort.clinical["band"][:2]) == ["<5", ">5"]


def test_clinical_words_that_look_like_cycles(read):
    cohort = read(wide(treatment=["CT", "CRT"] * (N // 2), cT=[1, 2, 3, 4] * (N // 4)))
    assert (len(cohort.samples), cohort.expression.unit) == (N, "")
    long = WELLS[WELLS["Replicate"] == 1].rename(columns={"Ct": "tpm", "Target": "gene"})
    cohort = read(long.assign(cT=np.arange(N).repeat(4) % 3 + 1), clinical())
    np.testing.assert_allclose(cohort.expression.values, CT - 0.2)
