import gzip
import hashlib
import io
import shutil
import tarfile

import numpy as np
import pandas as pd
import pytest

from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.loading import load_input
from tests.sources.tcga.expected import assert_whole, reasons


@pytest.fixture
def sheet(project):
    path = project.folder / "gdc_sample_sheet.2025-10-26.tsv"
    path.write_text(project.sample_sheet())
    return path


@pytest.fixture
def read(project, sheet):
    (project.folder / "clinical.tsv").write_text(project.clinical_table())
    return lambda **options: load_input(FileInput(project.folder, **options), RowRules())


@pytest.mark.parametrize("old_layout", [False, True])
@pytest.mark.parametrize("unit", [None, "tpm"])
def test_a_gdc_client_folder_with_either_sheet(read, project, sheet, old_layout, unit):
    sheet.write_text(project.sample_sheet(old_layout))
    cohort = read(unit=unit)
    assert_whole(cohort, project, unit or "fpkm", barcode_length=16)
    assert cohort.name == "BRCA"
    assert set(cohort.origin.checksums) == {"STAR files", sheet.name, "clinical.tsv"}


@pytest.mark.parametrize(
    "place", ["GDCdata/TCGA-BRCA/Transcriptome_Profiling/Gene_Expression_Quantification/{}", "."]
)
def test_a_tcgabiolinks_or_flattened_folder(read, project, place):
    for file in project.files:
        folder = project.folder / place.format(file.id)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"{file.name}.gz").write_bytes(gzip.compress(file.path.read_bytes()))
        shutil.rmtree(file.path.parent)
    assert_whole(read(), project, barcode_length=16)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.split("\n", 1)[1].rstrip("\n").encode(),
        lambda text: "\n".join(text.splitlines()[:2] + text.splitlines()[:1:-1]).encode(),
    ],
)
def test_a_star_file_that_was_saved_again_or_sorted(read, project, save):
    path = project.files[4].path
    path.write_bytes(save(path.read_text()))
    assert_whole(read(), project, barcode_length=16)


@pytest.mark.parametrize("number", [0, 4])
@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data[: data.rindex(b"\n", 0, -1) + 1], "different genes"),
        (lambda data: data[:-30], "cut off"),
        (lambda data: b"", "is empty"),
        (lambda data: b'{"message":"internal server error"}', "internal server error"),
        (lambda data: data.replace(b"\t0.0000\t0.0000\n", b"\t\t\n"), "zero or more"),
    ],
)
def test_a_damaged_star_file_is_named(read, project, number, damage, message):
    file = project.files[number]
    file.write(damage(file.path.read_bytes()))
    with pytest.raises(InputError, match=f"{file.name}.*{message}"):
        read()


def test_a_manifest_in_the_folder_is_checked(read, project):
    rows = [f"{file.id}\t{file.name}\t{file.md5}\t{file.size}\treleased" for file in project.files]
    (project.folder / "gdc_manifest.txt").write_text("\n".join(["id\tfilename\tmd5\tsize\tstate", *rows]))
    assert_whole(read(), project, barcode_length=16)
    project.files[4].path.write_bytes(project.files[5].path.read_bytes())
    with pytest.raises(InputError, match="md5"):
        read()


def test_only_a_file_that_is_needed_may_not_be_missing(read, project):
    project.files[-1].path.unlink()
    assert_whole(read(), project, barcode_length=16)
    project.files[4].path.rename(f"{project.files[4].path}.partial")
    with pytest.raises(InputError, match=f"lacks 1 of the 17 files.*{project.files[4].id}"):
        read()


def test_a_mixed_cart_needs_the_project(read, project, sheet):
    sheet.write_text(project.sample_sheet().replace("TCGA-BRCA\tTCGA-ZZ-001", "TCGA-OV\tTCGA-ZZ-001"))
    with pytest.raises(InputError, match="--project one of: TCGA-BRCA, TCGA-OV"):
        read()
    assert (read(project="ov").name, len(read(project="ov").samples)) == ("OV", 7)
    with pytest.raises(InputError, match="no project luad"):
        read(project="luad")


def test_outside_tcga_the_sheet_tells_tumour_from_normal(read, project, sheet):
    for path in (sheet, project.folder / "clinical.tsv"):
        path.write_text(path.read_text().replace("TCGA-", "OTHER-"))
    assert reasons(read()) == {
        "OTHER-ZZ-0000-01B": "another sample of the same patient was kept",
        "OTHER-ZZ-0001-06A": "not a primary tumour (metastatic)",
        "OTHER-ZZ-0002-11A": "not a primary tumour (normal tissue)",
    }


def test_names_in_an_archive_never_become_paths(read, project, tmp_path):
    data = project.clinical_table().encode()
    with tarfile.open(tmp_path / "cart.tar.gz", "w:gz") as tar:
        member = tarfile.TarInfo(str(tmp_path / "escaped" / "clinical.tsv"))
        member.size = len(data)
        tar.addfile(member, io.BytesIO(data))
    assert_whole(read(clinical=(tmp_path / "cart.tar.gz",)), project, barcode_length=16)
    assert not (tmp_path / "escaped").exists()


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (
            lambda text: text.replace("rna_seq.augmented_star_gene_counts.tsv", "mirnas.txt"),
            "no files of gene expression",
        ),
        (lambda text: "id\tfilename\tmd5\n1\t2\t3\n", "not a GDC sample sheet"),
        (lambda text: text.splitlines()[0], "no rows"),
        (lambda text: text.replace("\tTCGA-ZZ-0003-01A", "\t"), "line 5: Sample ID is empty"),
        (lambda text: text.replace("-ZZ-", "-YY-"), "has none of the 17 patients"),
    ],
)
def test_a_sheet_that_cannot_be_used(read, sheet, edit, message):
    sheet.write_text(edit(sheet.read_text()))
    with pytest.raises(InputError, match=message):
        read()


def test_what_is_missing_or_does_not_apply_is_named(read, project, sheet):
    assert "--sheet is ignored" in read(sheet="1").origin.warnings[0]
    (project.folder / "clinical.tsv").unlink()
    with pytest.raises(InputError, match="--clinical"):
        read()


def older_download(project, sheet):
    """Three packed files without a header for each sample, as the GDC served until 2022."""
    header, *lines = project.sample_sheet(True).splitlines()
    rows, manifest = [header], ["id\tfilename\tmd5"]
    for number, file in enumerate(project.files):
        line = next(line for line in lines if file.id in line)
        shutil.rmtree(file.path.parent)
        for kind, value in {"htseq.counts": 2**24 + 1, "FPKM.txt": 0.5, "FPKM-UQ.txt": 100.5}.items():
            id, name = f"{kind}-{file.id}".lower(), f"{number}.{kind}.gz"
            text = "".join(f"ENSG{gene:011d}.1\t{value + gene * number}\n" for gene in range(5))
            data = gzip.compress((text + "__no_feature\t9\n" * ("counts" in kind)).encode())
            (project.folder / id).mkdir()
            (project.folder / id / name).write_bytes(data)
            rows.append(line.replace(file.name, name).replace(file.id, id))
            manifest.append(f"{id}\t{name}\t{hashlib.md5(data).hexdigest()}")
    sheet.write_text("\n".join(rows))
    (project.folder / "MANIFEST.txt").write_text("\n".join(manifest))


@pytest.mark.parametrize(
    ("unit", "named", "first"),
    [(None, "FPKM", 0.5), ("counts", "counts", 2**24 + 1), ("fpkm-uq", "FPKM-UQ", 100.5)],
)
def test_an_older_download(read, project, sheet, unit, named, first):
    samples = read().samples
    older_download(project, sheet)
    cohort = read(unit=unit)
    assert (cohort.samples, cohort.expression.unit, len(cohort.expression.genes)) == (samples, named, 5)
    assert set(cohort.expression.values[:, 0].tolist()) == {first}
    with pytest.raises(InputError, match="no measure tpm"):
        read(unit="tpm")


def test_a_download_with_a_clinical_table_of_ones_own(read, project, tmp_path):
    official = read()
    outcome = {"patient": official.patients, "time": official.survival.time, "event": official.survival.event}
    pd.DataFrame(outcome).to_csv(tmp_path / "own.csv", index=False)
    cohort = read(clinical=(tmp_path / "own.csv",), unit="fpkm")
    rows = [cohort.samples.index(sample) for sample in official.samples]
    assert len(cohort.samples) == len(rows)
    np.testing.assert_allclose(cohort.expression.values[rows], official.expression.values, rtol=1e-7)
    np.testing.assert_array_equal(cohort.survival.time[rows], official.survival.time)
