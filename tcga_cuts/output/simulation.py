"""The files of a simulation. Its record goes first and comes last, so a folder that has one is whole."""

import platform
from collections.abc import Sequence
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from tcga_cuts.base.atomic import write_json
from tcga_cuts.base.version import VERSION
from tcga_cuts.output.csv_files import write_table
from tcga_cuts.output.report.figures.gallery import Gallery
from tcga_cuts.output.report.figures.simulation import design_figure, study_figure
from tcga_cuts.study.simulation.cohorts import FRESH_PATIENTS
from tcga_cuts.study.simulation.studies import Simulation
from tcga_cuts.study.simulation.tables import series

FORMAT = 1


def write_simulation(
    simulation: Simulation,
    replicates: pd.DataFrame,
    summary: pd.DataFrame,
    out: Path,
    command: str,
    formats: Sequence[str],
) -> None:
    """The two tables, the figures in those `formats`, and simulation.json."""
    record = out / "simulation.json"
    record.unlink(missing_ok=True)
    write_table(replicates, out / "simulation_replicates.csv")
    write_table(summary, out / "simulation_summary.csv")
    _write_figures(simulation, summary, out / "simulation_figures", formats)
    write_json(record, _record(simulation, command))


def _write_figures(
    simulation: Simulation, summary: pd.DataFrame, folder: Path, formats: Sequence[str]
) -> None:
    gallery = Gallery(formats)
    gallery.add("design", design_figure(simulation.ramp_width))
    for study, fixed, rows in series(summary):
        differing = [name for name in fixed if summary.loc[summary["study"] == study, name].nunique() > 1]
        name = "_".join([study, *(f"{fixed[name]}-{name}" for name in differing)])
        gallery.add(name, study_figure(study, fixed, rows))
    for earlier in [*folder.glob("scenario-*.svg"), *folder.glob("sensitivity-*.svg")]:
        earlier.unlink()  # those of earlier releases bear no mark
    gallery.save(folder)


def _record(simulation: Simulation, command: str) -> dict[str, object]:
    return {
        "format_version": FORMAT,
        "command": command,
        "data": "synthetic",
        "choices": asdict(simulation),
        "fresh_patients": FRESH_PATIENTS,
        "points": [
            {"study": point.study, "design": asdict(point.design), "settings": asdict(point.settings)}
            for point in simulation.points()
        ],
        "versions": {"tcga-cuts": VERSION, "python": platform.python_version()}
        | {library: version(library) for library in ("numpy", "scipy", "numba")},
    }
