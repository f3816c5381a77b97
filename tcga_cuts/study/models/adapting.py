"""Models for another platform, from a model and some reference samples. No outcome is used here."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count
from tcga_cuts.cohort.cohort import Exclusion, Expression
from tcga_cuts.cohort.normalisation import normalise
from tcga_cuts.numerics.panel.quantiles import significant
from tcga_cuts.study.evaluation.risk_groups import risk_thresholds
from tcga_cuts.study.models.adapted_panel import panel_of_score
from tcga_cuts.study.models.carrying import Carrying, unit_for
from tcga_cuts.study.models.derived import just_below
from tcga_cuts.study.models.description import AdaptedCuts
from tcga_cuts.study.models.effects import QUANTILES, GeneEffect, in_any_precision, measured_quantiles
from tcga_cuts.study.models.gene_alignment import AlignedGenes
from tcga_cuts.study.models.gene_review import weight_share
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.platforms import on_platform, places_of, ranked_effects, values_of
from tcga_cuts.study.models.provenance import Adaptation
from tcga_cuts.study.models.transfer import FEWEST_TO_TRANSFER, facing, transfer_by_quantile

PANEL = "panel"


class Carried(NamedTuple):
    models: dict[str, Model]  # by method; the one with cuts, if any, is the last
    reference: Expression  # in their unit
    by_alias: dict[str, str]  # the genes that were matched through a former symbol


@dataclass(frozen=True)
class Adapted:
    """All that `adapt` has to show."""

    models: dict[str, Model]
    described: AdaptedCuts
    by_alias: dict[str, str]
    excluded: tuple[Exclusion, ...]  # from the reference
    checksums: dict[str, str]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def model(self) -> Model:
        """The one that `described` is of."""
        return list(self.models.values())[-1]


def adapt(
    model: Model, reference: Expression, name: str, carrying: Carrying, panel_size: int, notes: Notes
) -> Carried:
    """A model of all genes gives itself and a panel, and any other itself. `reference` is a whole matrix."""
    if len(reference.samples) < FEWEST_TO_TRANSFER:
        raise InputError(
            f"{name} has {count(len(reference.samples), 'reference sample')}, and `adapt` needs at least "
            f"{FEWEST_TO_TRANSFER} to find each gene's quantiles. They need no outcomes."
        )
    if not model.genes:
        raise InputError(f"This {model.method} model has no genes to adapt. Give models/ridge-all.json.")
    reference = normalise(reference, carrying.normalise, notes)
    no_columns = pd.DataFrame(index=range(len(reference.samples)))
    genes = carrying._replace(transfer="quantile").aligned(model, reference, no_columns, name, notes)
    reference = replace(reference, unit=unit_for(model, genes, reference))
    step = Adaptation(
        reference=name,
        samples=len(reference.samples),
        from_method=model.method,
        genes=len(model.measured_genes),
        genes_found=int(genes.measured.is_found.sum()),
        weight_found=float(weight_share(model, genes.is_found)) if model.on_ranks else None,
    )
    model = replace(facing(model, reference.unit, notes), adaptations=(*model.adaptations, step))
    carried = transfer_by_quantile(model, genes.values, notes)[0]

    if model.on_ranks:
        score = _score_for(carried, genes, reference)
        panel = panel_of_score(score, values_of(score, reference), panel_size)
        adapted = {model.method: score, PANEL: replace(panel, method=PANEL)}
    else:
        adapted = {model.method: _cuts_for(carried, genes, reference)}
    models = {
        method: on_platform(_with_distribution(own, reference), reference, carrying.normalise)
        for method, own in adapted.items()
    }
    return Carried(models, reference, genes.by_alias)


def _score_for(carried: Model, genes: AlignedGenes, reference: Expression) -> Model:
    """In the reference's genes. Probes of one gene that the training cohort had become that one gene."""
    by_column: dict[int, list[GeneEffect]] = defaultdict(list)
    for column, effect in zip(places_of(genes.columns, reference).tolist(), carried.genes, strict=True):
        if column >= 0:
            by_column[column].append(effect)
    weights = np.array([sum(effect.weight for effect in own) for own in by_column.values()])
    z = np.array([sum(effect.z for effect in own) / len(own) for own in by_column.values()])
    effects = ranked_effects(reference, np.array(list(by_column)), significant(weights, 4), significant(z, 3))
    return replace(carried, genes=effects)


def _cuts_for(carried: Model, genes: AlignedGenes, reference: Expression) -> Model:
    """The quantile transfer, frozen. An absent gene, or a cut that divides nobody, moves into the offset."""
    effects, offset = [], carried.offset
    symbols = {} if genes.derived else dict(zip(reference.genes, reference.symbols, strict=True))
    for effect, name, values in zip(carried.genes, genes.columns, genes.values.T, strict=True):
        if not name:
            offset += float(effect.score(np.array([np.nan]))[0])
            continue
        offset += sum(step.coef for step in effect.cuts if step.cut == -math.inf)
        measured = values[np.isfinite(values)]
        steps = (
            replace(
                step,
                cut=just_below(step.cut, measured) if genes.derived else in_any_precision(step.cut),
                share_below=float(np.mean(measured < step.cut)),
            )
            for step in effect.cuts
            if math.isfinite(step.cut)
        )
        effects.append(
            replace(
                effect,
                gene=name,
                symbol=symbols.get(name, name),
                cuts=tuple(steps),
                median=float(np.median(measured)),
                quantiles=measured_quantiles(measured),
                training_values=_training_values(effect, len(measured)) if effect.slope else (),
            )
        )
    return replace(
        carried, genes=tuple(effects), offset=offset, shares_of_measured=True, derived=genes.derived
    )


def _training_values(effect: GeneEffect, samples: int) -> tuple[float, ...]:
    """A small reference's extremes are not as extreme as the training cohort's."""
    shares = np.linspace(0.5 / samples, 1 - 0.5 / samples, len(QUANTILES))
    return tuple(np.interp(shares, QUANTILES, effect.training_values or effect.quantiles).tolist())


def _with_distribution(model: Model, reference: Expression) -> Model:
    """Percentiles and risk groups from the reference's scores. With covariates they stay the training's."""
    if model.covariates:
        return model
    scores = model.offset + model.gene_score(values_of(model, reference))
    thresholds = np.array(model.risk_thresholds)
    if model.method == PANEL and model.adaptations[-1].from_method != PANEL:
        thresholds = risk_thresholds(scores)
    elif model.on_ranks:  # the groups keep their shares of patients
        thresholds = np.quantile(scores, np.interp(thresholds, model.score_quantiles, QUANTILES))
    return replace(
        model, risk_thresholds=tuple(thresholds.tolist()), score_quantiles=measured_quantiles(scores)
    )
