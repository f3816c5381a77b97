"""A status that the times contradict, and columns that are the outcome in disguise."""

import numpy as np
import pytest

from tests.sources.synthetic import EVENT, GENES, SAMPLES, STATUS, TIME, N, assert_is_the_cohort, noise, wide

DEAD = np.flatnonzero(EVENT)


def registry(status=STATUS, **changes):
    columns = {"days_to_death": np.where(EVENT, TIME, np.nan), "days_to_last_followup": TIME - 9 * EVENT}
    return wide(time=None, event=None, vital_status=status, **columns | changes)


def stale(dead, alive):
    return np.where(EVENT & ~np.isin(np.arange(N), DEAD[:6]), dead, alive)


@pytest.mark.parametrize("status", [stale("Dead", "Alive"), stale(1, 0)])
def test_a_day_of_death_overrules_a_stale_status_and_each_patient_is_named(read, status):
    cohort = read(registry(status))
    assert_is_the_cohort(cohort)
    (warning,) = cohort.origin.warnings
    assert ", ".join(SAMPLES[row] for row in DEAD[:6]) in warning and "count as dead" in warning


def test_a_status_that_the_user_names_or_a_later_visit_confirms_holds(read):
    later = TIME + 9 * np.isin(np.arange(N), DEAD[:6])
    for flags, changes in (({"event": "vital_status"}, {}), ({}, {"days_to_last_followup": later})):
        cohort = read(registry(stale("Dead", "Alive"), **changes), **flags)
        assert cohort.survival.event.sum() == len(DEAD) - 6
        assert "6 samples" in cohort.origin.warnings[0] and "stay censored" in cohort.origin.warnings[0]


def test_the_dead_are_named_if_they_lack_a_day_of_death_or_are_seen_after_it(read):
    table = registry()
    table.loc[DEAD[0], "days_to_death"] = np.nan
    table.loc[DEAD[1], "days_to_last_followup"] += 100
    late, lacking = read(table).origin.warnings
    assert f"Dead but a follow-up is later than days_to_death ({SAMPLES[DEAD[1]]})" in late
    assert f"Dead but days_to_death is empty ({SAMPLES[DEAD[0]]})" in lacking


def test_any_time_that_only_events_should_have_can_contradict_the_status(read):
    dated = wide(
        event=None,
        status=stale("Dead", "Alive"),
        date_of_death=[
            f"2011-03-{1 + day % 28:02}" if died else "" for day, died in zip(TIME, EVENT, strict=True)
        ],
    )
    assert "6 samples, status is Alive but date_of_death is filled" in read(dated).origin.warnings[-1]
    relapses = wide(
        time=None, event=None, relapse=stale(1, 0), ttr=np.where(EVENT, TIME, np.nan), seen=TIME + 5
    )
    cohort = read(relapses, time="ttr,seen")
    assert "6 samples, relapse is 0 but ttr is filled" in cohort.origin.warnings[-1]
    assert cohort.survival.event.sum() == len(DEAD) - 6


def test_whole_days_with_a_decimal_comma_are_not_a_time_and_a_status(read):
    table = registry(days_to_last_followup=TIME.astype(float))
    assert_is_the_cohort(read(table.to_csv(index=False, sep=";", decimal=",")))


@pytest.mark.parametrize("filler", [0, -1, 9999, TIME])
def test_a_filler_for_the_living_kills_nobody(read, filler):
    cohort = read(registry(days_to_death=np.where(EVENT, TIME, filler)))
    assert_is_the_cohort(cohort)
    assert cohort.origin.warnings == ()


@pytest.mark.parametrize(
    "column",
    [
        np.log2(TIME + 1).round(2),
        (TIME - TIME.mean()) / TIME.std(),
        1000 / TIME,
        -np.sqrt(TIME) + noise() / 2,
        np.log(TIME) ** 2 - 14 * np.log(TIME),
        TIME // 365 + 0.5,
        2.5 - EVENT,
    ],
)
def test_a_function_of_the_outcome_is_no_gene_unless_it_is_named(read, column):
    table = wide(GENES.assign(ZNF7=column))
    cohort = read(table)
    assert_is_the_cohort(cohort)
    assert "repeat the outcome: ZNF7" in cohort.origin.warnings[0]
    assert set(read(table, genes="*,ZNF7").expression.genes) == {*GENES, "ZNF7"}


@pytest.mark.parametrize(
    "column",
    [np.log(TIME) + 0.6 * noise(), np.where(np.sort(TIME)[-4] < TIME, noise(), 0)],
    ids=["strong", "rare"],
)
def test_a_strong_gene_stays(read, column):
    assert "ZNF7" in read(wide(GENES.assign(ZNF7=column))).expression.genes
