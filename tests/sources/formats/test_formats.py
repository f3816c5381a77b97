"""Seeded property tests: every format gives back what was written, and damage ends in InputError."""

import contextlib
import datetime
import gzip
import zipfile
from pathlib import Path

import anndata
import numpy as np
import openpyxl
import pandas as pd
import pytest
import rdata
from scipy import sparse

from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.formats import building
from tcga_cuts.sources.inputs import FileInput
from tests.sources.synthetic import GENES, SAMPLES, assert_is_the_cohort, clinical, load, tall, wide, write


def zip_csv(table, path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("table.csv"), table.to_csv())


def workbook(table, path):
    with path.open("wb") as file:
        table.to_excel(file, engine="openpyxl")


def with_objects(table):
    """Neither rdata nor every anndata can write pandas 3's text."""
    texts = [name for name, column in table.items() if pd.api.types.is_string_dtype(column)]
    plain = table.astype(dict.fromkeys(texts, object))
    return plain.set_axis(table.index.astype(object)).set_axis(table.columns.astype(object), axis=1)


TABLES = {
    "csv": lambda table, path: table.to_csv(path),
    "tsv": lambda table, path: table.to_csv(path, sep="\t", na_rep="NA"),
    "write.table": lambda table, path: table.to_csv(path, sep=" ", na_rep="NA", index_label=False),
    "csv2": lambda table, path: table.to_csv(path, sep=";", decimal=","),
    "utf-16": lambda table, path: table.to_csv(path, sep="\t", encoding="utf-16"),
    "gzip": lambda table, path: write(path, gzip.compress(table.to_csv().encode(), mtime=0)),
    "zip": zip_csv,
    "xlsx": workbook,
    "parquet": lambda table, path: table.to_parquet(path),
    "rds": lambda table, path: rdata.write_rds(path, with_objects(table)),
}


def gct(genes, patients, path):
    body = genes.T.rename_axis("Name")
    body.insert(0, "Description", "na")
    write(path, f"#1.2\n{genes.shape[1]}\t{len(genes)}\n" + body.to_csv(sep="\t"))
    return (write(path.with_name("clinical"), patients.to_csv()),)


def gct_with_outcomes(genes, patients, path):
    body = pd.concat([patients, genes], axis=1).T.rename_axis("id")
    write(path, f"#1.3\n{genes.shape[1]}\t{len(genes)}\t0\t{patients.shape[1]}\n" + body.to_csv(sep="\t"))
    return ()


def series_matrix(genes, patients, path):
    lines = [["!Series_title", "Synthetic"], ["!Sample_geo_accession", *genes.index]]
    lines += [["!Sample_characteristics_ch1", *(f'"{k}: {v}"' for v in patients[k])] for k in patients]
    body = genes.T.rename_axis("ID_REF").to_csv(sep="\t", na_rep="null")
    head = "".join("\t".join(line) + "\n" for line in lines)
    write(path, f"{head}!series_matrix_table_begin\n{body}!series_matrix_table_end\n")
    return ()


def h5ad(genes, patients, path, store=np.asarray, **more):
    obs, var = with_objects(patients), with_objects(pd.DataFrame(index=genes.columns))
    with pd.option_context("future.infer_string", False):
        anndata.AnnData(store(genes.to_numpy()), obs=obs, var=var, **more).write_h5ad(path)
    return ()


def one_file(save):
    def layout(genes, patients, path):
        save(pd.concat([patients, genes], axis=1), path)
        return ()

    return layout


def two_files(save):
    def layout(genes, patients, path):
        save(genes.T, path)
        save(patients.iloc[::-1], path.with_name("clinical"))
        return (path.with_name("clinical"),)

    return layout


LAYOUTS = {
    **{f"{name}, one file": one_file(save) for name, save in TABLES.items()},
    **{f"{name}, two files": two_files(save) for name, save in TABLES.items()},
    "gct 1.2": gct,
    "gct 1.3": gct_with_outcomes,
    "series matrix": series_matrix,
    "h5ad": h5ad,
    "sparse h5ad": lambda *arguments: h5ad(*arguments, store=sparse.csr_matrix),
}


def random_cohort(rng, digits=17):
    n, p = rng.integers(3, 30, 2)
    values = [
        rng.normal(size=(n, p)),
        rng.normal(size=(n, p)) * 10.0 ** rng.integers(-30, 30, (n, p)),
        rng.poisson(rng.lognormal(2, 2, p), (n, p)).astype(float),
        (rng.lognormal(3, 2, (n, p)) * (rng.random((n, p)) > 0.4)).round(2),
    ][rng.integers(4)]
    values[1:, 1:][rng.random((n - 1, p - 1)) < rng.choice([0, 0.3])] = np.nan
    values = np.vectorize(lambda value: float(f"{value:.{digits}g}"))(values)
    sample = rng.choice(["S{}", "TCGA-AB-{:04d}-01A", "GSM{}", "{}-é"])
    gene = rng.choice(["G{}", "ENSG{:011d}.2", "{}_s_at", "hsa-mir-{}"])
    samples = [sample.format(number) for number in rng.permutation(n)]
    genes = pd.DataFrame(values, samples, [gene.format(number) for number in rng.permutation(p)])
    status = np.where(np.arange(n) % 2, "dead", "alive")
    return genes, pd.DataFrame({"time": rng.uniform(1, 99, n).round(2), "status": status}, samples)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_format_round_trips_to_the_bit(tmp_path, monkeypatch, layout):
    monkeypatch.setattr(building, "BATCH_CELLS", 100)  # so that files span several batches
    for seed in range(2 if "h5ad" in layout else 8):
        rng = np.random.default_rng([seed, list(LAYOUTS).index(layout)])
        genes, patients = random_cohort(rng, digits=15 if "xlsx" in layout else 17)  # the writer rounds
        path = tmp_path / "expression"
        cohort = load(FileInput(path, LAYOUTS[layout](genes, patients, path)))
        assert (cohort.samples, cohort.expression.genes) == (tuple(genes.index), tuple(genes)), seed
        np.testing.assert_array_equal(cohort.expression.values, genes)
        np.testing.assert_array_equal(cohort.survival.time, patients["time"])
        np.testing.assert_array_equal(cohort.survival.event, patients["status"] == "dead")


def damage(data, rng):
    at, length = rng.integers(len(data)), rng.integers(1, 40)
    pieces = [b"", rng.bytes(length), bytes(length), b'"', b"\n", b",\t;", b"1e999", data[at // 2 : at]]
    piece = pieces[rng.integers(len(pieces))]
    return data[:at] + piece + [b"", data[at:], data[at + len(piece) :], data[at + length :]][rng.integers(4)]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_damage_never_ends_in_another_error(tmp_path, layout):
    rng = np.random.default_rng(list(LAYOUTS).index(layout))
    path = tmp_path / "expression"
    spec = FileInput(path, LAYOUTS[layout](*random_cohort(rng), path))
    intact, refused = load(spec), 0
    for _ in range(4 if "h5ad" in layout else 25):
        victim = rng.choice([path, *spec.clinical])
        original = victim.read_bytes()
        victim.write_bytes(damage(original, rng))
        refused += 1
        with contextlib.suppress(InputError):
            cohort = load(spec)
            refused -= 1
            if layout.startswith(("gzip", "zip", "xlsx")):  # these carry checksums
                np.testing.assert_array_equal(cohort.expression.values, intact.expression.values)
        victim.write_bytes(original)
    assert refused > 0


@pytest.mark.parametrize("layout", ["gct 1.2", "series matrix"])
def test_formats_that_state_their_end_notice_lost_lines(tmp_path, layout):
    path = tmp_path / "expression"
    spec = FileInput(path, LAYOUTS[layout](GENES.set_axis(SAMPLES), clinical().set_index("sample"), path))
    write(path, b"".join(path.read_bytes().splitlines(keepends=True)[:-2]))
    with pytest.raises(InputError, match=r"Download (it|the file) again"):
        load(spec)


def test_a_workbook_with_several_tables_asks_for_the_sheet(tmp_path):
    path = tmp_path / "study.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"Read me": ["Synthetic data"]}).to_excel(book, sheet_name="Cover", index=False)
        tall().to_excel(book, sheet_name="Genes", index=False, startrow=2, startcol=1)
        clinical().to_excel(book, sheet_name="Patients", index=False)
    with pytest.raises(InputError, match=r"\(Genes, Patients\). Choose one with --clinical-sheet"):
        load(FileInput(path, (path,)))
    assert_is_the_cohort(load(FileInput(path, (path,), sheet="genes", clinical_sheet="3")))


def test_date_cells_in_a_workbook_are_restored_to_symbols(tmp_path):
    path = tmp_path / "study.xlsx"
    wide().to_excel(path, index=False)
    book = openpyxl.load_workbook(path)
    book.active["D1"] = datetime.datetime(2020, 9, 9)
    book.save(path)
    assert load(FileInput(path)).expression.genes[0] == "SEPT9"


def test_an_h5ad_file_on_which_hdf5_never_returns(tmp_path, monkeypatch):
    monkeypatch.setattr("tcga_cuts.sources.formats.isolation.SECONDS", 1)
    path = tmp_path / "study.h5ad"
    h5ad(GENES.set_axis(SAMPLES), clinical().set_index("sample"), path)
    data = bytearray(path.read_bytes())
    strings = data.index(b"GCOL") + 16
    data[strings : strings + 16] = bytes(16)
    with pytest.raises(InputError, match="damaged"):
        load(FileInput(write(path, data)))


def test_a_layer_of_an_h5ad_file(tmp_path):
    path = tmp_path / "study.h5ad"
    h5ad(GENES.set_axis(SAMPLES) + 1, clinical().set_index("sample"), path, layers={"tpm": GENES.to_numpy()})
    assert_is_the_cohort(load(FileInput(path, sheet="tpm")))
    write(path, gzip.compress(path.read_bytes()))
    with pytest.raises(InputError, match="one of these: X, tpm"):
        load(FileInput(path, sheet="counts"))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(("expression", "patients"), [("tibble.rds", ()), ("matrix.rds", ("frame.RData",))])
def test_files_that_r_wrote(expression, patients):
    folder = Path(__file__).parent / "data"
    cohort = load(FileInput(folder / expression, tuple(folder / name for name in patients)))
    assert (cohort.samples, cohort.expression.genes) == (("s1", "s2", "s3"), ("TP53", "A1BG-AS1"))
    np.testing.assert_array_equal(cohort.expression.values, [[1 / 3, 4], [np.nan, 5], [2.5, np.nan]])
    assert (list(cohort.survival.time), list(cohort.survival.event)) == ([10, 20, 30], [True, False, True])
    assert list(cohort.clinical["site"].fillna("missing")) == ["Köln", "missing", "Oslo"]


def test_an_r_object_that_is_no_table(tmp_path):
    rdata.write_rds(tmp_path / "model.rds", {"a": np.arange(3.0)})
    with pytest.raises(InputError, match="not a data frame or a matrix"):
        load(FileInput(tmp_path / "model.rds"))


def test_paths_that_are_no_file(tmp_path):
    with pytest.raises(InputError, match="There is no file"):
        load(FileInput(tmp_path / "absent.csv"))
    with pytest.raises(InputError, match="is a folder"):
        load(FileInput(tmp_path))
