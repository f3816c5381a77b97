"""Knowing a training patient again, by name or by expression, from hashes that the model carries."""

import hashlib
import re
from collections.abc import Sequence

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats
from tcga_cuts.cohort.barcodes import parse_barcode
from tcga_cuts.study.models.model import Training

# Names that unrelated cohorts share: 7, P12, A01T, row001, Sample_3.
_GENERIC = re.compile(
    r"([a-z]{0,2}|row|pat|pid|obs|sub|case|sample|patient|subject|donor|tumou?r|specimen|participant)"
    r"(id|no)?\d+[a-z]?\d?|[a-z]{0,2}"
)
# Digits that a row of values must have before a match cannot be chance, alone and together with a name.
_DIGITS_ALONE, _DIGITS_WITH_NAME = 12, 3


def name_hash(patient: str) -> str:
    return _hash(_plain(patient))


def telling_name(patient: str) -> str:
    """The name without case or punctuation; empty if unrelated cohorts could share it."""
    return "" if _GENERIC.fullmatch(plain := _plain(patient)) else plain


def profile_hash(patient: str, values: Floats) -> str:
    """Of one patient's values of the model's genes; empty if they are too plain to tell anyone apart."""
    written = [f"{value + 0.0:.5g}" for value in values.astype(np.float32).tolist()]
    digits = sum(len(re.sub(r"e.*|\D", "", text).strip("0")) for text in set(written))
    if digits < _DIGITS_WITH_NAME:
        return ""
    return _hash(" ".join(written if digits >= _DIGITS_ALONE else [_plain(patient), *written]))


def in_training(training: Training, patients: Sequence[str], values: Floats) -> Bools:
    """A generic name counts only when the values agree too."""
    names, profiles = set(training.patient_hashes), set(training.profile_hashes)
    return np.array(
        [
            (name_hash(patient) in names and bool(telling_name(patient)))
            or profile_hash(patient, row) in profiles
            for patient, row in zip(patients, values, strict=True)
        ],
        dtype=bool,
    )


def shared_names(training: Training, patients: Sequence[str]) -> Bools:
    names = set(training.patient_hashes)
    return np.array([name_hash(patient) in names for patient in patients], dtype=bool)


def _plain(patient: str) -> str:
    barcode = parse_barcode(patient)
    return re.sub(r"[\W_]", "", barcode.patient if barcode else patient).casefold()


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
