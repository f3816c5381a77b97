"""A validation's figures as tables."""

from collections.abc import Sequence

from tcga_cuts.output.report.clinical_tables import added_value_table
from tcga_cuts.output.report.phrases import (
    UNDEFINED,
    chance,
    counted,
    duration,
    fixed,
    gain,
    interval,
    listed,
    percent,
    percent_interval,
    ratio,
)
from tcga_cuts.output.report.table import Row, Table
from tcga_cuts.output.report.validation.facts import OneCohort, SeveralCohorts
from tcga_cuts.output.report.validation.findings import spread
from tcga_cuts.study.intervals import Interval
from tcga_cuts.study.validation.records import CohortRow, GroupSurvival, PooledRow

_BY_CHANCE = "0.5 by chance"


def main_tables(facts: OneCohort | SeveralCohorts) -> list[Table]:
    """Those for the terminal and a notebook."""
    if isinstance(facts, SeveralCohorts):
        return [cohorts_table(facts)]
    added = facts.clinical.added_value if facts.clinical else None
    return [measures_table(facts), groups_table(facts), *([added_value_table(added)] if added else [])]


def measures_table(facts: OneCohort) -> Table:
    """Each measure beside what it would be for a useless model."""
    horizon = duration(facts.horizon, facts.time_unit)
    rows = [(f"Harrell's C, {facts.model.predictors}", interval(facts.harrell_c, 3), _BY_CHANCE)]
    if facts.c_gain:
        rows.append(("C of the model's covariates alone", interval(facts.clinical_c, 3), _BY_CHANCE))
        rows.append(("C gained by the genes", gain(facts.c_gain), "0 if they add nothing"))
    if facts.model.genes:
        adjusted = f", adjusted for {listed(facts.adjusted_for)}" if facts.adjusted_for else ""
        rows.append(
            (facts.model.effect_name + adjusted, _ratio(facts.gene_log_hazard_ratio), "1 with no effect")
        )
    if not facts.delayed_entry:
        rows.append((f"Uno's C, up to {horizon}", interval(facts.uno_c, 3), _BY_CHANCE))
        rows += [(f"AUC at {counted(auc.years, 'year')}", interval(auc, 3), _BY_CHANCE) for auc in facts.auc]
    if facts.ibs is not None:
        plain = f"{fixed(facts.ibs_without_model, 3)} without a model"
        rows.append((f"IBS, up to {horizon}", fixed(facts.ibs, 3), plain))
    observed, predicted = _risks(facts.mean_survival, facts)
    rows += [
        ("Calibration slope", interval(facts.calibration_slope), "1 if effects hold"),
        (_at_landmark(facts), observed, "" if predicted == UNDEFINED else f"{predicted} predicted"),
        ("Log-rank p, risk groups", chance(facts.log_rank_p), ""),
    ]
    return Table(("Measure", "Value (95% CI)", "Compare with"), rows)


def groups_table(facts: OneCohort) -> Table:
    """Observed and predicted outcome in each risk group."""
    rows = [
        (curve.label, f"{curve.patients:,}", f"{curve.events:,}", *_risks(own, facts))
        for curve, own in zip(facts.risk_groups, facts.group_survival, strict=True)
    ]
    return Table(_outcome_header("Risk group", facts), rows)


def points_table(facts: OneCohort) -> Table:
    """Observed and predicted outcome at each total of points."""
    rows = [
        (str(own.points), f"{own.patients:,}", f"{own.events:,}", *_risks(own, facts))
        for own in facts.by_points
    ]
    return Table(_outcome_header("Points", facts), rows)


def cuts_table(facts: OneCohort) -> Table:
    """Where each cut falls among the training patients and among these."""
    rows = [
        (
            cut.symbol if cut.found_as else f"{cut.symbol} (missing)",
            *(UNDEFINED if value is None else f"{value:.5g}" for value in (cut.cut, cut.applied_cut)),
            fixed(cut.coef, 3),
            percent(cut.training_above),
            percent(cut.above),
        )
        for cut in facts.cuts
        if cut.cut is not None
    ]
    return Table(
        ("Gene", "Cut", "Cut applied", "Coefficient", "At or above in training", "At or above here"), rows
    )


def cohorts_table(facts: SeveralCohorts, links: Sequence[str] = ()) -> Table:
    """A row for each cohort or level, then the pooled one and their disagreement."""

    def cells(name: str, row: CohortRow | PooledRow) -> Row:
        estimates = interval(row.harrell_c, 3), _ratio(row.gene_log_hazard_ratio)
        if isinstance(row, CohortRow) and row.too_small:
            estimates = "too few events", "too few events"
        return name, f"{row.patients:,}", f"{row.events:,}", *estimates

    pooled = facts.pooled
    spreads = (spread(own) if own else UNDEFINED for own in (pooled.harrell_c, pooled.gene_log_hazard_ratio))
    rows = [
        *(cells(row.name, row) for row in facts.rows),
        cells("Pooled", pooled),
        ("Heterogeneity", "", "", *spreads),
    ]
    titles = f"Harrell's C (95% CI), {facts.model.predictors}", f"{facts.model.effect_name} (95% CI)"
    return Table((facts.kind.title(), "Patients", "Events", *titles), rows, links=links)


def _ratio(log_estimate: Interval | None) -> str:
    return ratio(log_estimate.exp() if log_estimate else None)


def _outcome_header(first: str, facts: OneCohort) -> Row:
    return first, "Patients", "Events", f"{_at_landmark(facts)} (95% CI)", "Predicted"


def _at_landmark(facts: OneCohort) -> str:
    return f"{'Survival' if facts.competing_events is None else 'Cumulative incidence'} at {facts.landmark}"


def _risks(survival: GroupSurvival, facts: OneCohort) -> tuple[str, str]:
    """Observed and predicted: as survival or, where events compete, as cumulative incidence."""
    seen, predicted = survival.observed, survival.predicted
    if facts.competing_events is not None:
        seen = seen.complement() if seen else None
        predicted = None if predicted is None else 1 - predicted
    return percent_interval(seen), percent(predicted)
