"""Long tables, several measures for each sample, and the output of read-counting tools."""

import numpy as np
import pandas as pd
import pytest

from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.sources.frame import Frame
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.cohorts import read_cohort, read_unlabelled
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
    describe,
    notes,
    tall,
    wide,
)

COUNTS = (GENES * 9).round().astype(int)


def long(sample="sample", gene="gene", value="value", genes=GENES):
    table = genes.assign(**{sample: SAMPLES}).melt(sample, var_name=gene, value_name=value)
    return table.sample(frac=1, random_state=0)


def with_measures(heading, **measures):
    columns = {
        heading.format(sample=sample, measure=name): list(values.iloc[row])
        for row, sample in enumerate(SAMPLES)
        for name, values in measures.items()
    }
    return pd.DataFrame({"gene": list(GENES)} | columns)


def firehose(headings="{}\t{}\t{}", **measures):
    body = with_measures("{sample}{measure}", **measures).to_csv(sep="\t", index=False, header=False)
    samples = "\t".join(headings.format(*[sample] * 3) for sample in SAMPLES)
    return f"Hybridization REF\t{samples}\ngene\t" + "\t".join([*measures] * N) + "\n" + body


@pytest.mark.parametrize(
    "headings",
    [
        ("sample", "gene", "value"),
        ("Var1", "Var2", "value"),
        ("patient", "name", "log2 TPM"),
        ("who", "what", "level"),
        ("id", "name", "y"),
        ("icgc_donor_id", "gene_id", "normalized_expression_value"),
    ],
)
def test_long_tables(read, headings):
    table = long(*headings)
    assert_is_the_cohort(read(table.iloc[:, ::-1], clinical()))
    assert_is_the_cohort(read(table.merge(clinical().rename(columns={"sample": headings[0]})).to_csv()))


def test_the_outcome_may_be_among_the_variables_of_a_long_table(read):
    assert_is_the_cohort(read(wide(event=STATUS).melt("sample")))
    cohort = read(tall(), clinical(event=STATUS, age=AGE).melt("sample", var_name="attribute"))
    assert_is_the_cohort(cohort)
    assert list(cohort.clinical["age"]) == list(AGE)


def test_icgc_tables_are_joined_through_donor_and_specimen(read):
    def rows(kind, genes):
        table = long("icgc_donor_id", "gene_id", "normalized_read_count", genes)
        ids = {
            f"icgc_{part}_id": part[:2] + kind + table["icgc_donor_id"].str[1:]
            for part in ("specimen", "sample")
        }
        counts = (table["normalized_read_count"] * 7).round()
        return table.assign(**ids, project_code="XX", raw_read_count=counts, fold_change=np.nan)

    donors = pd.DataFrame(
        {
            "icgc_donor_id": SAMPLES,
            "donor_vital_status": np.where(EVENT, "deceased", "alive"),
            "donor_survival_time": np.where(EVENT, TIME, np.nan),
            "donor_interval_of_last_followup": TIME,
        }
    )
    expression = pd.concat([rows("1", GENES + 1), rows("2", GENES)])
    specimens = expression[["icgc_donor_id", "icgc_specimen_id"]].drop_duplicates()
    specimens["specimen_type"] = ["Normal - solid tissue"] * N + ["Primary tumour - solid tissue"] * N
    for flags in ({}, {"id": "icgc_donor_id"}):
        cohort = read(expression, donors, specimens, **flags)
        order = np.argsort(cohort.patients)
        np.testing.assert_array_equal(cohort.expression.values[order], GENES[list(cohort.expression.genes)])
        assert (list(cohort.survival.time[order]), cohort.expression.unit) == (
            list(TIME),
            "normalized_read_count",
        )


def test_a_third_column_tells_the_samples_of_a_long_table_apart(read):
    table = pd.concat([long(genes=GENES + 1).assign(tissue="normal"), long().assign(tissue="tumour")])
    cohort = read(table, clinical())
    order = np.argsort(cohort.patients)
    np.testing.assert_array_equal(cohort.expression.values[order], GENES[list(cohort.expression.genes)])
    with pytest.raises(InputError, match="several values of value for P0"):
        read(table.drop(columns="tissue"), clinical())


def test_a_long_table_gives_symbols_and_accounts_for_every_row(read):
    ids = {gene: f"ENSG{number:011d}" for number, gene in enumerate(GENES)}
    table = long(gene="symbol").assign(gene_id=lambda table: table["symbol"].map(ids)).sort_index()
    disputed = table[table["symbol"] == "EGFR"].iloc[:1].assign(value=0.5)
    cohort = read(pd.concat([table.iloc[1:], table.iloc[1:3], disputed]), clinical())
    expression = cohort.expression
    assert [ids[symbol] for symbol in expression.symbols] == list(expression.genes)
    assert [gene.reason for gene in expression.excluded_genes] == ["several values for a sample"]
    assert np.isnan(expression.values).sum() == 1
    assert "missing, not zero (1 of 240)" in notes(cohort)


def test_a_word_in_a_long_table_is_named(read):
    table = long().sort_index().astype(object)
    table.iloc[3, 2] = "oops"
    with pytest.raises(InputError, match=r"'oops' \(gene TP53, sample P003\)"):
        read(table, clinical())


def test_a_long_table_of_unknown_sides_asks(tmp_path):
    table = pd.DataFrame(
        [(f"a{i}", f"b{j}", i + j / 100) for i in range(12) for j in range(11)], columns=[*"uvw"]
    )
    with pytest.raises(InputError, match=r"a row for each pair of u and v.*--id"):
        read_unlabelled(describe(tmp_path, table))
    assert read_unlabelled(describe(tmp_path, table, id="v"))[0].values.shape == (11, 12)


@pytest.mark.parametrize("genes", [1, 3, 6])
def test_patients_crossed_with_tissues_are_a_wide_table(read, genes):
    halves = [wide(GENES.iloc[:, :genes] + at, tissue=kind) for at, kind in enumerate(("tumour", "normal"))]
    np.testing.assert_array_equal(read(pd.concat(halves)).expression.values, GENES.iloc[:, :genes])


@pytest.mark.parametrize("headings", ["{}\t{}\t{}", "{}\t{}.1\t{}.2"])
def test_firehose_matrices(read, headings):
    text = firehose(headings, raw_counts=COUNTS, median_length_normalized=GENES * 2, RPKM=GENES)
    cohort = read(text, clinical())
    assert_is_the_cohort(cohort)
    assert (cohort.expression.unit, "the expression is RPKM" in notes(cohort)) == ("RPKM", True)
    np.testing.assert_array_equal(read(text, clinical(), unit="counts").expression.values, COUNTS)
    with pytest.raises(InputError, match="--unit tpm does not name one"):
        read(text, clinical(), unit="tpm")


def test_other_second_header_rows(read):
    assert_is_the_cohort(read(firehose("{}", normalized_count=GENES), clinical()))
    ids = GENES.map(lambda _: "uc001abc.1")
    assert_is_the_cohort(
        read(firehose(raw_count=COUNTS, scaled_estimate=GENES, transcript_id=ids), clinical())
    )
    unknown = firehose("{}\t{}", first=COUNTS, second=GENES)
    with pytest.raises(InputError, match=r"several measures for each sample \(first, second\).*--unit"):
        read(unknown, clinical())
    assert_is_the_cohort(read(unknown, clinical(), unit="second"))


@pytest.mark.parametrize("heading", ["{sample}_{measure}", "{measure}.{sample}", "{sample} ({measure})"])
def test_measures_in_the_headings(read, heading):
    table = with_measures(heading, read_count=COUNTS, FPKM=GENES * 2, TPM=GENES)
    assert_is_the_cohort(read(table.assign(description="a gene"), clinical()))


def test_detection_p_values_are_not_samples(read):
    table = with_measures("{sample}{measure}", **{"": GENES, "!": GENES / 1e6})
    table.columns = ["Detection Pval" if "!" in title else title for title in table]
    assert_is_the_cohort(read(table, clinical()))


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame(
            {"gene_id": list(GENES), "length": 900, "expected_count": 5, "TPM": list(GENES.iloc[0])}
        ),
        long().sort_index().query("sample == 'P000'"),
    ],
)
def test_one_new_patient_in_these_shapes(tmp_path, table):
    np.testing.assert_array_equal(read_unlabelled(describe(tmp_path, table))[0].values, GENES.iloc[:1])


@pytest.mark.parametrize(
    "path",
    [
        "bam/{}.sorted.bam",
        "/data/run1/{}/accepted_hits.bam",
        r"C:\x\{}Aligned.sortedByCoord.out.bam",
        "X.data.{}_S1_L001.bam",
    ],
)
def test_featurecounts(read, path):
    table = tall([path.format(sample) for sample in SAMPLES]).rename(columns={"gene": "Geneid"})
    for at, (title, value) in enumerate(
        {"Chr": "1;1", "Start": 5, "End": "9;90", "Strand": "+", "Length": 7}.items()
    ):
        table.insert(at + 1, title, value)
    text = "# Program:featureCounts\n" + table.to_csv(sep="\t", index=False)
    cohort = read(text, clinical())
    assert_is_the_cohort(cohort, list(cohort.samples))
    assert list(cohort.patients) == SAMPLES
    paths = list(table.columns[6:])
    assert_is_the_cohort(read(text, clinical(sample=paths)), paths)


def test_a_name_is_not_found_within_a_longer_number(read):
    cohort = read(
        tall([f"run_S{n}_x" for n in range(N)]), clinical(sample=[f"S{n}" for n in range(N)]).drop(index=12)
    )
    assert [row[:2] for row in cohort.excluded] == [("run_S12_x", "not in the clinical data")]


def test_read_counters_are_left_out_unless_a_model_needs_them(read, tmp_path):
    counters = [
        "__too_low_aQual",
        "X__no_feature",
        "alignment_not_unique",
        "N_noFeature",
        "Unassigned_Ambiguity",
    ]
    table = pd.concat([tall(), tall().iloc[:5].assign(gene=counters)])
    cohort = read(table, clinical())
    assert_is_the_cohort(cohort)
    assert [gene.name for gene in cohort.expression.excluded_genes] == counters
    assert read_unlabelled(describe(tmp_path, table, genes_in="rows"), counters[:1])[0].genes == (
        *GENES,
        counters[0],
    )


@pytest.mark.parametrize("heading", ["HGNC symbol", "mgi_symbol", "Gene.Name", "label"])
def test_a_column_of_symbols_beside_ids(read, heading):
    table = tall().assign(gene=[f"ENSG{number:011d}" for number in range(6)])
    table.insert(1, heading, list(GENES))
    assert read(table, clinical()).expression.symbols == tuple(GENES)


def test_firehoses_merged_clinical_table_is_brought_up_to_date(read):
    patients = [f"TCGA-AB-{number:04d}" for number in range(N)]
    late = np.arange(N) % 2 == 1  # these have a later visit
    first, later = np.where(late, TIME // 2, TIME), np.where(late, TIME, np.nan)
    visit = "patient.follow_ups.follow_up-2"
    rows = {
        "admin.batch_number": ["304.63.0"] * N,
        "patient.bcr_patient_barcode": [patient.lower() for patient in patients],
        "patient.days_to_death": np.where(EVENT & ~late, first, np.nan),
        "patient.days_to_last_followup": np.where(EVENT & ~late, np.nan, first),
        f"{visit}.days_to_death": np.where(EVENT, later, np.nan),
        f"{visit}.days_to_last_followup": np.where(EVENT, np.nan, later),
        f"{visit}.vital_status": np.where(late, STATUS, "NA"),
        "patient.samples.sample.sample_type": ["blood derived normal", "primary tumor"] * (N // 2),
        "patient.vital_status": np.where(late, "Alive", STATUS),
    }
    text = pd.DataFrame(rows).T.to_csv(sep="\t", header=False, na_rep="NA")
    for names in (patients, [f"{patient}-01A-11R-A000-07" for patient in patients]):
        for flags in ({}, {"id": "patient.bcr_patient_barcode"}):
            assert_is_the_cohort(read(tall(names), text, **flags), names)


def test_data_frames_pass_through_the_same_rules():
    spec = FileInput(Frame(long().reset_index(drop=True), "expression"), (Frame(clinical(), "clinical"),))
    assert_is_the_cohort(read_cohort(spec, RowRules()))


@pytest.mark.parametrize("shape", [wide, tall, long])
def test_a_column_says_which_measure_a_row_holds(read, shape):
    table = pd.concat([shape(genes=COUNTS).assign(kind="count"), shape(genes=GENES).assign(kind="TPM")])
    cohort = read(table, clinical())
    assert_is_the_cohort(cohort)
    assert cohort.expression.unit == "TPM"


def test_measures_in_the_headings_of_genes(read):
    assert_is_the_cohort(
        read(wide(pd.concat([COUNTS.add_suffix("_count"), GENES.add_suffix("_tpm")], axis=1)))
    )


def test_a_second_header_row_beside_remarks_and_in_any_order(read):
    lines = firehose(raw_counts=COUNTS, length=COUNTS, RPKM=GENES).splitlines()
    assert_is_the_cohort(read("\n".join(f"{line}\tnote{at}" for at, line in enumerate(lines)), clinical()))
    assert_is_the_cohort(read("\n".join("\t".join(line.split("\t")[::-1]) for line in lines), clinical()))


def test_measures_without_names_are_not_mixed(read):
    with pytest.raises(InputError, match="seem to be different measures"):
        read(pd.concat([tall(), tall(genes=COUNTS).iloc[:, 1:]], axis=1), clinical())
    with pytest.raises(InputError, match=r"several measures for each sample \(aa, bb, cc, dd\)"):
        read(long(value="aa").assign(**{name: range(6 * N) for name in ("bb", "cc", "dd")}), clinical())


def test_what_all_file_names_share_is_no_part_of_the_samples_name(read):
    names = [first + second for first in "abcde" for second in "stuvwxyz"]
    cohort = read(tall([f"lib_{name}_trim.bam" for name in names]), clinical(sample=names))
    assert (list(cohort.patients), list(cohort.survival.time)) == (names, list(TIME))
