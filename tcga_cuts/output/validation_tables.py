"""Where `validate` keeps the clinical tables, whose plain names a run in the same folder has taken."""

from pathlib import Path

from tcga_cuts.output.clinical_tables import CLINICAL_FILES


def clinical_file(out: Path, name: str) -> Path:
    """The path for one of `CLINICAL_FILES`."""
    return out / (f"validation_{name}" if (out / "run.json").is_file() else name)


def remove_clinical_files(out: Path) -> None:
    """Remove those of an earlier `validate`. Call it while that one's validation.json is still there."""
    record = out / "validation.json"
    if record.is_file() and b'"clinical": {' in record.read_bytes():  # an earlier release wrote none
        for name in CLINICAL_FILES:
            clinical_file(out, name).unlink(missing_ok=True)
