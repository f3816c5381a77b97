"""Synthetic tables of NanoString and of GEO's arrays."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.cohort.matching import GeneIndex
from tcga_cuts.cohort.probes import choose_probe, require_probe
from tcga_cuts.sources.genes.annotation import annotate
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.loading import load_input
from tests.sources.synthetic import (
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

CONTROLS = ["POS_A(128)", "POS_B(32)", "NEG_A(0)", "NEG_B"]
ASSAYED = GENES.assign(**{name: np.arange(N) % 7 + 3.5 + at for at, name in enumerate(CONTROLS)})
CLASSES = [*["Endogenous"] * 4, *["Housekeeping"] * 2, *["Positive"] * 2, *["Negative"] * 2]
ACCESSIONS = [f"NM_00{number}.1" for number in range(10)]


def codeset(**labels):
    return pd.concat([pd.DataFrame(labels), tall(genes=ASSAYED).drop(columns="gene")], axis=1)


NCOUNTER = codeset(CodeClass=CLASSES, Name=list(ASSAYED), Accession=ACCESSIONS)
NANOSTRING = {
    "class first": NCOUNTER,
    "accession first": codeset(Accession=ACCESSIONS, Name=list(ASSAYED), **{"Code.Class": CLASSES}),
    "labels last": NCOUNTER[NCOUNTER.columns[::-1]],
    "nSolver": codeset(**{"Probe Name": list(ASSAYED), "Class Name": CLASSES, "Avg Count": 5.5, "%CV": 0.5}),
    "long": NCOUNTER.melt(["CodeClass", "Name", "Accession"], var_name="sample", value_name="Count"),
    "no classes": wide(ASSAYED, time=None, event=None),
}


@pytest.mark.parametrize("layout", NANOSTRING)
def test_nanostring_genes_are_named_and_controls_left_out(read, layout):
    cohort = read(NANOSTRING[layout], clinical())
    assert_is_the_cohort(cohort)
    assert [gene.name for gene in cohort.expression.excluded_genes] == CONTROLS
    assert f"(a control probe, not a gene): {', '.join(CONTROLS)}" in notes(cohort)


def test_a_folder_of_rcc_files(tmp_path):
    (folder := tmp_path / "lanes").mkdir()
    for sample in SAMPLES:
        probes = NCOUNTER[["CodeClass", "Name", "Accession", sample]].rename(columns={sample: "Count"})
        summary = probes.sample(frac=1, random_state=int(sample[1:])).to_csv(
            index=False, lineterminator="\r\n"
        )
        last = write(
            folder / f"{sample}.RCC",
            f"<Header>\r\nFileVersion,1.7\r\n</Header>\r\n<Code_Summary>\r\n{summary}</Code_Summary>\r\n",
        )
    spec = FileInput(folder, (write(tmp_path / "patients.csv", clinical()),))
    assert_is_the_cohort(load_input(spec, RowRules()))
    write(last, last.read_bytes()[:-60])
    with pytest.raises(InputError, match=r"P039\.RCC has no whole <Code_Summary>"):
        load_input(spec, RowRules())


PROBES = [f"20000{number}_at" for number in range(6)]
SYMBOLS = ["TP53", "EGFR", "MKI67 /// MIR4640", "---", "CA9", "CA9"]
ENTREZ = ["7157", "1956", "4288 /// 100616237", "", "768", "768"]


def assignment(symbols):
    entries = [
        f"{kind}_1 // {own} // about it // 1p36 // 9" for own in symbols.split(" /// ") for kind in "NX"
    ]
    return symbols if symbols == "---" else " /// ".join(entries)


def platform(columns, above="", below=""):
    table = pd.DataFrame({"ID": PROBES, "GB_ACC": ACCESSIONS[:6]} | columns)
    return above + table.to_csv(sep="\t", index=False, lineterminator="\n") + below


PLATFORMS = {
    "slashes": platform({"Gene Title": [f"about {at}" for at in range(6)], "Gene Symbol": SYMBOLS}),
    "assignment": platform({"gene_assignment": list(map(assignment, SYMBOLS))}, "#ID = A probe, or a set\n"),
    "annot": platform(
        {"Gene symbol": [own.replace(" ", "") for own in SYMBOLS]},
        "^Annotation\n"
        + "!Annotation_date = Aug 09 2016\n" * 50
        + "#ID = the probe\n!platform_table_begin\n",
        "!platform_table_end\n",
    ),
    "with commas": platform({"gene_assignment": list(map(assignment, SYMBOLS))}).replace("\t", ","),
    "entrez only": platform({"ENTREZ_GENE_ID": ENTREZ}),
}


@pytest.mark.parametrize("kind", PLATFORMS)
def test_a_platform_table_names_the_probes(read, tmp_path, kind):
    cohort = read(tall(genes=GENES.set_axis(PROBES, axis=1)), clinical())
    expression = annotate(cohort, write(tmp_path / "GPL1.txt", PLATFORMS[kind])).expression
    assert list(expression.symbols) == [*SYMBOLS[:3], PROBES[3], *SYMBOLS[4:]]
    index = GeneIndex(expression.genes, expression.symbols)
    assert [index.find_all(name) for name in ("MKI67", "mir4640", "CA9")] == [[2], [2], [4, 5]]


def test_the_brightest_probe_stands_for_its_gene(read):
    values = pd.DataFrame({"a_at": GENES["TP53"], "b_at": GENES["TP53"] + 1, "c_at": GENES["TP53"] + 9})
    values.loc[5:, "c_at"] = np.nan
    expression = read(
        tall(genes=values).rename(columns={"gene": "ID_REF"}).assign(symbol="CA9"), clinical()
    ).expression
    said = Notes()
    assert require_probe(expression, GeneIndex(expression.genes, expression.symbols), "CA9", "--x", said) == 1
    assert "b_at is used, as the one with the highest mean expression" in said.lines[0]
    assert choose_probe(replace(expression, unit="Ct"), [0, 1, 2]) == 0
    centred = replace(expression, values=expression.values - np.nanmean(expression.values, axis=0))
    assert choose_probe(centred, [1, 0]) == choose_probe(centred, [0, 1]) == 0


def pdata(headings):
    rows = []
    for row, (time, status) in enumerate(zip(TIME, STATUS, strict=True)):
        cells = [f"time (days): {time}", f"vital status: {status}"]
        rows.append([SAMPLES[row], *(["substage: C", *cells] if row % 3 else [*cells, ""])])
    return pd.DataFrame(rows, columns=["", *headings])


@pytest.mark.parametrize(
    "headings",
    [("characteristics_ch1", "characteristics_ch1.1", "characteristics_ch1.2"), ("V1", "V2", "V3")],
)
def test_keyed_cells_are_read_by_key_though_they_shift(read, headings):
    cohort = read(tall(), pdata(headings))
    assert_is_the_cohort(cohort)
    assert cohort.origin.time_unit == "days"
    assert list(cohort.clinical["substage"].fillna("")[:3]) == ["", "C", "C"]


def test_keyed_cells_beside_the_genes_or_beside_their_own_columns(read):
    table = pdata([f"characteristics_ch1.{at}" for at in range(3)])
    assert_is_the_cohort(read(pd.concat([table, GENES], axis=1)))
    assert_is_the_cohort(read(tall(), table.assign(**{"time (days):ch1": TIME, "vital status:ch1": STATUS})))
