"""How the screen agrees with a cut-point log-rank ranking on real cohorts.

`python -m benchmarks.screen_check`
"""

from benchmarks.forms import sized
from benchmarks.real_cohorts import LARGER_COHORTS, larger_cohort
from tcga_cuts.methods.fitting.dataset import Dataset
from tcga_cuts.methods.settings import SCREEN_SCALES
from tcga_cuts.numerics.screening.screen import screen_genes
from tcga_cuts.study.screen_check import agreement, log_ranks

TOP = 50


def main() -> None:
    print(f"| Cohort | Genes | Screened on | Spearman, AIC | Spearman, IBS | Best {TOP} kept | By chance |")
    print("|---|---|---|---|---|---|---|")
    for name in sized(list(LARGER_COHORTS), quick=["NKI"]):
        cohort = larger_cohort(name)
        values, outcome = cohort.expression.values, cohort.survival
        for scale in SCREEN_SCALES:
            screen = screen_genes(values, outcome, top=TOP, scale=scale)
            found = agreement(screen, log_ranks(Dataset.of(values, outcome), outcome, screen), TOP)
            print(
                f"| {name} | {found.genes_compared:,} | {scale} | {found.spearman_aic:.2f} "
                f"| {found.spearman_ibs:.2f} | {found.leaders_kept} | {found.leaders_kept_by_chance:.1f} |"
            )


if __name__ == "__main__":
    main()
