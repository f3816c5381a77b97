"""One task per point and replicate: draw a cohort, fit every method to it, and score them."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from numba.core.event import install_recorder

from tcga_cuts.base import seeds
from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.tasks.runner import Runner
from tcga_cuts.methods.fitting.dataset import Dataset
from tcga_cuts.methods.fitting.fit import Fit
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.table import METHODS
from tcga_cuts.numerics.survival.absolute_risk import fit_absolute_risk
from tcga_cuts.numerics.survival.brier import integrated_brier
from tcga_cuts.numerics.survival.refit import refit_cox
from tcga_cuts.numerics.survival.scores import brier_horizon
from tcga_cuts.study.simulation.cohorts import Patients, draw_replicate
from tcga_cuts.study.simulation.recovery import recovery
from tcga_cuts.study.simulation.studies import Recipe, Simulation

TRUE_MODEL = "true-model"

Row = dict[str, Any]


class _Task(NamedTuple):
    """Names no study, so that a point which two studies share is computed once."""

    design: Recipe
    settings: Settings
    number: int


def simulate(simulation: Simulation, runner: Runner) -> list[Row]:
    """A row for each point, replicate and method, and one for the true model."""
    points = simulation.points()
    # Replicate by replicate, so that the progress bar moves at an even pace.
    work = [(point, number) for number in range(1, simulation.replicates + 1) for point in points]
    tasks = [_Task(point.design, point.settings, number) for point, number in work]
    results = runner.map(_replicate, None, tasks, key="", description="Simulating")
    return [
        {
            "study": point.study,
            "patients": point.design.patients,
            "predictors": point.design.predictors,
            "bins": point.settings.bins,
            "candidates": point.settings.candidates,
            "replicate": number,
            **row,
        }
        for (point, number), rows in zip(work, results, strict=True)
        for row in rows
    ]


def _replicate(_: None, task: _Task) -> list[Row]:
    truth, training, fresh = draw_replicate(task.design, task.settings.seed, task.number)
    true_terms = truth.terms(training.values)
    true_model = refit_cox(true_terms, training.outcome)
    true_ibs = _fresh_ibs(lambda values: truth.terms(values) @ true_model.coef, training, fresh)
    events = int(training.outcome.event.sum())

    def row(method: str) -> Row:
        fit, seconds = _timed_fit(method, training, task)
        ibs = _fresh_ibs(lambda values: fit.linear_predictor(values, values[:, :0]), training, fresh)
        return {
            "method": method,
            "events": events,
            "status": fit.status,
            "seconds": seconds,
            **recovery(truth, fit.terms.gene, fit.terms.cut)._asdict(),
            "aic": fit.aic,
            "ibs": ibs,
            "excess_aic": fit.aic - true_model.aic,
            "excess_ibs": ibs - true_ibs,
        }

    reference = {"method": TRUE_MODEL, "events": events, "aic": true_model.aic, "ibs": true_ibs}
    return [*map(row, task.settings.methods), reference]


def _timed_fit(method: str, patients: Patients, task: _Task) -> tuple[Fit, float]:
    """Processor time, which other work on the machine does not add to."""
    settings, fit_method = task.settings, METHODS[method].fit
    if method == "binacox" and settings.limit == "one-step":  # it has no such rule
        settings = replace(settings, limit="at-most", max_cuts=None)
    while True:  # a fit during which numba compiled or loaded a kernel is timed again
        split = Split(Dataset.of(*patients), settings, label=(seeds.IN_REPLICATE, task.number))
        with install_recorder("numba:compiler_lock") as compiling:
            start = time.thread_time()
            fit = fit_method(split)
            seconds = time.thread_time() - start
        if not compiling.buffer:
            return fit, seconds


def _fresh_ibs(predict: Callable[[Floats], Floats], training: Patients, fresh: Patients) -> float:
    risk = fit_absolute_risk(training.outcome, predict(training.values))
    horizon = brier_horizon(fresh.outcome)
    return integrated_brier(fresh.outcome, fresh.outcome, risk, predict(fresh.values), horizon)
