"""The scan's p-values, intervals and shapes: `python -m benchmarks.scan_accuracy [--quick]`.

Expression is BRCA's, in counts per million. Outcomes are shuffled or simulated, with fixed seeds.
It exits with status 1 if a target is missed.
"""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.forms import QUICK, finish, sized
from benchmarks.measuring import Row, show
from benchmarks.real_cohorts import first_genes, genome_files
from tcga_cuts.api.jobs import load_cohort, make_job
from tcga_cuts.methods.settings import Settings
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.scan.genome import q_values, scan_genes
from tcga_cuts.numerics.scan.scores import Scoring
from tcga_cuts.numerics.scan.search import best_cuts
from tcga_cuts.numerics.scan.tails import SearchNull
from tcga_cuts.numerics.survival.refit import Z_95, refit_cox
from tcga_cuts.study.preparation import prepare
from tests.numerics.scan.synthetic import drawn_outcome, examined, normal_scores

GENES = sized(2_000, quick=25)  # in each shuffle
SHUFFLES_AT_ONCE = 8  # they share an outcome
BARS = 3.0, 5.5  # about the |z| that a named gene must reach, and the one find among 20,000
NEW_COHORTS = 20  # stacked, to measure a cut's hazard ratio on new patients


def brca() -> tuple[np.ndarray, Survival]:
    files = genome_files("BRCA counts")
    with tempfile.TemporaryDirectory() as folder:
        if QUICK:
            files["expression"] = first_genes(files["expression"], Path(folder))
        study = prepare(load_cohort(make_job(files)), Settings())
    return study.dataset.values, study.cohort.survival


class Design(NamedTuple):
    name: str
    values: np.ndarray
    outcome: Callable[[], Survival]
    alter: Callable[[np.ndarray], np.ndarray] = np.asarray
    covariates: np.ndarray | None = None
    confounded: bool = False  # p-values may then be too large, but not too small


def null_p_values(design: Design, shuffles: int, rng) -> np.ndarray:
    """Shuffles × genes. Shuffling the patients' expression is the same as shuffling their outcomes."""
    values, found = design.values, []
    for seed in range(shuffles // SHUFFLES_AT_ONCE):
        scoring, batch = Scoring(design.outcome(), design.covariates), []
        for _ in range(SHUFFLES_AT_ONCE):
            genes = values.take(rng.choice(values.shape[1], GENES, replace=False), axis=1)
            batch.append(design.alter(genes[rng.permutation(len(values))[: len(scoring.rows)]]))
        found.append(scan_genes(np.hstack(batch), scoring, seed=seed).p_value)
    return np.concatenate(found).reshape(-1, GENES)


def designs(values: np.ndarray, real: Survival, rng) -> Iterator[Design]:
    zeros, rows = np.mean(values == values.min(), axis=0), len(values)  # zeros are raised to a floor
    cuttable, sparse = values[:, zeros < 0.85], values[:, (zeros > 0.5) & (zeros < 0.9)]
    expressed, level = values[:, zeros == 0], np.zeros(rows)
    age, batch = rng.normal(size=rows), rng.integers(0, 4, rows)

    def outcome(risk, events, **design):
        return partial(drawn_outcome, risk, events, rng, **design)

    def following(cause):
        """Each gene correlates about 0.7 with what the outcome depends on, and adds nothing to it."""
        return lambda genes: normal_scores(genes) + cause[:, None].astype(np.float32)

    yield Design(f"BRCA's own outcome ({real.event.sum()} events)", cuttable, lambda: real)
    for events in 40, 300:
        yield Design(f"{events} events", cuttable, outcome(level, events))
        yield Design(f"{events} events, genes over half zeros", sparse, outcome(level, events))
    yield Design("40 events among 50 patients", cuttable, outcome(level[:50], 40))
    yield Design("150 events, few levels", expressed, outcome(level, 150), lambda x: normal_scores(x).round())
    for events in 40, 300:
        both = outcome(age + batch * 0.7, events, stratum=batch)
        yield Design(f"{events} events, a covariate and strata", cuttable, both, covariates=age[:, None])
        for what, cause in ("the covariate", age), ("the strata", batch):
            name = f"{events} events, genes follow {what}"
            yield Design(name, expressed, both, following(cause), age[:, None], confounded=True)
    late = outcome(level, 300, entry=np.exp(age - 1.5))
    yield Design("300 events, genes follow the entry time", expressed, late, following(age), confounded=True)


def noise_rows(values: np.ndarray, real: Survival, shuffles: int) -> Iterator[Row]:
    rng = np.random.default_rng(0)
    for design in designs(values, real, rng):
        name, p = design.name, null_p_values(design, shuffles, rng)
        common, rare, rarest = (np.mean(p[~np.isnan(p)] < level) for level in (0.05, 1e-3, 1e-4))
        any_q = np.mean([np.nanmin(q_values(own)) < 0.05 for own in p])
        measured = (
            f"p < 0.05: {common:.4f}; < 0.001: {rare:.5f}; < 0.0001: {rarest:.6f}; any q < 0.05: {any_q:.1%}"
        )
        least = 0 if design.confounded else 0.035
        met = least <= common <= 0.06 and rare <= 0.0015 and any_q <= 0.07
        yield f"Noise, {name}", measured, f"{least} to 0.06; ≤ 0.0015; none; ≤ 7%", met


def far_tail_rows(rounds: int, rows: int = 500) -> Iterator[Row]:
    """Synthetic genes in random orders, 2,000 in each round."""
    rng = np.random.default_rng(3)
    orders = np.array([rng.permutation(rows) for _ in range(GENES)])
    for events, zeros in (40, 0), (40, 0.8), (300, 0):
        scores = Scoring(drawn_outcome(np.zeros(rows), events, rng)).scores()
        null, rises = SearchNull(scores, events, 0), np.tile(np.arange(1, rows) >= zeros * rows, (GENES, 1))
        shuffled = (scores._replace(score=rng.permutation(scores.score)) for _ in range(rounds))
        p = np.concatenate(
            [null.p_values(best_cuts(orders, rises, own, null.tails(events))) for own in shuffled]
        )
        counts = (
            f"{np.sum(p < level)} for {len(p) * level:.0f} at {level:g}" for level in (1e-4, 1e-5, 1e-6)
        )
        yield f"Far tail, {events} events, {zeros:.0%} zeros: found for expected", "; ".join(counts), "", None


def coverage_rows(expressed: np.ndarray, runs: int) -> Iterator[Row]:
    rng = np.random.default_rng(1)
    for events in 40, 200:
        for ratio in 1, 1.5, 2.5:
            covered = []
            for gene in expressed.T[rng.choice(expressed.shape[1], runs)]:
                risk = np.log(ratio) * (gene >= np.quantile(gene, rng.uniform(0.25, 0.75)))
                cut, fit, effect = examined(gene, drawn_outcome(risk, events, rng))
                new = drawn_outcome(np.tile(risk, NEW_COHORTS), events * NEW_COHORTS, rng)
                truth = refit_cox(np.tile(gene >= cut, NEW_COHORTS)[:, None], new).coef[0]
                plain = fit.status == ("ok",) and abs(fit.coef[0] - truth) <= Z_95 * fit.se[0]
                covered.append((effect.low <= truth <= effect.high, plain))
            corrected, plain = np.mean(covered, axis=0)
            measured = f"corrected {corrected:.1%}, plain {plain:.1%}"
            yield f"Coverage, hazard ratio {ratio}, {events} events", measured, "≥ 90%", corrected >= 0.9


def shape_rows(expressed: np.ndarray, runs: int) -> Iterator[Row]:
    rng = np.random.default_rng(2)

    def standard(x):
        return (x - x.mean()) / x.std()

    effects = {
        "step of 2.5": lambda x: np.log(2.5) * (x >= np.quantile(x, rng.uniform(0.2, 0.8))),
        "0.2 per SD of the logarithm": lambda x: 0.2 * standard(np.log(x)),
        "0.5 per SD of the logarithm": lambda x: 0.5 * standard(np.log(x)),
        "0.5 per SD of the ranks": lambda x: 0.5 * standard(x.argsort().argsort()),
        "0.3 per SD of the values": lambda x: 0.3 * standard(x),
    }
    for name, risk in effects.items():
        genes = expressed.T[rng.choice(expressed.shape[1], runs)].astype(float)
        outcomes = [drawn_outcome(risk(gene), 200, rng) for gene in genes]
        named, among_many = (
            np.array([examined(*run, bar)[2].shape for run in zip(genes, outcomes, strict=True)])
            for bar in BARS
        )
        step, slope = np.mean(named == "step"), np.mean(named == "slope")
        measured = f"step {step:.1%}, slope {slope:.1%}; "
        measured += f"as the one find in a genome, step {np.mean(among_many == 'step'):.1%}"
        target, met = ("step ≥ 70%", step >= 0.7) if "step" in name else ("step ≤ 10%", step <= 0.1)
        yield f"Shape, {name}, 200 events", measured, target, met


def main() -> None:
    values, real = brca()
    expressed, missed = values[:, (values > values.min()).all(axis=0)], False
    print("| Scan | Measured | Target | Met |\n|---|---|---|---|")
    for rows in (
        noise_rows(values, real, sized(400, quick=SHUFFLES_AT_ONCE)),
        far_tail_rows(sized(10_000, quick=2)),
        coverage_rows(expressed, sized(400, quick=2)),
        shape_rows(expressed, sized(400, quick=2)),
    ):
        for row in rows:
            show([row])
            missed |= row[-1] is not None and not row[-1]
    finish(missed)


if __name__ == "__main__":
    main()
