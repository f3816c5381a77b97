"""Delayed entry, competing events, several endpoints, and times that are spread over columns."""

import numpy as np
import pytest

from tcga_cuts.base.errors import InputError
from tests.sources.synthetic import (
    EVENT,
    STATUS,
    TIME,
    N,
    assert_is_the_cohort,
    clinical,
    replaced,
    tall,
    wide,
)

ENTRY = TIME // 4
OTHER_DEATH = (EVENT == 0) & (np.arange(N) % 3 == 0)
RELAPSE = {"rfs_time": TIME // 2, "relapse": np.roll(EVENT, 1)}


def warnings(cohort):
    return "\n".join(cohort.origin.warnings)


def causes(cancer, other, living):
    return np.where(EVENT, cancer, np.where(OTHER_DEATH, other, living))


def test_entry_reaches_the_outcome(read):
    cohort = read(wide(Q7=ENTRY), entry="q7")
    assert_is_the_cohort(cohort)
    assert list(cohort.survival.entry) == list(ENTRY)
    assert read(wide(entry=0), entry="entry").survival.entry is None


def test_entry_is_converted_to_the_unit_of_the_time(read):
    cohort = read(wide(time=None, os_days=TIME, entry_years=ENTRY / 365.25), entry="entry_years")
    np.testing.assert_allclose(cohort.survival.entry, ENTRY)


def test_patients_who_were_never_at_risk_are_listed(read):
    cohort = read(wide(entry=replaced(replaced(replaced(ENTRY, 1, TIME[1]), 2, ""), 3, -5)), entry="entry")
    assert [row[:2] for row in cohort.excluded] == [
        ("P001", "entered at the end of follow-up"),
        ("P002", "missing entry time"),
    ]
    assert (cohort.survival.entry[1], "negative entry times count as 0" in warnings(cohort)) == (0, True)


def test_an_entry_after_the_exit_is_a_mistake(read):
    table = wide(entry=replaced(ENTRY, 5, 9000))
    with pytest.raises(InputError, match=rf"1 sample: P005 \(entry 9000, exit {TIME[5]}\).*--exclude"):
        read(table, entry="entry")
    assert len(read(table, entry="entry", exclude=["P005"]).samples) == N - 1
    with pytest.raises(InputError, match="not before the exit for 40 samples"):
        read(table, time="time", entry="time")


@pytest.mark.parametrize("name", ["entry", "entry_time", "tstart", "Days to enrollment", "left_truncation"])
def test_an_unused_entry_time_is_pointed_out(read, name):
    cohort = read(wide(**{name: ENTRY}))
    assert_is_the_cohort(cohort)
    assert f"--entry {name}" in warnings(cohort)


@pytest.mark.parametrize("column", [{"age_at_entry": ENTRY}, {"entry": 0}, {"entry": TIME + 9}])
def test_other_columns_are_not_taken_for_entry_times(read, column):
    assert read(wide(**column)).origin.warnings == ()


@pytest.mark.parametrize(
    ("values", "event_value", "competing"),
    [
        ((1, 2, 0), None, "2"),
        ((2, 1, 0), "2", "1"),
        (("Died of Disease", "Died of Other Causes", "Living"), None, "died of other causes"),
    ],
)
def test_competing_events(read, values, event_value, competing):
    table = wide(event=causes(*values))
    cohort = read(table, event_value=event_value, competing_value=competing)
    assert_is_the_cohort(cohort)
    assert (list(cohort.survival.competing), warnings(cohort)) == (list(OTHER_DEATH), "")
    censoring = read(table, event_value=str(values[0]))
    assert censoring.survival.competing is None
    assert "risks shown are too high: name it with --competing-value" in warnings(censoring)


def test_deaths_that_another_column_records_are_a_third_outcome(read):
    table = wide(time=None, event=None, os_time=TIME, os_status=EVENT | OTHER_DEATH, death_from_cancer=EVENT)
    cohort = read(table, event="death_from_cancer")
    assert_is_the_cohort(cohort)
    assert (cohort.origin.endpoint, f"censors {OTHER_DEATH.sum()} patients" in warnings(cohort)) == (
        "DSS",
        True,
    )


def test_two_ways_of_being_alive_are_no_third_outcome(read):
    assert warnings(read(wide(event=causes("Dead", "Alive with disease", "Alive")), event_value="Dead")) == ""


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"competing_value": "3"}, "--competing-value 3 does not occur"),
        ({"competing_value": "2", "event_value": "1,2"}, "both as --event-value and as --competing-value"),
    ],
)
def test_mistaken_competing_values(read, flags, message):
    with pytest.raises(InputError, match=message):
        read(wide(event=causes(1, 2, 0)), **flags)


def test_words_in_any_column_show_which_code_means_death(read):
    cause = causes("Died of disease", "Living", "Living")
    with pytest.raises(InputError, match="Judging by cause, overall_survival is 0 for the dead"):
        read(wide(event=None, overall_survival=1 - EVENT, cause=cause))
    with pytest.raises(InputError, match="Judging by cause, OS is 0 for the dead"):
        read(wide(event=None, OS=1 - EVENT, cause=cause))
    assert "the other value is taken" in warnings(read(wide(event=1 - EVENT, cause=cause), event_value="1"))


@pytest.mark.parametrize("time", ["followup_to_death", "os_time", "survival_months", "follow_up"])
def test_death_comes_before_relapse(read, time):
    assert_is_the_cohort(read(wide(time=None, event=None, **RELAPSE, **{time: TIME, "death": EVENT})))


@pytest.mark.parametrize(
    "death",
    [{"tod": TIME, "death": EVENT}, {"os_time": TIME, "died_yn": EVENT}, {"tod": TIME, "at_end": STATUS}],
)
def test_relapse_is_not_chosen_where_death_is_recorded(read, death):
    table = wide(time=None, event=None, **RELAPSE, **death)
    with pytest.raises(InputError, match="--event"):
        read(table)
    assert list(read(table, time="rfs_time", event="relapse").survival.time) == list(TIME // 2)


def test_relapse_alone_needs_no_flag(read):
    for time in ("rfs_time", "dfs_months", "time"):
        assert_is_the_cohort(read(wide(**{"time": None, "event": None, time: TIME, "relapse": EVENT})))


@pytest.mark.parametrize(
    ("columns", "flags"),
    [
        ({"rfs_time": TIME, "status": STATUS}, {}),
        ({"os_time": TIME, "status": np.where(EVENT, "relapse", "no relapse")}, {}),
        ({"t_until_relapse": TIME, "death": EVENT}, {"time": "t_until_relapse"}),
        ({"os_time": TIME, "relapse_yn": EVENT}, {"event": "relapse_yn"}),
        ({"os_time": TIME, "pfi": EVENT}, {"time": "os_time", "endpoint": "PFI"}),
    ],
)
def test_a_time_is_not_paired_with_another_endpoints_status(read, columns, flags):
    with pytest.raises(InputError, match=r"--time|--event"):
        read(wide(time=None, event=None, **columns), **flags)


def test_a_doubtful_pair_is_pointed_out(read):
    mixed = read(wide(time=None, event=None, death=EVENT, **RELAPSE), time="rfs_time", event="death")
    assert "one is about death and the other" in warnings(mixed)
    assert "could belong with relapse" in warnings(read(wide(event=None, death=EVENT, relapse=1 - EVENT)))
    assert "could belong with rfs_time" in warnings(read(wide(time=None, os_time=TIME, rfs_time=TIME // 2)))


def test_a_plain_status_goes_with_the_plain_time(read):
    assert_is_the_cohort(read(wide(os_time=TIME * 2, os_status=1 - EVENT), event="event"))


@pytest.mark.parametrize("blank", [np.nan, 0])
@pytest.mark.parametrize(
    ("of_dead", "of_living"),
    [
        ("donor_survival_time", "donor_interval_of_last_followup"),
        ("survival_time", "followup_time"),
        ("days_to_death", "follow_up_days"),
        ("os_days", "days_to_last_known_alive"),
        ("time_to_death", "last_contact"),
    ],
)
def test_survivors_keep_their_follow_up(read, of_dead, of_living, blank):
    for contact in (np.where(EVENT, np.nan, TIME), TIME - 7 * EVENT):
        table = wide(time=None, **{of_dead: np.where(EVENT, TIME, blank), of_living: contact})
        assert_is_the_cohort(read(table))
        assert_is_the_cohort(read(table, time=of_dead))


def test_some_survivors_have_their_time_elsewhere_in_another_unit(read):
    months = np.where(OTHER_DEATH, np.nan, TIME / 30.4375)
    cohort = read(wide(time=None, os_months=months, days_to_last_followup=TIME))
    np.testing.assert_allclose(cohort.survival.time, TIME / 30.4375)
    assert "of 25 censored patients have no time" in warnings(read(wide(time=months)))


def test_a_column_of_unknown_name_is_suggested_and_not_guessed(read):
    table = clinical(time=np.where(EVENT, TIME, np.nan), obs=np.where(EVENT, np.nan, TIME))
    with pytest.raises(InputError, match="--time 'time,obs'"):
        read(tall(), table)
    assert_is_the_cohort(read(tall(), table, time="time,obs"))


@pytest.mark.parametrize(
    "key", ["time", "event", "endpoint", "time_unit", "competing_value", "entry", "start"]
)
def test_options_of_survival_speak_in_other_families(read, key):
    flags = {"family": "continuous", "outcome": "time", key: "OS"}
    message = f"--{key.replace('_', '-')} has no meaning with --family continuous"
    if key in ("competing_value", "entry", "start"):
        with pytest.raises(InputError, match=message):
            read(wide(), **flags)
    else:
        assert message in read(wide(), **flags).origin.warnings


def test_options_that_cannot_take_effect_say_so(read):
    assert "--id gene has no effect" in warnings(
        read(wide().set_index("sample").T.to_csv(index_label="gene"), id="gene")
    )
    named = wide(time=None, event=None, os_time=TIME, os_status=EVENT)
    assert "--endpoint PFI has no effect" in warnings(
        read(named, time="os_time", event="os_status", endpoint="PFI")
    )


def test_a_plain_time_must_agree_with_the_time_of_death(read):
    parts = {"days_to_death": np.where(EVENT, TIME, np.nan), "days_to_last_followup": TIME}
    with pytest.raises(InputError, match="--time time or --time days_to_death"):
        read(wide(time=TIME // 2, event=STATUS, **parts))
    assert_is_the_cohort(read(wide(time=TIME // 2, event=STATUS, **parts), time="days_to_death"))
    assert len(read(wide(time=np.ceil(TIME / 30.44), event=STATUS, **parts)).samples) == N


def test_bioconductors_short_names(read):
    columns = {"t.dmfs": TIME // 2, "e.dmfs": 1 - EVENT, "t.os": TIME, "e.os": EVENT}
    assert_is_the_cohort(read(wide(time=None, event=None, **columns)))


def test_a_last_follow_up_before_the_death_is_pointed_out(read):
    table = wide(
        time=None, days_to_death=np.where(EVENT, TIME, np.nan), days_to_last_followup=TIME - 9 * EVENT
    )
    assert "--time 'days_to_death,days_to_last_followup'" in warnings(
        read(table, time="days_to_last_followup")
    )
