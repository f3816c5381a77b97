"""Synthetic cohorts with age and stage, whose genes follow those and may also tell something of their own."""

import math

import numpy as np
import pandas as pd

from tcga_cuts.cohort.cohort import Cohort, Expression
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.study.clinical.factors import choose_factors
from tcga_cuts.study.clinical.of_run import findings_of_run
from tcga_cuts.study.clinical.verdict import signal_beyond
from tcga_cuts.study.evaluation.comparison import Comparison, plan_comparison, score_fold
from tcga_cuts.study.evaluation.times import landmark_time
from tcga_cuts.study.preparation import prepare

STAGES = np.array(["I", "II", "III", "IV"], dtype=object)


def staged_cohort(
    seed, hazard_ratio=1.0, *, patients=400, events=150, genes=200, carriers=20, design="plain"
):
    """A fifth of the genes follow the stage. `carriers` others follow a trait with `hazard_ratio` per SD.

    `design` is plain, curved (age, which another fifth follow), strata, entry or competing.
    """
    rng = np.random.default_rng(seed)
    stage, age = rng.choice(4, patients, p=[0.35, 0.25, 0.25, 0.15]), rng.normal(60, 11, patients).round()
    trait, values = rng.normal(size=patients), rng.normal(size=(patients, genes))
    fifth = genes // 5
    values[:, :fifth] += np.outer(stage, rng.choice([-0.8, 0.8], fifth))
    if carriers == 1:
        values[:, -1] = trait
    else:
        values[:, -carriers:] += trait[:, None]
    by_age = 0.03 * (age - 60)
    if design == "curved":
        by_age = 0.003 * (age - 58) ** 2
        values[:, fifth : 2 * fifth] += (by_age / by_age.std())[:, None]
    log_hazard = 0.6 * stage + by_age + math.log(hazard_ratio) * trait

    site = rng.integers(0, 3, patients) if design == "strata" else None
    if site is not None:
        log_hazard += 0.7 * site
        values[:, fifth : 2 * fifth] += site[:, None]
    entry = rng.uniform(0, 0.1, patients) if design == "entry" else None
    start = 0 if entry is None else entry
    death, other = start + rng.exponential(np.exp(-log_hazard)), rng.exponential(np.exp(-0.3 * stage))
    if design != "competing":
        other[:] = np.inf
    # Follow-up is stretched until there are just as many events as were asked for.
    follow_up = rng.uniform(0.2, 1, patients)
    needed = np.sort(np.where(death < other, (death - start) / follow_up, np.inf))
    end = start + follow_up * needed[events - 1 : events + 1].mean()
    time = np.minimum.reduce([death, other, end])
    outcome = Survival(time, time == death, entry, None, time == other if design == "competing" else None)

    names = tuple(f"P{row:04}" for row in range(patients))
    clinical = pd.DataFrame({"age": age, "stage": STAGES[stage]})
    if site is not None:
        clinical["site"] = np.array(["A", "B", "C"], dtype=object)[site]
    expression = Expression(names, tuple(f"G{gene}" for gene in range(genes)), values + 10)
    return Cohort("synthetic", expression, names, outcome, clinical)


def findings(cohort, settings):
    """A run's clinical findings and the patients behind them, without its screen, scan and final models."""
    study = prepare(cohort, settings)
    cohort, landmark = study.cohort, landmark_time(study.cohort.survival, study.cohort.origin.time_unit)
    factors = choose_factors(cohort, settings.compare, settings.covariates, settings.strata)
    plan = plan_comparison(Split(study.dataset, settings), settings.methods, landmark, combines=True)
    comparison = Comparison(plan, [score_fold(plan, fold) for fold in range(settings.folds)])
    return findings_of_run(
        cohort, factors, comparison, signal_beyond(study.dataset, factors, cohort.patients)
    )
