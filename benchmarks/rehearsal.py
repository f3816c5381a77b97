"""Rehearse `tcga-cuts run brca` at full size, on synthetic STAR files served on loopback.

The 1,231 files take about 5 GB in the temporary folder (TMPDIR), and the cache about 1.2 GB more.
It prints Markdown rows, and exits with status 1 if a target is missed.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.forms import ARGUMENTS, QUICK, finish, sized
from benchmarks.measuring import Row, show, watched

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # the server and the data are the tests' own

from tcga_cuts.methods.settings import Settings
from tests.sources.tcga.loopback import Loopback
from tests.sources.tcga.synthetic import PLANTED_QUANTILES, SyntheticProject

GENES = sized(60_660, quick=400)
INGEST_MEMORY, RUN_MEMORY, SPEED_UP = 2e9, 4e9, 3
NEAR = 0.05  # the share of patients that may lie between a planted threshold and its cut


def ingest_rows(project: SyntheticProject, url: str, scratch: Path) -> list[Row]:
    def step(name: str, *arguments: str | Path) -> tuple[float, int]:
        output, _, peak = watched(
            [sys.executable, Path(__file__).with_name("_rehearsal_steps.py"), name, *arguments]
        )
        return float(output), peak

    (project.folder / "gdc_sample_sheet.tsv").write_text(project.sample_sheet())
    (project.folder / "clinical.tsv").write_text(project.clinical_table())
    peer, peer_peak = step("pandas", project.folder)
    rows: list[Row] = [("`pandas.read_csv` loop", f"{peer:.1f} s, {peer_peak / 1e9:.2f} GB", "", None)]
    for title, arguments in (
        ("Ingest from a folder (md5, parse, cohort)", ("folder", project.folder)),
        ("Ingest over HTTP (download, md5, parse, cache, cohort)", ("gdc", url, scratch / "ingest")),
    ):
        seconds, peak = step(*arguments)
        measured = f"{seconds:.1f} s ({peer / seconds:.1f}× the loop), {peak / 1e9:.2f} GB"
        met = peer / seconds >= SPEED_UP and peak < INGEST_MEMORY
        rows.append((title, measured, f"≥ {SPEED_UP}×, < {INGEST_MEMORY / 1e9:g} GB", met))
    seconds, peak = step("gdc", url, scratch / "ingest")
    size = sum(path.stat().st_size for path in (scratch / "ingest").rglob("*"))
    shutil.rmtree(scratch / "ingest")
    return [
        *rows,
        (
            f"Again from the cache ({size / 1e9:.2f} GB on disk)",
            f"{seconds:.1f} s, {peak / 1e9:.2f} GB",
            "",
            None,
        ),
    ]


def run_rows(
    project: SyntheticProject, url: str, scratch: Path, out: Path, resamples: int, extra: list[str]
) -> list[Row]:
    options = ["--gdc-url", url, "--cache", scratch / "cache", "--out", out, "--bootstrap", str(resamples)]
    _, seconds, peak = watched([sys.executable, "-m", "tcga_cuts", "run", "brca", *options, *extra])
    met = peak < RUN_MEMORY and (out / "report.html").is_file()
    rows: list[Row] = [
        (
            f"`run brca --bootstrap {resamples}`, empty cache to report",
            f"{seconds:.0f} s, {peak / 1e9:.2f} GB",
            f"< {RUN_MEMORY / 1e9:g} GB",
            met,
        )
    ]
    kept = pd.read_csv(out / "screen.csv", index_col="gene")["kept"]
    lost = [
        f"{share:.0%}"
        for gene, share in zip(project.planted, PLANTED_QUANTILES, strict=True)
        if not kept[gene]
    ]
    screened = f"{len(project.planted) - len(lost)} of {len(project.planted)}"
    screened += f"; lost: the threshold at quantile {', '.join(lost)}" if lost else ""
    rows.append((" ".join(["Planted genes kept by the screen", *extra]), screened, "all", not lost))
    q = pd.read_csv(out / "scan.csv", index_col="gene")["q_value"]
    passed = (q[list(project.planted)] < 0.05).sum()
    measured = f"{passed} of {len(project.planted)}; {(q < 0.05).sum() - passed} other genes"
    rows.append(("Planted genes that pass the scan's FDR", measured, "all", passed == len(project.planted)))
    cuts = pd.read_csv(out / "cuts.csv")
    columns = [project.genes.index(gene) for gene in project.planted]
    levels = [project.values([file])[0, columns] for file in project.primaries]
    values = pd.DataFrame(levels, columns=list(project.planted))
    for method in ("binilasso", "minilasso"):
        own = cuts[cuts["method"] == method]
        gaps = [
            min(abs((values[gene] > cut).mean() - (values[gene] > truth).mean()) for cut in found)
            for gene, truth in project.planted.items()
            if len(found := own.loc[own["gene"] == gene, "cut"])
        ]
        measured = (
            f"{len(gaps)} of {len(project.planted)}, {sum(gap <= NEAR for gap in gaps)} cut within "
            f"{NEAR:.0%} of patients of the truth; {len(set(own['gene']) - set(project.planted))} other genes"
        )
        rows.append((f"Planted genes found by {method}", measured, "all", len(gaps) == len(project.planted)))
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--files", type=int, default=sized(1231, quick=90), help="how many STAR files (default: BRCA's 1,231)"
    )
    parser.add_argument("--ingest-only", action="store_true", help="skip the analysis")
    parser.add_argument("--out", type=Path, help="keep the run's results in this folder")
    parser.add_argument("--screen-on", choices=["values", "ranks"], help="passed on to the run")
    parser.add_argument(
        "--bootstrap", type=int, default=sized(Settings().bootstrap, quick=0), help="passed on to the run"
    )
    options = parser.parse_args(ARGUMENTS)
    extra = ["--screen-on", options.screen_on] if options.screen_on else []
    if QUICK:
        extra += ["--folds", "2", "--methods", "binilasso,minilasso", "--jobs", "1", "--figures", "svg"]
    if options.files < 10:
        parser.error("--files must be at least 10")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        print(f"Writing {options.files:,} synthetic STAR files to {scratch}", file=sys.stderr)
        project = SyntheticProject(scratch / "downloads", options.files, GENES)
        made = (
            f"{options.files:,} files, {sum(file.size for file in project.files) / 1e9:.1f} GB, "
            f"{(project.values(project.files[:10]) == 0).mean():.0%} zeros; {len(project.patients):,} "
            f"patients, {project.patients['event'].sum():,} deaths"
        )
        with Loopback(project) as server:
            rows = [("Synthetic project", made, "", None), *ingest_rows(project, server.url, scratch)]
            print("| Rehearsal | Measured | Target | Met |\n|---|---|---|---|")
            show(rows)
            if not options.ingest_only:
                out = options.out or scratch / "results"
                analysed = run_rows(project, server.url, scratch, out, options.bootstrap, extra)
                show(analysed)
                rows += analysed
    finish(any(met is not None and not met for *_, met in rows))


if __name__ == "__main__":
    main()
