"""Any input to a cohort. Each source is imported when it is needed, as some load slow libraries."""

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
    if spec.expression.is_dir():
        from tcga_cuts.sources.tcga.download_folder import load_download_folder

        return load_download_folder(spec, rules)
    from tcga_cuts.sources.layout.cohorts import read_cohort

    return read_cohort(spec, rules)
