"""What the user should hear between stages: refusals before the long work, and warnings about its results."""

import logging
from collections import Counter
from collections.abc import Mapping

import numpy as np

from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.cohort import count_reasons
from tcga_cuts.methods.fitting.fit import Fit
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.table import METHODS, default_methods
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.screening.screen import STATUS_NAMES, Status
from tcga_cuts.study.evaluation.comparison import outer_folds
from tcga_cuts.study.preparation import Study

log = logging.getLogger(__name__)

_FEW_EVENTS_PER_TERM = 3
_FEWEST_PER_FOLD = 3
_NAMED = 5


def check_evaluable(study: Study) -> None:
    """Refuse a study that cannot be cross-validated."""
    if (family := study.cohort.outcome.family) != "survival":
        raise InputError(
            f"The comparison and the report need survival times. For a {family} outcome, use `fit`."
        )
    patients, folds = len(np.unique(study.dataset.units)), study.settings.folds
    if patients < _FEWEST_PER_FOLD * folds:
        raise InputError(
            f"{study.cohort.name}: {patients} patients are too few for {folds} folds, as a C-index among "
            f"{patients // folds} or {patients // folds + 1} held-out patients says nothing. "
            f"Use --folds {max(2, patients // 5)}, or `scan` or `fit`, which hold nobody out."
        )
    outer_folds(study.dataset, study.settings)


def check_fittable(study: Study) -> None:
    """Refuse, or warn of, methods that `fit` cannot save."""
    methods = study.settings.methods
    if comparators := [name for name in methods if not METHODS[name].saved]:
        message = f"{', '.join(comparators)} is only compared with, which `run` does and `fit` does not."
        if len(comparators) == len(methods):
            raise InputError(f"{message} Name another method.")
        if methods != default_methods(study.settings.protocol):
            log.warning("%s", message)


def announce(study: Study) -> None:
    """Say how large the cohort is, and what was left out of it."""
    cohort, symbols = study.cohort, study.cohort.expression.symbols
    rows = "patients" if len(set(cohort.patients)) == len(cohort.samples) else "samples"
    events = f", {cohort.outcome.event.sum():,} events" if isinstance(cohort.outcome, Survival) else ""
    log.info(
        "%s: %s %s%s, %s genes.", cohort.name, f"{len(cohort.samples):,}", rows, events, f"{len(symbols):,}"
    )
    if cohort.excluded:
        log.info("Left out, and listed in excluded.csv: %s.", count_reasons(cohort.excluded))


def review_screen(study: Study, split: Split) -> None:
    """Say what the screen kept and which genes cannot be cut; refuse if none can be analysed."""
    cohort, symbols = study.cohort, study.cohort.expression.symbols
    statuses = split.screen.status
    unusual = Counter(STATUS_NAMES[status] for status in statuses[statuses != Status.OK])
    counted = ", ".join(f"{count:,} {status}" for status, count in unusual.most_common())
    if not len(split.genes) or np.isnan(split.screen.aic).all():
        raise InputError(
            f"{cohort.name}: no gene can be analysed ({counted or 'there are none'}). Check the values."
        )
    log.info("The screen kept %d genes.%s", len(split.genes), f" Of all genes: {counted}." if counted else "")

    # In a large table, another gene takes the place of one that cannot be cut, and nothing is lost.
    has_spares = np.isfinite(split.screen.aic).sum() > 2 * (study.settings.top or np.inf)
    replaced = study.settings.nested and has_spares
    uncut = {} if replaced else split.uncut_genes
    for column, reason in list(uncut.items())[:_NAMED]:
        log.warning("%s: %s.", symbols[column], reason)
    if len(uncut) > _NAMED:
        log.warning("%d more genes have no candidate cut; see the notes in screen.csv.", len(uncut) - _NAMED)


def review_signal(split: Split) -> float | None:
    """The signal test's p-value, if there was any gene to test."""
    if len(split.all_genes.ranking.genes):
        return split.all_genes.signal_p
    log.warning(
        "Every gene is missing or at one value, such as zero, in half of the patients. So the panel and "
        "the model of all genes have no gene to use, and say nothing about signal."
    )
    return None


def review_fits(study: Study, fits: Mapping[str, Fit]) -> None:
    """Warn of fits that did not converge, that separate the outcomes, or that have too many terms."""
    outcome = study.cohort.outcome
    for method, fit in fits.items():
        label, terms = METHODS[method].label, len(fit.terms) + len(fit.covariate_coef)
        if fit.curve and fit.curve.ending == "fit failed":
            log.warning("%s: fits stopped converging after step %d of the path.", label, len(fit.curve.mean))
        if fit.refit and (infinite := fit.refit.status.count("infinite")):
            log.warning(
                "%s: %d of its terms separate the outcomes; their ratios are 0 or infinite.", label, infinite
            )
        if isinstance(outcome, Survival) and outcome.event.sum() < _FEW_EVENTS_PER_TERM * terms:
            log.warning(
                "%s has %d terms for %d events, so its hazard ratios are very uncertain.",
                label,
                terms,
                outcome.event.sum(),
            )
