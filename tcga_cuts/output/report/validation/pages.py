"""validation.html and forest.html, with their figures."""

from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from tcga_cuts.cohort.time_units import PER_YEAR
from tcga_cuts.output.report import clinical_tables
from tcga_cuts.output.report.pages import write_pages
from tcga_cuts.output.report.validation import tables
from tcga_cuts.output.report.validation.facts import OneCohort, SeveralCohorts
from tcga_cuts.output.report.validation.figure_files import OF_ONE, OF_SEVERAL
from tcga_cuts.output.report.validation.findings import finding


def write_validation_page(
    facts: OneCohort | SeveralCohorts, out: Path, formats: Sequence[str], pages: Sequence[str] = ()
) -> Path:
    """Write the page with its figures, and return it. `pages` are the cohorts' own, relative to `out`."""
    from tcga_cuts.output.report.validation.figures import validation_figures  # which imports matplotlib

    name, prefix = ("validation", OF_ONE) if isinstance(facts, OneCohort) else ("forest", OF_SEVERAL)
    return write_pages(
        out,
        {f"{name}.html": f"validation/{name}.html"},
        {f"{prefix}-{kind}": draw for kind, draw in validation_figures(facts).items()},
        formats,
        maker=prefix,
        facts=facts,
        finding=finding(facts),
        tables=tables,
        clinical_tables=clinical_tables,
        links=[quote(page) for page in pages],
        time_is_known=facts.time_unit in PER_YEAR,
    )
