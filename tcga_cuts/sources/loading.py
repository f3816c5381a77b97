"""Any input to a cohort. Each source is imported when it is needed, as some load slow libraries."""

from pathlib import Path

from tcga_cuts.base.notes import Notes
from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.cohort.checks import check_profiles
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.sources.genes.annotation import annotate
from tcga_cuts.sources.inputs import FileInput, TcgaInput
from tcga_cuts.sources.parsed.copies import read_once

_NOT_OF_READING = ("expression", "clinical", "cache", "no_cache")  # files count by their content


def load_input(spec: FileInput | TcgaInput | None, rules: RowRules, *, name_genes: bool = False) -> Cohort:
    """The cohort with `rules` applied to its rows and its profiles checked. None stands for the demo cohort.

    With `name_genes`, bare ids get the symbols of the shipped table.
    """

    def read() -> Cohort:
        cohort = check_profiles(_read(spec, rules), nested=rules.one_per_patient)
        return annotate(cohort, None) if name_genes else cohort

    if not isinstance(spec, FileInput):
        return read()
    options = {name: value for name, value in vars(spec).items() if name not in _NOT_OF_READING}
    sources = spec.expression, *spec.clinical
    return read_once(sources, (options, rules, name_genes), spec, read, on_reuse=_repeat_notes)


def _read(spec: FileInput | TcgaInput | None, rules: RowRules) -> Cohort:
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

    return read_cohort(spec, rules)


def _repeat_notes(cohort: Cohort) -> None:
    Notes().repeat(cohort.origin.notes, cohort.origin.warnings)
