"""TCGA barcodes: whose sample it is, what tissue it is, and which of a patient's samples comes first."""

import re
from dataclasses import dataclass

PRIMARY_TYPES = ("01", "03", "09")

_BARCODE = re.compile(
    r"TCGA[-._](?P<site>\w{2})[-._](?P<participant>[A-Z0-9]{4})"
    r"(?:[-._](?P<type>\d{2})(?P<vial>[A-Z])?(?:[-._]\d{2}(?P<analyte>[A-Z]))?)?(?![A-Z0-9])",
    re.IGNORECASE,
)
_TISSUES = {
    "01": "primary tumour",
    "02": "recurrent tumour",
    "03": "primary blood cancer",
    "05": "additional new primary",
    "06": "metastasis",
    "07": "additional metastasis",
}
_ANALYTE_ORDER = {"H": 0, "R": 1, "T": 2}


@dataclass(frozen=True)
class Barcode:
    patient: str
    sample_type: str  # "" for a patient's barcode
    vial: str
    analyte: str

    @property
    def tissue(self) -> str:
        if self.sample_type in _TISSUES:
            return _TISSUES[self.sample_type]
        return {"0": "other tumour", "1": "normal tissue"}.get(self.sample_type[:1], "control or cell line")

    @property
    def preference(self) -> tuple[str, int]:
        """Lower is better: the earliest vial, then analyte H, R, T."""
        return self.vial, _ANALYTE_ORDER.get(self.analyte, len(_ANALYTE_ORDER))


def parse_barcode(name: str) -> Barcode | None:
    """Read a barcode of any length and letter case, with dashes, R's dots or underscores."""
    found = _BARCODE.match(name.strip())
    if found is None:
        return None
    part = {key: (value or "").upper() for key, value in found.groupdict().items()}
    return Barcode(f"TCGA-{part['site']}-{part['participant']}", part["type"], part["vial"], part["analyte"])
