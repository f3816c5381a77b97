"""The stages of `pool` in order, and what the user must hear between them."""

import logging
import tempfile
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from threadpoolctl import threadpool_limits

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.base.tasks.runner import Runner
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.methods.settings import Settings
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.pool.evidence import describe_left_out, weigh_evidence
from tcga_cuts.study.pool.genes import describe_scan, named_genes
from tcga_cuts.study.pool.left_out import LeftOutScores, score_left_out
from tcga_cuts.study.pool.members import Member, member_of
from tcga_cuts.study.pool.model import pooled_model
from tcga_cuts.study.pool.overlap import counted_once
from tcga_cuts.study.pool.records import LeftOut, PoolFindings
from tcga_cuts.study.pool.scan import ScanAcross, scan_across
from tcga_cuts.study.pool.weights import fit_each_cohort
from tcga_cuts.study.preparation import Study

log = logging.getLogger(__name__)

_FEW_SHARED_GENES = 25


@dataclass(frozen=True)
class Pool:
    cohorts: tuple[Cohort, ...]  # without their values
    settings: tuple[Settings, ...]
    scores: tuple[LeftOutScores, ...]
    scan: ScanAcross
    model: Model
    findings: PoolFindings


@threadpool_limits.wrap(limits=1)
def pool_studies(studies: Iterable[Study], runner: Runner) -> Pool:
    """`studies` may be lazy: each is let go before the next comes, and all are read before any work."""
    notes = Notes()
    with tempfile.TemporaryDirectory(prefix="tcga-cuts-pool-") as folder:
        members, settings = _take_in(studies, Path(folder))
        first = settings[0]
        _require_shared_genes(members)
        named = named_genes([name for own in settings for name in own.show], members)
        members = counted_once(members, notes)
        _review_endpoints(members, notes)

        fitted = fit_each_cohort(members, runner)
        scores = score_left_out(members, fitted, first.panel_size, runner)
        cohorts = [describe_left_out(own, place, scores[place]) for place, own in enumerate(members)]
        _review_left_out(cohorts, notes)
        evidence = weigh_evidence(members, scores, cohorts)
        model = pooled_model(members, fitted, scores, evidence, first.seed)
        scan = scan_across(members, fitted.genes, first.seed, runner.threads)
        findings = PoolFindings(
            cohorts=tuple(cohorts),
            evidence=evidence,
            scan=describe_scan(scan, members, named),
            model_genes=len(model.genes),
            covariates=tuple(dict.fromkeys(name for own in settings for name in own.covariates)),
            notes=tuple(line for line in notes.lines if line not in notes.warnings),
            warnings=tuple(notes.warnings),
        )
    return Pool(tuple(own.cohort for own in members), tuple(settings), tuple(scores), scan, model, findings)


def _take_in(studies: Iterable[Study], folder: Path) -> tuple[list[Member], list[Settings]]:
    members: list[Member] = []
    settings = []
    for study in studies:
        name = study.cohort.name
        try:
            member = member_of(study, folder / f"{len(members)}.npy")
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        sizes = (
            count(len(member.rows), "patient"),
            count(member.events, "event"),
            count(len(member.genes), "gene"),
        )
        log.info("%s: %s.", name, ", ".join(sizes))
        members.append(member)
        settings.append(study.settings)
        del study
    if len(members) < 2:
        raise InputError(
            f"`pool` needs two or more cohorts, and was given {len(members)}. For one, use `run`."
        )
    for name in ("seed", "panel_size"):
        if len({getattr(own, name) for own in settings}) > 1:
            raise InputError(f"The cohorts differ in {name}, which is one for the whole pool. Give it once.")
    return members, settings


def _require_shared_genes(members: Sequence[Member]) -> None:
    cohorts_with = Counter(gene for member in members for gene in member.genes)
    for member in members:
        if all(cohorts_with[gene] == 1 for gene in member.genes):
            other = next(own for own in members if own is not member)
            raise InputError(
                f"{member.name} has no genes in common with any other cohort. Its genes are named like "
                f"{some(member.genes, 3)}, and {other.name}'s like {some(other.genes, 3)}. Probes need "
                "their platform's table as --annotation, which a pipeline file can give for one cohort."
            )


def _review_endpoints(members: Sequence[Member], notes: Notes) -> None:
    by_endpoint: dict[str, list[str]] = {}
    for member in members:
        by_endpoint.setdefault(member.cohort.origin.endpoint, []).append(member.name)
    unstated = by_endpoint.pop("", [])
    if len(by_endpoint) > 1:
        mixed = "; ".join(f"{endpoint} in {some(names, 8)}" for endpoint, names in by_endpoint.items())
        notes.warn(f"The endpoints are mixed ({mixed}). The pool finds what they have in common.")
    if unstated:
        notes.say(
            f"The endpoint is not stated in {some(unstated, 8)}. If some count relapse and others death, "
            "the pool finds what those have in common."
        )


def _review_left_out(cohorts: Sequence[LeftOut], notes: Notes) -> None:
    for own in cohorts:
        if own.runs_backwards:
            notes.warn(
                f"The score runs backwards in {own.name}: a higher one goes with a lower risk. Check how its "
                "event is coded (--event-value), and whether its values are Ct (--unit Ct). It is pooled as "
                "given, since turning or dropping a cohort for its own outcomes would flatter the result."
            )
        if own.shared_genes < min(_FEW_SHARED_GENES, own.genes / 2):
            notes.warn(f"{own.name} expresses only {count(own.shared_genes, 'gene')} that the others do too.")
