"""Small synthetic cohorts with planted cuts, taken through to a report."""

import html
import re

import numpy as np
import pandas as pd

from tcga_cuts.base.tasks.runner import Runner
from tcga_cuts.cohort.assembly import assemble_cohort
from tcga_cuts.cohort.cohort import Expression, Origin
from tcga_cuts.methods.settings import Settings
from tcga_cuts.output.csv_files import read_result_table, write_table
from tcga_cuts.output.folder import write_results
from tcga_cuts.output.report.page import write_report
from tcga_cuts.study.pipeline import analyse
from tcga_cuts.study.preparation import prepare

ODD_NAMES = (
    *("<b>x</b>", "a$b$c", "../x", "HLA-DRB1", "hla-drb1", "基因一号", "=1+1", "NA"),
    *('"{{ 7*7 }}" &amp; \\frac', "</svg><script>alert(1)</script>", "W" * 120),
)


def synthetic_cohort(
    genes, effects, *, patients=240, name="synthetic", lost=(), unit="TPM", shared=0, linear=False, **origin
):
    """Very skewed values. A gene's effect is a step at 10, or `linear` in its logarithm.

    The genes have a `shared` factor of that size. The samples named in `lost` have no time.
    """
    rng = np.random.default_rng(5)
    values = 10 * np.exp(1.6 * rng.normal(size=(patients, len(genes))))
    values *= np.exp(1.6 * shared * np.random.default_rng(6).normal(size=(patients, 1)))
    clinical = pd.DataFrame(
        {"age": rng.normal(60, 10, patients).round(), "stage": rng.choice(["I", "<i>II</i>"], patients)}
    )
    risk = (np.log(values) if linear else values >= 10) @ np.array(effects)
    death, censoring = rng.exponential(900 * np.exp(risk.mean() - risk)), rng.uniform(300, 4000, patients)
    records = pd.DataFrame(
        {"time": np.ceil(np.minimum(death, censoring)), "event": 1.0 * (death < censoring)}
    )
    records.loc[: len(lost) - 1, "time"] = np.nan
    samples = (*lost, *(f"s{number}" for number in range(len(lost), patients)))
    expression = Expression(samples, tuple(genes), values, unit=unit)
    return assemble_cohort(name, expression, records, clinical=clinical, origin=Origin("synthetic", **origin))


def reported(cohort, out, until="evaluate", figures=("svg",), **settings):
    with Runner(1, None, None) as runner:
        analysis = analyse(
            prepare(cohort, Settings(**{"folds": 5, "bootstrap": 0, "bins": 15, "compare": ()} | settings)),
            runner,
            until,
        )
    write_results(analysis, out, "tcga-cuts run --expression 'my <data>.csv'")
    if until == "evaluate":
        write_report(out, figures)
    return out


def markup(folder, file="report*.html"):
    """Of the pages that match, the main one first."""
    pages = sorted(folder.glob(file), key=lambda page: len(page.name))
    return "".join(page.read_text(encoding="utf-8").partition("<main>")[2] for page in pages)


def words(folder, section=None, file="report*.html"):
    """What the pages, or their sections of that name, say."""
    part = markup(folder, file)
    if section:
        first, *others = re.findall(rf'<section id="{section}">.*?</section>', part, re.DOTALL)
        part = " ".join([first, *others])
    part = re.sub(r"<style.*?</style>|</?(a|b|bdi|i|code|span)\b[^>]*>", "", part)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", part)).split())


def change_table(path, where, **values):
    table = read_result_table(path)
    for column, value in values.items():
        table.loc[table.eval(where), column] = value
    write_table(table, path)
