"""A TCGA project by name, from the GDC, the Xena hub or the paper's repository."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from tcga_cuts.base.errors import DownloadError, InputError
from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.sources.inputs import TcgaInput
from tcga_cuts.sources.tcga.cache import project_folder
from tcga_cuts.sources.tcga.clinical_exports import require_overall_survival
from tcga_cuts.sources.tcga.gdc.project import GdcProject
from tcga_cuts.sources.tcga.paper import PaperProject
from tcga_cuts.sources.tcga.projects import Manifest, load_manifest
from tcga_cuts.sources.tcga.selection import outcomes_in_files
from tcga_cuts.sources.tcga.star import unit_key
from tcga_cuts.sources.tcga.transfer import Failed
from tcga_cuts.sources.tcga.xena import XenaProject

_SOURCES: dict[str, type[GdcProject | XenaProject | PaperProject]] = {
    "gdc": GdcProject,
    "xena": XenaProject,
    "paper": PaperProject,
}


def load_tcga(spec: TcgaInput, rules: RowRules) -> Cohort:
    """The cohort, after downloading whatever the cache lacks."""
    manifest = _checked_manifest(spec)
    if not spec.clinical:
        require_overall_survival(spec.endpoint, f"--source {spec.source}")
    outcomes = outcomes_in_files(spec.clinical, spec.endpoint) if spec.clinical else None
    if rules.one_per_patient and not rules.sample_types:
        rules = replace(rules, sample_types=manifest.sample_types)
    with _opened(spec, manifest) as project:
        return project.load(rules, outcomes)


def fetch_tcga(spec: TcgaInput) -> Path:
    """Fill the cache, and return the path of the expression table in it."""
    with _opened(spec, _checked_manifest(spec)) as project:
        return project.fetch()


@contextmanager
def _opened(spec: TcgaInput, manifest: Manifest) -> Iterator[GdcProject | XenaProject | PaperProject]:
    try:
        with project_folder(spec.cache, spec.source, manifest.project) as folder:
            yield _SOURCES[spec.source](spec, manifest, folder)
    except Failed as error:
        raise DownloadError(f"{error} Nothing was analysed. Try again later, or another --source.") from error


def _checked_manifest(spec: TcgaInput) -> Manifest:
    if spec.source not in _SOURCES:
        raise InputError(f"--source {spec.source} is not known. Choose {', '.join(_SOURCES)}.")
    if spec.lock and spec.source != "gdc":
        raise InputError(f"--lock lists files of the GDC. Leave it out with --source {spec.source}.")
    if spec.lock and spec.refresh:
        raise InputError(
            "--lock asks for the files of an earlier run, and --refresh for today's. Choose one."
        )
    # Going on would send requests to a public service that the user meant to replace.
    if spec.source == "gdc" and spec.mirror_url and not spec.gdc_url:
        raise InputError("--mirror-url is for --source xena or paper. For the GDC, use --gdc-url.")
    if spec.source != "gdc" and spec.gdc_url and not spec.mirror_url:
        raise InputError(f"--gdc-url is for --source gdc. With --source {spec.source}, use --mirror-url.")
    if spec.unit and spec.source != "paper":
        unit_key(spec.unit)
    return load_manifest(spec.project)
