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


def reported(cohort, out, until="evaluate", **settings):
    with Runner(1, None, None) as runner:
        analysis = analyse(
            prepare(cohort, Settings(**{"folds": 5, "bootstrap": 0, "bins": 15} | settings)), runner, until
        )
    write_results(analysis, out, "tcga-cuts run --expression 'my <data>.csv'")
    if until == "evaluate":
        write_report(out)
    return out


def words(folder, section=None, file="report.html"):
    """What the page, or one section of it, says."""
    page = (folder / file).read_text(encoding="utf-8")
    part = re.search(rf'<section id="{section}">.*?</section>' if section else "<main>.*", page, re.DOTALL)[0]
    part = re.sub(r"</?(a|b|bdi|i|code)\b[^>]*>", "", part)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", part)).split())


def change_table(path, where, **values):
    table = read_result_table(path)
    for column, value in values.items():
        table.loc[table.eval(where), column] = value
    write_table(table, path)
