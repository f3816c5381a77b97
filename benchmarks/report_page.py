"""How long BRCA's main page is, and what drawing the report costs: `python -m benchmarks.report_page`."""

import re
import tempfile
import time
from pathlib import Path

import tcga_cuts
from benchmarks.forms import QUICK, sized
from benchmarks.measuring import show
from benchmarks.real_cohorts import genome_cohort
from tcga_cuts.output.report.page import write_report
from tcga_cuts.sources.demo import load_demo

MOST_WORDS = 2500


def main() -> None:
    """One process does everything, so that processor time is the whole cost."""
    started = time.process_time()
    cohort = load_demo() if QUICK else genome_cohort("BRCA counts")
    settings = sized({}, quick={"methods": ("panel",), "folds": 2, "bootstrap": 0})
    with tempfile.TemporaryDirectory() as scratch:
        page = tcga_cuts.analyse(cohort, jobs=1, **settings).save(scratch).read_text(encoding="utf-8")
        whole = time.process_time() - started
        write_report(Path(scratch))
        drawing = time.process_time() - started - whole
        figures = len(list(Path(scratch, "figures").glob("*.svg")))
    words = len(re.sub(r"<style.*?</style>|<[^>]*>", " ", page, flags=re.DOTALL).split())
    cost = f"{drawing:.1f} s, {drawing / whole:.0%} of the run"
    show(
        [
            (
                "Words on the main page, tables and figures included",
                f"{words:,}",
                "≤ 2,500",
                words <= MOST_WORDS,
            ),
            ("Figures on the main page", str(page.count("<svg")), "about 10", None),
            (f"Drawing all pages, and {figures} figures as SVG and PDF", cost, "", None),
        ]
    )


if __name__ == "__main__":
    main()
