"""A synthetic TCGA project: STAR files in the GDC's layout, patients, and a few planted thresholds."""

import gzip
import hashlib
import uuid
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

STAR_HEAD = (
    b"# gene-model: GENCODE v36\n"
    b"gene_id\tgene_name\tgene_type\tunstranded\tstranded_first\tstranded_second\t"
    b"tpm_unstranded\tfpkm_unstranded\tfpkm_uq_unstranded\n"
    b"N_unmapped\t\t\t11\t11\t11\t\t\t\nN_multimapping\t\t\t22\t22\t22\t\t\t\n"
    b"N_noFeature\t\t\t33\t34\t35\t\t\t\nN_ambiguous\t\t\t44\t45\t46\t\t\t\n"
)
PLANTED_QUANTILES = (0.3, 0.5, 0.65, 0.8)
PLANTED_LOG_HAZARDS = (1.2, -1.2, 1.2, 1.2)


@dataclass
class File:
    id: str
    name: str
    barcode: str
    ffpe: bool
    path: Path
    md5: str = ""
    size: int = 0

    def write(self, data):
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.path.write_bytes(data)
        self.md5, self.size = hashlib.md5(data).hexdigest(), len(data)


class SyntheticProject:
    """Files are written below `folder` as gdc-client leaves them.

    As in BRCA, a tenth of the files are normal tissue, metastases or FFPE repeats. `primaries` has the one
    file that should be chosen for each patient, and `planted` maps gene ids to their thresholds in FPKM.
    """

    def __init__(self, folder, files=20, genes=40, project="TCGA-BRCA", seed=0, primary="01"):
        self.project, self.folder, self._seed = project, Path(folder), seed
        rng = np.random.default_rng(seed)
        self.genes = [f"ENSG{number:011d}.{1 + number % 19}" for number in range(genes)]
        self.genes[-1] = f"{self.genes[-2]}_PAR_Y"
        self.symbols = ["Y_RNA" if number % 80 in (5, 6) else f"SYN{number}" for number in range(genes)]
        self._names = [pa.array(column) for column in (self.genes, self.symbols, ["protein_coding"] * genes)]
        expressed = rng.random(genes) < 0.3
        self._mean = np.exp(np.where(expressed, rng.normal(6.5, 1.8, genes), rng.normal(-1.2, 2.6, genes)))
        self._spread = rng.uniform(0.3, 1.3, genes)
        self._length = np.exp(rng.normal(7.5, 0.8, genes))
        self._planted = np.linspace(0, genes, len(PLANTED_QUANTILES) + 2).astype(int)[1:-1]

        patients = [f"TCGA-ZZ-{number:04d}" for number in range(files - max(3, round(files * 0.11)))]
        barcodes = [f"{patient}-{primary}A-11R-A000-07" for patient in patients]
        others = [f"{primary}B", "06A", *["11A"] * 10]
        barcodes += [f"{patients[n]}-{others[n % 12]}-11R-A000-07" for n in range(files - len(patients))]
        self._levels = np.round(rng.lognormal(2, 0.8, (files, len(self._planted))), 4)
        cuts = [np.quantile(self._levels[:, n], share) for n, share in enumerate(PLANTED_QUANTILES)]
        self.planted = {self.genes[gene]: float(cut) for gene, cut in zip(self._planted, cuts, strict=True)}
        risk = (self._levels[: len(patients)] > cuts) @ np.array(PLANTED_LOG_HAZARDS)
        death = rng.exponential(6000 / np.exp(risk - risk.mean()))
        censoring = rng.exponential(1300, len(patients))
        self.patients = pd.DataFrame(
            {
                "time": np.ceil(np.minimum(death, censoring)),
                "event": death <= censoring,
                "age": rng.integers(30, 90, len(patients)),
                "sex": rng.choice(["female", "male"], len(patients)),
                "stage": rng.choice(["I", "II", "III"], len(patients)),
            },
            index=patients,
        )
        self.files = []
        for barcode in barcodes:
            file_id, stem = (str(uuid.UUID(bytes=rng.bytes(16))) for _ in range(2))
            name = f"{stem}.rna_seq.augmented_star_gene_counts.tsv"
            self.files.append(File(file_id, name, barcode, barcode[15] == "B", self.folder / file_id / name))
            self.files[-1].write(self._star_text(len(self.files) - 1))
        self.primaries = self.files[: len(patients)]
        self.cases = [self._case(patient, row) for patient, row in self.patients.iterrows()]

    def values(self, files, unit="fpkm"):
        return np.array([self._measure(self.files.index(file))[unit] for file in files])

    def file_hits(self):
        return [
            {
                "id": file.id,
                "file_id": file.id,
                "file_name": file.name,
                "md5sum": file.md5,
                "file_size": file.size,
                "access": "open",
                "data_type": "Gene Expression Quantification",
                "analysis": {"workflow_type": "STAR - Counts"},
                "associated_entities": [{"entity_submitter_id": file.barcode}],
                "cases": [
                    {
                        "submitter_id": file.barcode[:12],
                        "project": {"project_id": self.project},
                        "samples": [
                            {
                                "submitter_id": file.barcode[:16],
                                "preservation_method": "FFPE" if file.ffpe else None,
                            }
                        ],
                    }
                ],
            }
            for file in self.files
        ]

    def sample_sheet(self, old_layout=False):
        kinds = {
            "01": ("Primary Tumor", "Tumor\tPrimary"),
            "06": ("Metastatic", "Tumor\tMetastatic"),
            "11": ("Solid Tissue Normal", "Normal\tNot Applicable"),
        }
        last = (
            "Sample Type"
            if old_layout
            else "Tissue Type\tTumor Descriptor\tSpecimen Type\tPreservation Method"
        )
        lines = [f"File ID\tFile Name\tData Category\tData Type\tProject ID\tCase ID\tSample ID\t{last}"]
        for file in self.files:
            old, new = kinds[file.barcode[13:15]]
            tail = old if old_layout else f"{new}\tSolid Tissue\t{'FFPE' if file.ffpe else 'OCT'}"
            lines.append(
                f"{file.id}\t{file.name}\tTranscriptome Profiling\tGene Expression Quantification\t"
                f"{self.project}\t{file.barcode[:12]}\t{file.barcode[:16]}\t{tail}"
            )
        return "\n".join(lines) + "\n"

    def clinical_table(self):
        """The portal's clinical.tsv, in its layout since March 2025."""
        patients = self.patients
        columns = {
            "project.project_id": self.project,
            "cases.submitter_id": patients.index,
            "demographic.age_at_index": patients["age"],
            "demographic.days_to_death": patients["time"].where(patients["event"]),
            "demographic.gender": patients["sex"],
            "demographic.vital_status": np.where(patients["event"], "Dead", "Alive"),
            "diagnoses.ajcc_pathologic_stage": "Stage " + patients["stage"] + "A",
            "diagnoses.days_to_last_follow_up": patients["time"].mask(patients["event"]),
            "diagnoses.diagnosis_is_primary_disease": "true",
        }
        return pd.DataFrame(columns).to_csv(sep="\t", index=False, na_rep="'--", lineterminator="\n")

    def xena_files(self):
        samples = [file.barcode[:16] for file in self.files]
        logged = pd.DataFrame(np.log2(self.values(self.files).T + 1), self.genes, samples)
        patients = self.patients.loc[[sample[:12] for sample in samples]]
        survival = {
            "OS.time": patients["time"],
            "OS": patients["event"].astype(int),
            "_PATIENT": patients.index,
        }
        phenotypes = {
            "age_at_index.demographic": patients["age"],
            "gender.demographic": patients["sex"],
            "ajcc_pathologic_stage.diagnoses": "Stage " + patients["stage"],
        }

        def packed(columns, key):
            table = pd.DataFrame(columns)
            table = table.set_axis(samples) if key == "sample" else table
            return gzip.compress(table.to_csv(sep="\t", index_label=key).encode())

        symbols = pd.DataFrame({"id": self.genes, "gene": self.symbols, "chrom": "chr1"})
        return {
            f"{self.project}.star_fpkm.tsv.gz": packed(logged, "Ensembl_ID"),
            f"{self.project}.survival.tsv.gz": packed(survival, "sample"),
            f"{self.project}.clinical.tsv.gz": packed(phenotypes, "sample"),
            "gencode.v36.annotation.gtf.gene.probemap": symbols.to_csv(sep="\t", index=False).encode(),
        }

    def _measure(self, number):
        rng = np.random.default_rng([self._seed, number])
        depth = rng.uniform(0.6, 1.4)
        counts = rng.poisson(depth * self._mean * rng.lognormal(0, self._spread))
        counts[-1] = 0
        fpkm = np.round(counts * 1e9 / (self._length * depth * 5e7), 4)
        fpkm[self._planted] = self._levels[number]
        tpm, upper = np.round(fpkm * 3.3 * depth, 4), np.round(fpkm * 1.1 / depth, 4)
        return {"counts": counts, "fpkm": fpkm, "tpm": tpm, "fpkm-uq": upper}

    def _star_text(self, number):
        measured = self._measure(number)
        counts = measured["counts"]
        decimals = [
            pa.array(measured[unit]).cast(pa.decimal128(16, 4)) for unit in ("tpm", "fpkm", "fpkm-uq")
        ]
        table = pa.table(
            [*self._names, counts, counts // 2, counts - counts // 2, *decimals], list("abcdefghi")
        )
        text = pa.BufferOutputStream()
        csv.write_csv(
            table, text, csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none")
        )
        return STAR_HEAD + text.getvalue().to_pybytes()

    def _case(self, patient, row):
        """The primary diagnosis comes second, and half the patients' last contact is only in a follow-up."""
        case_id = str(uuid.uuid5(uuid.NAMESPACE_OID, patient))
        time, earlier = float(row["time"]), float(row["time"] // 2)
        at_diagnosis, at_visit = (time, earlier) if int(patient[-1]) % 2 else (None, time)
        return {
            "id": case_id,
            "case_id": case_id,
            "submitter_id": patient,
            "project": {"project_id": self.project},
            "demographic": {
                "vital_status": "Dead" if row["event"] else "Alive",
                "days_to_death": int(time) if row["event"] else None,
                "age_at_index": int(row["age"]),
                "sex_at_birth": row["sex"],
            },
            "diagnoses": [
                {"diagnosis_is_primary_disease": False, "ajcc_pathologic_stage": "Stage IV"},
                {
                    "diagnosis_is_primary_disease": True,
                    "ajcc_pathologic_stage": f"Stage {row['stage']}A",
                    "days_to_last_follow_up": at_diagnosis,
                },
            ],
            "follow_ups": [{"days_to_follow_up": at_visit}, {}, {"days_to_follow_up": earlier}],
        }
