"""Barcodes of TCGA and TARGET: whose sample it is, what tissue it is, and where it was sequenced."""

import re
from dataclasses import dataclass

PRIMARY_TYPES = ("01", "03", "09")

_BARCODE = re.compile(
    r"(?P<patient>TCGA[-._]\w{2}[-._][A-Z0-9]{4}|TARGET[-._]\d{2}[-._][A-Z0-9]{4,7})"
    r"(?:[-._](?P<type>\d{2})(?P<vial>[A-Z])?(?:(?<=[A-Z])\.\d(?=[-._]))?"  # TARGET numbers some vials: 01A.1
    r"(?:[-._]\d{2}(?P<analyte>[A-Z])(?:[-._][A-Z0-9]{4}[-._](?P<centre>\d{2}))?)?)?(?![A-Z0-9])",
    re.IGNORECASE,
)
_TISSUES = {
    "01": "primary tumour",
    "02": "recurrent tumour",
    "03": "primary blood cancer",
    "04": "recurrent blood cancer",
    "05": "additional new primary",
    "06": "metastasis",
    "07": "additional metastasis",
    "40": "recurrent blood cancer",
    "41": "blood cancer after treatment",
    "42": "blood cancer after treatment",
    "60": "xenograft",
    "61": "xenograft",
}
_ANALYTE_ORDER = {"H": 0, "R": 1, "T": 2}


@dataclass(frozen=True)
class Barcode:
    patient: str
    sample_type: str  # "" for a patient's barcode
    vial: str
    analyte: str
    centre: str = ""  # the code of the centre that sequenced the aliquot

    @property
    def tissue(self) -> str:
        return tissue_of(self.sample_type)

    @property
    def preference(self) -> tuple[str, int]:
        """Lower is better: the earliest vial, then analyte H, R, T."""
        return self.vial, _ANALYTE_ORDER.get(self.analyte, len(_ANALYTE_ORDER))


def tissue_of(sample_type: str) -> str:
    """What a TCGA code of sample type stands for, in words."""
    otherwise = {"0": "other tumour", "1": "normal tissue"}.get(sample_type[:1], "control or cell line")
    return _TISSUES.get(sample_type, otherwise)


def parse_barcode(name: str) -> Barcode | None:
    """Read a barcode of any length and letter case, with dashes, R's dots or underscores."""
    found = _BARCODE.match(name.strip())
    if found is None:
        return None
    patient, *parts = (part.upper() for part in found.groups(""))
    return Barcode(re.sub("[._]", "-", patient), *parts)
