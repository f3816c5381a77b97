"""What a validation found, in words, for the page, the terminal and a notebook alike."""

from collections.abc import Sequence
from typing import NamedTuple

from tcga_cuts.output.report.added_value_text import how_much
from tcga_cuts.output.report.phrases import chance, counted, listed
from tcga_cuts.output.report.validation.facts import OneCohort, SeveralCohorts
from tcga_cuts.study.intervals import Interval
from tcga_cuts.study.validation.records import PooledEstimate

_DISAGREEING = 0.1  # the usual level for Cochran's Q, which has little power
_NO_GENES = "The model has no genes, so it says nothing about expression."


class Finding(NamedTuple):
    tone: str  # holds, mixed or negative
    sentences: list[str]  # the answer first


def finding(facts: OneCohort | SeveralCohorts) -> Finding:
    """Whether the model holds, and every reason to doubt that."""
    return _of_one(facts) if isinstance(facts, OneCohort) else _of_several(facts)


def spread(pooled: PooledEstimate) -> str:
    """How much the cohorts disagree."""
    return f"I² {pooled.i_squared:.0%}, p = {pooled.heterogeneity_p:.2g}"


def _of_one(facts: OneCohort) -> Finding:
    """With clinical factors or covariates, the genes are judged by what they add to them."""
    among = f"On {facts.patients:,} patients with {facts.events:,} events,"
    added = facts.clinical.added_value if facts.clinical else None
    ranks, ranking, doubts = _above(facts.harrell_c, 0.5), _ranking(facts.harrell_c), []
    if not facts.model.genes and (facts.adjusted_for or added):
        holds, sentences = False, [_NO_GENES, f"{among} the model {ranking}"]
    elif added:
        (value,), factors = added.methods, listed(added.factors)
        claim = f"add to {factors}" if added.adds else f"do not clearly add to {factors}"
        if value.adjusted.hazard_ratio and value.adjusted.hazard_ratio.high < 1:
            claim = f"point the wrong way: given {factors}, a higher score goes with a lower risk"
        tested = "" if added.p_value is None else f" (p = {chance(added.p_value)})"
        holds = added.adds
        sentences = [f"{among} the genes {claim}{tested}.", how_much(value, "the saved score")]
    elif facts.adjusted_for:
        holds = _above(facts.gene_log_hazard_ratio, 0)
        sentences = [f"{among} the genes {_adding(facts.gene_log_hazard_ratio, facts.adjusted_for)}"]
        if holds and facts.c_gain and not _above(facts.c_gain, 0):
            doubts.append("It does not clearly rank patients better than the clinical model does.")
    else:
        holds, sentences = ranks, [f"{among} the model {ranking}"]
    if facts.model.genes and (facts.adjusted_for or added):
        whole = f"The saved model ({facts.model.predictors}) {ranking}"
        if holds and not ranks:
            doubts.insert(0, whole)
        else:
            sentences.append(whole)
    if facts.weight_found is not None:
        found, genes = facts.model.genes - len(facts.missing_genes), facts.model.genes
        sentences.append(
            f"The cohort has {found:,} of its {genes:,} genes, {facts.weight_found:.0%} of its weight."
        )
    doubts += _doubts(facts)
    return Finding(_tone(holds, doubts), sentences + doubts)


def _doubts(facts: OneCohort) -> list[str]:
    doubts, ibs, plain = [], facts.ibs, facts.ibs_without_model
    if ibs is not None and plain is not None and ibs >= plain:
        doubts.append("Its survival curves are no more accurate than one curve for everybody.")
    if seen := facts.training_patients:
        doubts.append(f"This is not an independent test: {seen:,} of them were in the training set.")
    if facts.missing_genes and not facts.model.all_genes:
        doubts.append(f"The cohort lacks {len(facts.missing_genes):,} of the model's genes.")
    return doubts


def _of_several(facts: SeveralCohorts) -> Finding:
    pooled, kind = facts.pooled, facts.kind
    effect, doubts = pooled.gene_log_hazard_ratio, []
    if not facts.model.genes:
        first = _NO_GENES
    elif effect is None:
        first = f"Fewer than two {kind}s give an estimate for the genes, so none is pooled."
    else:
        first = (
            f"Pooled over {counted(effect.cohorts, kind)}, the genes {_adding(effect, facts.adjusted_for)}"
        )
    for name, own in (("The hazard ratio", effect), ("C", pooled.harrell_c)):
        if own and own.heterogeneity_p < _DISAGREEING:
            doubts.append(f"{name} differs between {kind}s by more than chance explains ({spread(own)}).")
    if seen := pooled.training_patients:
        doubts.append(f"This is not an independent test: {seen:,} patients were in the training set.")
    if repeated := facts.repeated_patients:
        doubts.append(
            f"The pooled interval is too narrow: {repeated:,} patients are in more than one cohort."
        )
    lacking = [row.name for row in facts.rows if row.missing_genes]
    if lacking and not facts.model.all_genes:
        doubts.append(f"Some of the model's genes are missing in {listed(lacking)}.")
    if small := [row.name for row in facts.rows if row.too_small]:
        doubts.append(f"Too few events to estimate, and not pooled: {listed(small)}.")
    return Finding(_tone(_above(effect, 0), doubts), [first, *doubts])


def _tone(holds: bool, doubts: list[str]) -> str:
    if not holds:
        return "negative"
    return "mixed" if doubts else "holds"


def _above(estimate: Interval | None, null: float) -> bool:
    return estimate is not None and estimate.low > null


def _ranking(c_index: Interval | None) -> str:
    if c_index is None:
        return "cannot be scored: no two patients can be compared."
    if c_index.high < 0.5:
        return "ranks risk worse than chance. Check how the event is coded."
    return f"{'ranks' if c_index.low > 0.5 else 'does not clearly rank'} risk better than chance."


def _adding(effect: Interval | None, covariates: Sequence[str]) -> str:
    claim = f"add to {listed(covariates)}" if covariates else "predict risk"
    if effect and effect.high < 0:
        return "point the wrong way: a higher score goes with a lower risk."
    return f"{claim}." if _above(effect, 0) else f"do not clearly {claim}."
