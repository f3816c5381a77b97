"""Any input to a cohort. Each source is imported when it is needed, as some load slow libraries."""

from pathlib import Path

from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.sources.inputs import FileInput, TcgaInput


def load_input(spec: FileInput | TcgaInput | None, rules: RowRules) -> Cohort:
    """None stands for the demo cohort."""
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
