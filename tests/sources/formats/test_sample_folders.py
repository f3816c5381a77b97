# ruff: noqa: E501
import gzip
import re

import numpy as np
import pytest

from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.loading import load_input
from tests.sources.synthetic import GENES, SAMPLES, TIME, clinical, notes, write

N = 12
TPM = GENES.to_numpy()[:N]
COUNTS = np.round(TPM * 10).astype(int) + np.eye(N, 6, dtype=int) * (2**24 + 1)
HTSEQ = ("", "{gene}\t{count}", "__no_feature\t5\n__ambiguous\t1\n")
SALMON = ("Name\tLength\tEffectiveLength\tTPM\tNumReads\n", "{gene}\t900\t750.5\t{tpm}\t{count}.000", "")
RSEM = "{}\tlength\teffective_length\texpected_count\tTPM\tFPKM\n"
TOOLS = {
    "HTSeq": (COUNTS, {"{s}.htseq.counts.gz": HTSEQ}),
    "plain": (COUNTS, {"{s}.txt": ("gene\t{s}\n", "{gene}\t{count}", "")}),
    "named in front": (COUNTS, {"counts_{s}_hg38.csv": ('"","x"\n', '"{gene}",{count}', "")}),
    "STAR": (
        COUNTS,
        {
            "{s}/{s}ReadsPerGene.out.tab": ("N_unmapped\t1\t1\t1\n", "{gene}\t{count}\t1\t2", ""),
            "{s}/{s}SJ.out.tab": ("", "chr1\t{count}\t7", ""),
        },
    ),
    "featureCounts": (
        COUNTS,
        {
            "{s}_counts.txt": (
                '# Program:featureCounts; Command:"featureCounts" "-a"\nGeneid\tChr\tStart\tEnd\tStrand\tLength\tbam/{s}.bam\n',
                "{gene}\t1\t10\t20\t+\t11\t{count}",
                "",
            ),
            "{s}_counts.txt.summary": ("Status\tbam/{s}.bam\n", "Unassigned_{gene}\t3", ""),
        },
    ),
    "salmon": (
        TPM,
        {
            "run/{s}_quant/quant.genes.sf": SALMON,
            "run/{s}_quant/quant.sf": (SALMON[0], "{gene}-201\t9\t7\t1\t1", ""),
            "run/{s}_quant/aux_info/ambig_info.tsv": ("UniqueCount\tAmbigCount\n", "0\t{count}", ""),
        },
    ),
    "kallisto": (
        TPM,
        {"{s}/out/abundance.tsv": ("target_id\tlength\teff_length\test_counts\ttpm\n", "{gene}\t9\t7\t{count}\t{tpm}", "")},
    ),
    "RSEM": (
        TPM,
        {
            "{s}.genes.results": (RSEM.format("gene_id\ttranscript_id(s)"), "{gene}\ta,b\t9\t7\t{count}\t{tpm}\t1", ""),
            "{s}.isoforms.results": (RSEM.format("transcript_id\tgene_id"), "{gene}-201\t{gene}\t9\t7\t1\t1\t1", ""),
        },
    ),
}  # fmt: skip


@pytest.fixture
def folder(tmp_path):
    write(tmp_path / "patients.csv", clinical()[:N])
    return tmp_path / "samples"


def fill(folder, files, save=str.encode, samples=SAMPLES):
    for row, sample in enumerate(samples[:N]):
        for name, (top, line, bottom) in files.items():
            cells = zip(GENES, COUNTS[row], TPM[row], strict=True)
            body = "".join(line.format(gene=gene, count=count, tpm=tpm) + "\n" for gene, count, tpm in cells)
            data = save(top.replace("{s}", sample) + body + bottom)
            path = folder / name.format(s=sample)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(gzip.compress(data) if name.endswith(".gz") else data)


def read(folder, **options):
    options.setdefault("clinical", (folder.parent / "patients.csv",))
    return load_input(FileInput(folder, **options), RowRules())


def assert_holds(cohort, values, samples=SAMPLES):
    assert (list(cohort.samples), list(cohort.expression.genes)) == (samples[:N], list(GENES))
    np.testing.assert_array_equal(cohort.expression.values, values)
    np.testing.assert_array_equal(cohort.survival.time, TIME[:N])


@pytest.mark.parametrize("tool", TOOLS)
def test_each_tool(folder, tool):
    values, files = TOOLS[tool]
    fill(folder, files)
    write(folder / "README.txt", "Synthetic")
    cohort = read(folder)
    assert_holds(cohort, values)
    assert "Not used" not in notes(cohort) or tool == "RSEM"
    assert ("list transcripts" in notes(cohort)) == (tool == "kallisto")
    assert_holds(read(folder, unit="counts"), COUNTS)


def test_the_measure_is_named(folder):
    fill(folder, {"{s}/quant.sf": SALMON})
    assert "TPM from 12 files, such as P000/quant.sf for P000; --unit" in notes(read(folder))
    with pytest.raises(InputError, match=r"no measure fpkm. Give --unit one of: TPM, NumReads"):
        read(folder, unit="fpkm")


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\t", ",").replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\t", ";").replace(".", ",").encode(),
        lambda text: text.replace("\t", "  ").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\t\n").encode(),
        lambda text: text.replace("\n", "\n\tbp\tbp\t(1)x\treads\n", 1).encode(),
        lambda text: "\n".join("\t".join(line.split("\t")[::-1]) for line in text.splitlines()).encode(),
        lambda text: f"```\n{text}Total\t1\t1\t1\t1\n```\n".encode(),
        lambda text: ("Run of 3 May\n\n" + text.replace("TPM", "tpm").replace("\n", "\n\t\t\t\t\n")).encode(),
    ],
)
def test_files_saved_another_way(folder, save):
    fill(folder, {"{s}/quant.sf": SALMON}, save)
    assert_holds(read(folder), TPM)


def test_a_first_row_in_wide_digits_is_no_header(folder):
    wide = str.maketrans("0123456789", "０１２３４５６７８９")
    fill(
        folder,
        {"{s}.counts": HTSEQ},
        lambda text: re.sub(r"\t\d+", lambda m: m[0].translate(wide), text).encode(),
    )
    assert_holds(read(folder), COUNTS)


def test_genes_in_another_order(folder):
    fill(folder, {"{s}.counts": HTSEQ})
    path = folder / "P003.counts"
    write(path, "\n".join(path.read_text().splitlines()[::-1]))
    assert_holds(read(folder), COUNTS)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: "", "is empty"),
        (lambda text: text[: text.index("__")], "different genes"),
        (lambda text: text.replace("EGFR", "TP53"), "different genes"),
        (lambda text: text.replace("EGFR\t", "EGFR\tx"), r"\(EGFR\) is not a number"),
        (lambda text: text.replace("MKI67\t", "MKI67\t1\t"), "cut off or was edited"),
    ],
)
def test_a_damaged_file_is_named(folder, damage, message):
    fill(folder, {"{s}.counts": HTSEQ})
    write(folder / "P003.counts", damage((folder / "P003.counts").read_text()))
    with pytest.raises(InputError, match=f"P003.counts.*{message}"):
        read(folder)


def test_a_sample_folder_without_its_file_is_named(folder):
    fill(folder, {"{s}/quant.sf": SALMON})
    (folder / "P003" / "quant.sf").unlink()
    assert "1 folder without a file like the others: P003" in notes(read(folder))


def test_a_sheet_names_the_samples_and_the_clinical_file_is_found(folder):
    runs = [f"SRR{number:02d}" for number in range(N)]
    fill(folder, {"{s}/quant.sf": SALMON}, samples=runs)
    write(folder / "clinical.csv", clinical()[:N])
    sheet = write(folder.parent / "runs.csv", clinical(time=None, event=None)[:N].assign(run=runs)[::-1])
    assert_holds(read(folder, clinical=(), sample_sheet=sheet), TPM)


def test_geo_names_match_by_either_half(folder):
    accessions = [f"GSM{100 + number}" for number in range(N)]
    fill(
        folder, {"{s}.txt.gz": HTSEQ}, samples=[f"{a}_{s}" for a, s in zip(accessions, SAMPLES, strict=False)]
    )
    assert_holds(read(folder), COUNTS, accessions)
    write(folder.parent / "patients.csv", clinical()[:N].assign(sample=accessions))
    assert_holds(read(folder), COUNTS, accessions)
