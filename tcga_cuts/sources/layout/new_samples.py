"""The samples that a saved model is to score, which need no outcome."""

import logging
from collections.abc import Collection

import numpy as np
import pandas as pd

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.cohorts import read_unlabelled
from tcga_cuts.sources.layout.matrix.expression_files import ExpressionFile
from tcga_cuts.sources.layout.samples.patients import samples_to_exclude

log = logging.getLogger(__name__)


def read_new_samples(
    spec: FileInput, wanted: Collection[str], exclude: frozenset[str]
) -> tuple[Expression, pd.DataFrame]:
    """The expression and other columns of every sample that `exclude` does not name."""
    expression, clinical = read_unlabelled(spec, wanted)
    if not exclude:
        return expression, clinical
    samples = list(expression.samples)
    meant = samples_to_exclude(exclude, ExpressionFile(expression, samples, [], ""), samples)
    if unknown := sorted(meant.difference(samples)):
        log.warning("%s to exclude not in the input: %s", count(len(unknown), "name"), some(unknown))
    rows = np.flatnonzero([sample not in meant for sample in samples])
    if not len(rows):
        raise InputError(f"--exclude names every sample of {spec.expression.name}.")
    log.info("Left out, as --exclude asks: %s", count(len(samples) - len(rows), "sample"))
    return expression.take(rows), clinical.iloc[rows].reset_index(drop=True)
