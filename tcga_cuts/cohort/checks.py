"""Faults that only the values show: one patient under two names, telling gaps, and mixed centres."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtr

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.assembly import CENTRE
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.cohort.design import noted
from tcga_cuts.cohort.repeated_profiles import alike_with_one_outcome, repeated_profiles
from tcga_cuts.numerics.outcomes import Outcome, Survival

_SMALLEST_GROUP = 5
_JUDGED_GENES = 2000
_MISSINGNESS_LEVEL = 0.01  # for all genes together
_SHIFTED_SHARE = 0.05  # of the genes, at a false discovery rate of as much
_GENES_AT_ONCE = 2048


def check_profiles(cohort: Cohort, nested: bool) -> Cohort:
    """Warn of each fault. Under `nested`, a patient with several names is kept once."""
    notes = Notes()
    cohort = _without_renamed(cohort, nested, notes)
    if nested:
        _warn_of_unnamed_repeats(cohort, notes)
    _warn_of_telling_gaps(cohort, notes)
    _warn_of_mixed_centres(cohort, notes)
    return noted(cohort, notes)


def _without_renamed(cohort: Cohort, nested: bool, notes: Notes) -> Cohort:
    values, samples = cohort.expression.values, cohort.samples
    outcomes = _outcome_codes(cohort.outcome)
    groups = [
        rows for rows in repeated_profiles(values, outcomes) if len({cohort.patients[r] for r in rows}) > 1
    ]
    if not groups:
        return cohort
    is_odd = _on_another_scale(values)
    ordered = [sorted(rows.tolist(), key=lambda row: (is_odd[row], samples[row])) for rows in groups]
    names = sorted(" = ".join(samples[row] for row in rows) for rows in ordered)
    disputed = sum(len(set(outcomes[rows])) > 1 for rows in groups)
    action = "Each is kept once, as a copy" if nested else "--protocol paper keeps them all, though a copy"
    dispute = f" For {disputed:,} the outcomes differ: check the names, and choose with --exclude."
    notes.warn(
        f"The same expression appears under different names for {count(len(groups), 'patient')} "
        f"({some(names, 3)}). {action} in another fold makes held-out scores too good."
        f"{dispute if disputed else ''}"
    )
    if not nested:
        return cohort
    kept = {samples[row]: f"kept {samples[first]}" for first, *others in ordered for row in others}
    reason = "the same expression as another sample"
    shorter = cohort.without({row: reason for _, *others in ordered for row in others})
    logged = (entry._replace(detail=kept[entry.name]) for entry in shorter.excluded[len(cohort.excluded) :])
    return replace(shorter, excluded=(*cohort.excluded, *logged))


def _outcome_codes(outcome: Outcome) -> Ints:
    """Rows with the same outcome have the same code."""
    measured = (
        outcome.time * np.where(outcome.event, 1, -1) if isinstance(outcome, Survival) else outcome.value
    )
    return np.unique(measured, return_inverse=True)[1]


def _warn_of_unnamed_repeats(cohort: Cohort, notes: Notes) -> None:
    pairs = alike_with_one_outcome(cohort.expression.values, _outcome_codes(cohort.outcome))
    if len(pairs):
        listed = some((f"{cohort.samples[one]} and {cohort.samples[other]}" for one, other in pairs), 3)
        notes.warn(
            f"Some patients seem to have several rows: {count(len(pairs), 'pair')} of samples are the most "
            f"alike in expression and have exactly the same outcome ({listed}). Counted as patients, they "
            "make p-values and held-out scores too good. Name the column of patients with --patient."
        )


def _on_another_scale(values: Floats) -> Bools:
    """Samples, such as a logged copy, whose level is far from that of most."""
    judged = _some_genes(values)
    levels = np.arcsinh(np.abs(judged).sum(axis=1, where=np.isfinite(judged)))
    gaps = np.abs(levels - np.median(levels))
    return gaps > 5 * np.median(gaps)


def _warn_of_telling_gaps(cohort: Cohort, notes: Notes) -> None:
    values = cohort.expression.values
    starts = range(0, values.shape[1], _GENES_AT_ONCE)
    gaps = np.concatenate([np.isnan(values[:, at : at + _GENES_AT_ONCE]).sum(axis=0) for at in starts])
    genes = np.flatnonzero(np.minimum(gaps, len(values) - gaps) >= _SMALLEST_GROUP)
    if not len(genes):
        return
    badness = _badness(cohort.outcome)[:, None]
    parts = np.array_split(genes, -(-len(genes) // _GENES_AT_ONCE))
    p_values = np.concatenate([_rank_sum_p(np.isnan(values[:, part]), badness)[:, 0] for part in parts])
    order = np.argsort(p_values, kind="stable")
    if len(telling := genes[order[p_values[order] < _MISSINGNESS_LEVEL / len(genes)]]):
        listed = some(f"{cohort.expression.symbols[gene]}: {gaps[gene]:,} missing" for gene in telling)
        notes.warn(
            f"Missingness tracks the outcome in {count(len(telling), 'gene')} ({listed}). The patients who "
            "were measured are then not typical, and a result for such a gene may reflect who was measured. "
            "Find out why the values are missing, or leave the gene out."
        )


def _badness(outcome: Outcome) -> Floats:
    if not isinstance(outcome, Survival):
        return outcome.value
    from tcga_cuts.numerics.survival.null_model import fit_null

    return fit_null(outcome, np.empty((len(outcome), 0))).residuals


def _warn_of_mixed_centres(cohort: Cohort, notes: Notes) -> None:
    sizes = cohort.clinical[CENTRE].value_counts() if CENTRE in cohort.clinical else pd.Series()
    centres = sorted(sizes.index[sizes >= _SMALLEST_GROUP], key=lambda centre: (-sizes[centre], centre))
    if len(centres) < 2:
        return
    members = np.column_stack([cohort.clinical[CENTRE] == centre for centre in centres])
    share = _shifted_share(members, _some_genes(cohort.expression.values))
    if share > _SHIFTED_SHARE:
        notes.warn(
            f"The samples come from {len(centres)} sequencing centres "
            f"({some(f'{centre}: {sizes[centre]:,}' for centre in centres)}), and {share:.0%} of the genes "
            f"differ between them, so a cut does not mean the same in each. Analyse one centre with --where "
            f"{CENTRE}={centres[0]}. --strata {CENTRE} keeps the centre from passing for a gene, but "
            "does not mend the cuts."
        )


def _shifted_share(members: Bools, values: Floats) -> float:
    """The share of varying genes in which some group differs from the other samples (Benjamini-Hochberg)."""
    varying = values[:, (values != values[0]).any(axis=0)]
    p_values = np.sort(
        _rank_sum_p(members, varying).min(axis=0) * (members.shape[1] if members.shape[1] > 2 else 1)
    )
    shares = np.arange(1, len(p_values) + 1) / max(1, len(p_values))
    return float(shares[p_values <= _SHIFTED_SHARE * shares].max(initial=0))


def _rank_sum_p(members: Bools, values: Floats) -> Floats:
    """Wilcoxon's two-sided p-value for each column of `members` and each of `values`. A gap ranks midway."""
    ranks = pd.DataFrame(values).rank()
    centred = (ranks - ranks.mean()).fillna(0).to_numpy()
    rows, sizes = len(values), members.sum(axis=0)
    variance = np.outer(sizes * (rows - sizes) / (rows * (rows - 1)), (centred**2).sum(axis=0))
    return 2 * ndtr(-np.abs(members.T @ centred) / np.sqrt(np.maximum(variance, 1e-12)))


def _some_genes(values: Floats) -> Floats:
    return values[:, :: -(-values.shape[1] // _JUDGED_GENES)]
