"""Joining clinical tables, patients with several rows, and lists of samples to exclude."""

import hashlib
import logging

import pandas as pd
import pytest

from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.layout.small_files import read_name_list, read_table
from tests.sources.synthetic import (
    AGE,
    EVENT,
    GENES,
    SAMPLES,
    STATUS,
    TIME,
    N,
    assert_is_the_cohort,
    clinical,
    notes,
    tall,
    wide,
    write,
)

PATIENTS = [f"TCGA-AB-{number:04d}" for number in range(N)]
ALIQUOTS = [f"{patient}-01A-11R-A000-07" for patient in PATIENTS]


@pytest.mark.parametrize(
    ("in_expression", "in_clinical"),
    [
        (ALIQUOTS, PATIENTS),
        ([name.replace("-", ".") for name in ALIQUOTS], [name.lower() for name in PATIENTS]),
        (PATIENTS, [f"{patient}-01" for patient in PATIENTS]),
        ([f"X{number}.T" for number in range(N)], [f"{number}-T" for number in range(N)]),
        ([f"{number:03d}" for number in range(N)], list(range(N))),
    ],
)
@pytest.mark.parametrize("genes_in_rows", [True, False])
def test_samples_are_joined_by_name_not_by_position(read, in_expression, in_clinical, genes_in_rows):
    matrix = tall(in_expression) if genes_in_rows else wide(sample=in_expression, time=None, event=None)
    cohort = read(matrix, clinical(sample=in_clinical).sample(frac=1, random_state=0))
    assert_is_the_cohort(cohort, in_expression)


def test_transposed_tables(read):
    patients = {"event": STATUS, "age": AGE}
    for tables in ([wide(**patients)], [tall(), clinical(**patients).iloc[::-1]]):
        cohort = read(*tables[:-1], tables[-1].set_index("sample").T.to_csv())
        assert_is_the_cohort(cohort)
        assert list(cohort.clinical["age"]) == list(AGE)


def test_cbioportal_patients_are_reached_through_the_sample_table(read):
    people = [f"Q-{number * 7 % N}" for number in range(N)]
    status = ["1:DECEASED" if event else "0:LIVING" for event in EVENT]
    patients = pd.DataFrame({"PATIENT_ID": people, "OS_MONTHS": TIME, "OS_STATUS": status}).iloc[::-1]
    samples = pd.DataFrame({"PATIENT_ID": people, "SAMPLE_ID": SAMPLES})
    matrix = tall().rename(columns={"gene": "Hugo_Symbol"})
    matrix.insert(1, "Entrez_Gene_Id", range(70, 76))
    preamble = "#Patient\tOverall Survival\tStatus\n#STRING\tNUMBER\tSTRING\n#1\t1\t1\n"
    cohort = read(matrix, preamble + patients.to_csv(sep="\t", index=False), samples)
    assert_is_the_cohort(cohort)
    assert cohort.patients == tuple(people)


def test_a_gdc_export_follows_tcgas_rules(read):
    export = {
        "case_submitter_id": PATIENTS,
        "vital_status": STATUS,
        "days_to_death": [time if event else "'--" for time, event in zip(TIME, EVENT, strict=True)],
        "days_to_last_follow_up": TIME - 5 * EVENT,
        "age_at_index": AGE,
    }
    cohort = read(tall(ALIQUOTS), pd.concat([pd.DataFrame(export)] * 2).to_csv(sep="\t", index=False))
    assert_is_the_cohort(cohort, ALIQUOTS)
    assert list(cohort.clinical["age"]) == list(AGE)


def test_row_numbers_join_only_when_nothing_speaks_against_it(read, caplog):
    numbered = clinical(sample=None).to_csv()
    assert_is_the_cohort(read(GENES.to_csv(), numbered), [str(row) for row in range(N)])
    assert "row numbers" in caplog.text
    for expression, table in (
        (GENES.to_csv(), clinical(sample=range(1, N + 1))),
        (tall(range(1, N + 1)), numbered),
        (GENES.to_csv(), clinical(sample=None, code=SAMPLES).to_csv()),
    ):
        with pytest.raises(InputError, match="--id"):
            read(expression, table)


def test_names_that_do_not_match_are_shown(read):
    with pytest.raises(InputError, match=r"\(P000, P001.*column sample has TCGA-AB-0000.*--id"):
        read(tall(), clinical(sample=PATIENTS))


def test_repeated_clinical_rows_must_agree(read):
    assert_is_the_cohort(read(tall(), pd.concat([clinical(), clinical()])))
    cohort = read(tall(), pd.concat([clinical(), clinical(time=TIME + 1).iloc[:1]]))
    assert [row[:2] for row in cohort.excluded] == [
        ("P000", "the clinical rows of this patient disagree on the outcome")
    ]


def test_one_primary_sample_is_kept_for_each_patient(read):
    names = [f"{PATIENTS[0]}-11A", f"{PATIENTS[0]}-01B", *ALIQUOTS]
    cohort = read(tall(names, pd.concat([GENES.iloc[:2] + 1, GENES])), clinical(sample=PATIENTS))
    assert cohort.samples == tuple(ALIQUOTS)
    assert [row.reason for row in cohort.excluded] == [
        "not a primary tumour (normal tissue)",
        "another sample of the same patient was kept",
    ]


def test_which_repeat_is_kept_does_not_depend_on_the_order(read):
    table = pd.concat([wide(), wide(GENES + 1).iloc[:1]])
    kept = []
    for rows in (table, table.iloc[::-1]):
        cohort = read(rows)
        assert len(cohort.samples) == N
        kept.append(list(cohort.expression.values[cohort.samples.index("P000")]))
    assert kept[0] == kept[1]


def test_a_patient_column_joins_rows(read):
    table = wide(patient=[f"Q{row}" for row in range(N)])
    cohort = read(pd.concat([table, table.iloc[:2].assign(sample=["Z1", "Z2"], time=[TIME[0], 9])]))
    assert (cohort.samples, [row.name for row in cohort.excluded]) == (tuple(SAMPLES), ["Z1", "Z2"])
    assert "The samples of 1 patient differ in outcome: Q1" in cohort.origin.notes


def test_a_group_is_not_taken_for_a_patient(read):
    table = wide(case=list("abcde") * 8)
    with pytest.raises(InputError, match=r"different outcomes.*--patient case.*--patient sample"):
        read(table)
    assert_is_the_cohort(read(table, patient="sample"))
    assert len(read(table, patient="case").samples) == 5


def test_exclusions_match_any_spelling(read, caplog):
    cohort = read(wide(sample=ALIQUOTS), exclude=["tcga.ab.0001", "TCGA-AB-0002-01", ALIQUOTS[3], "nobody"])
    assert [row.name for row in cohort.excluded] == ALIQUOTS[1:4]
    assert "not in the input: nobody" in caplog.text
    cohort = read(wide(sample=["a-1", "a.1", *SAMPLES[2:]]), exclude=["a.1", "p002"])
    assert [row.name for row in cohort.excluded] == ["a.1", "P002"]


def test_what_was_recognised_is_logged_and_kept(read, caplog, tmp_path):
    with caplog.at_level(logging.INFO):
        cohort = read(wide(age=AGE))
    assert notes(cohort).splitlines() == caplog.messages
    assert caplog.messages == [
        "expression.csv: 40 samples, 6 genes in columns",
        "Samples (column sample): P000, P001, ..., P038, P039",
        "Genes: TP53, EGFR, ..., C1orf43, HLA-DRB1",
        "Not genes: time, event, age",
        "Time: time",
        "Event: event (1 = event; 0 = censored)",
    ]
    checksum = hashlib.sha256((tmp_path / "expression.csv").read_bytes()).hexdigest()
    assert (cohort.name, cohort.origin.checksums) == ("expression", {"expression.csv": checksum})


@pytest.mark.parametrize(
    "content",
    [
        "P 1\nP2\n",
        "P 1, P2",
        "# outliers\r\n\r\nP 1\r\nP2  # low depth\r\n".encode("utf-16"),
        "reason,sample\nlow depth,P 1\nswap,P2\n",
        '"x"\n"1" "P 1"\n"2" "P2"\n',
    ],
)
def test_lists_of_names(tmp_path, content):
    assert read_name_list(write(tmp_path / "list.txt", content)) == {"P 1", "P2"}


def test_an_empty_list_is_a_mistake(tmp_path):
    with pytest.raises(InputError, match="lists no names"):
        read_name_list(write(tmp_path / "list.txt", "sample\n"))


def test_small_tables_are_text_that_float_reads(tmp_path):
    table = read_table(write(tmp_path / "cuts.csv", "gene;cut\n007;1,5\nTP53;-2\nEGFR;\n"))
    assert table.to_dict("list") == {"gene": ["007", "TP53", "EGFR"], "cut": ["1.5", "-2", ""]}
