"""Knowing a training patient again, by name or by expression, from hashes that the model carries."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.cohort.barcodes import parse_barcode
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.platforms import landmark_columns
from tcga_cuts.study.models.provenance import Training

# Names that unrelated cohorts share: 7, P12, A01T, row001, Sample_3.
_GENERIC = re.compile(
    r"([a-z]{0,2}|row|pat|pid|obs|sub|case|sample|patient|subject|donor|tumou?r|specimen|participant)"
    r"(id|no)?\d+[a-z]?\d?|[a-z]{0,2}"
)
# Digits that a row of values must have before a match cannot be chance, alone and together with a name.
_DIGITS_ALONE, _DIGITS_WITH_NAME = 12, 3
_FEWEST_NAMESAKES, _MOST_NAMESAKES = 10, 0.9


def name_hash(patient: str) -> str:
    """Of the name without case or punctuation, and for a TCGA barcode of the patient's part."""
    return _hash(_plain(patient))


def telling_name(patient: str) -> str:
    """The name without case or punctuation; empty if unrelated cohorts could share it."""
    return "" if _GENERIC.fullmatch(plain := _plain(patient)) else plain


def profile_hash(patient: str, values: Floats) -> str:
    """Of one patient's values of some genes; empty if they are too plain to tell anyone apart."""
    with np.errstate(over="ignore"):
        written = [f"{value + 0.0:.5g}" for value in values.astype(np.float32).tolist()]
    digits = 0
    for text in set(written) - {"nan", "inf", "-inf"}:
        digits += len(text.partition("e")[0].replace(".", "").strip("-0"))
        if digits >= _DIGITS_ALONE:
            break
    if digits < _DIGITS_WITH_NAME:
        return ""
    return _hash(" ".join(written if digits >= _DIGITS_ALONE else [_plain(patient), *written]))


def remembering(training: Training, cohort: Cohort, columns: Ints) -> Training:
    """With the cohort's patients added: by name, by its landmark genes, and by the genes at `columns`.

    The landmarks tell patients apart where the model has too few genes to, or too many to find them all.
    """
    expression, landmarks = cohort.expression, landmark_columns(cohort.expression)
    profiles = {
        found
        for genes in (columns, landmarks)
        for found in map(profile_hash, cohort.patients, expression.values[:, genes])
    }
    return replace(
        training,
        patient_hashes=tuple(sorted({*training.patient_hashes, *map(name_hash, cohort.patients)})),
        profile_hashes=tuple(sorted({*training.profile_hashes, *profiles} - {""})),
        profile_genes=(*training.profile_genes, tuple(expression.genes[at] for at in landmarks)),
    )


def in_training(model: Model, cohort: Cohort, values: Floats) -> Bools:
    """For each patient. `values` is of the model's genes. A generic name needs values that agree."""
    training, expression, patients = model.training, cohort.expression, cohort.patients
    profiles = [] if model.on_ranks else [values]
    columns = {gene: column for column, gene in enumerate(expression.genes)}
    for genes in training.profile_genes:
        if genes and all(gene in columns for gene in genes):
            profiles.append(expression.values[:, [columns[gene] for gene in genes]])
    hashes = [
        {profile_hash(patient, own[row]) for own in profiles} - {""} for row, patient in enumerate(patients)
    ]
    known = set(training.profile_hashes)
    by_values = np.array([not known.isdisjoint(own) for own in hashes])
    too_plain = np.array([not own for own in hashes])

    namesakes = shared_names(training, patients)
    # Values too plain to tell anybody apart go with the other namesakes, if those prove the numbering shared.
    checked = by_values[namesakes & ~too_plain]
    same_numbering = len(checked) >= _FEWEST_NAMESAKES and checked.mean() >= _MOST_NAMESAKES
    telling = np.array([bool(telling_name(patient)) for patient in patients])
    return by_values | (namesakes & (telling | (too_plain & same_numbering)))


def shared_names(training: Training, patients: Sequence[str]) -> Bools:
    """Whether each name, however generic, is a training patient's."""
    names = set(training.patient_hashes)
    return np.array([name_hash(patient) in names for patient in patients], dtype=bool)


def _plain(patient: str) -> str:
    barcode = parse_barcode(patient)
    return re.sub(r"[\W_]", "", barcode.patient if barcode else patient).casefold()


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
