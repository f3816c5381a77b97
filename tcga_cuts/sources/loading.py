"""Any input to a cohort. Each source is imported when it is needed, as some load slow libraries."""

from functools import partial
from pathlib import Path

from tcga_cuts.base.notes import Notes
from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.sources.inputs import FileInput, TcgaInput

_NOT_OF_READING = ("expression", "clinical", "cache", "no_cache")  # files count by their content


def load_input(spec: FileInput | TcgaInput | None, rules: RowRules) -> Cohort:
    """The cohort as it is read, with `rules` applied to its rows. None stands for the demo cohort."""
    if spec is None:
        from tcga_cuts.sources.demo import load_demo

        return load_demo(rules)
    if isinstance(spec, TcgaInput):
        from tcga_cuts.sources.tcga.loading import load_tcga

        return load_tcga(spec, rules)
    if isinstance(folder := spec.expression, Path) and folder.is_dir():
        from tcga_cuts.sources.tcga import download_folder

        spec = download_folder.with_clinical_inside(spec, folder)
        if download_folder.follows_gdc_rules(spec, folder):
            return download_folder.load_download_folder(spec, folder, rules)
    from tcga_cuts.sources.layout.cohorts import read_cohort
    from tcga_cuts.sources.parsed.copies import read_once

    sources = spec.expression, *spec.clinical
    options = {name: value for name, value in vars(spec).items() if name not in _NOT_OF_READING}
    return read_once(
        sources, (options, rules), spec, partial(read_cohort, spec, rules), on_reuse=_repeat_notes
    )


def _repeat_notes(cohort: Cohort) -> None:
    Notes().repeat(cohort.origin.notes, cohort.origin.warnings)
