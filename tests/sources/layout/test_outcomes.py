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
    noise,
    notes,
    replaced,
    tall,
    wide,
)

OTHER_EVENT = np.roll(EVENT, 1)


def coded(happened, did_not):
    return np.where(EVENT, happened, did_not)


@pytest.mark.parametrize(
    ("name", "happened", "did_not"),
    [
        ("event", 1, 0),
        ("OS", 1, 0),
        ("vital_status", 1, 0),
        ("fustat", 1, 0),
        ("status", "TRUE", "FALSE"),
        ("Death", "yes", "no"),
        ("Status", "DECEASED", "living"),
        ("OS_STATUS", "1:DECEASED", "0:LIVING"),
        ("vital status", "Died of disease", "Alive with disease"),
        ("censored", "dead", "alive"),
        ("Status (0=dead, 1=alive)", 0, 1),
        ("Censor (alive=0; dead=1)", 1, 0),
        ("Death (1=yes, 2=no)", 1, 2),
    ],
)
def test_events_are_recognised(read, name, happened, did_not):
    cohort = read(wide(**{"event": None, name: coded(happened, did_not)}))
    assert_is_the_cohort(cohort)
    assert f"Event: {name} ({happened} = event; {did_not} = censored)" in cohort.origin.notes


@pytest.mark.parametrize(
    ("name", "happened", "did_not"),
    [
        ("censored", 0, 1),
        ("censorship", 0, 1),
        ("CNSR", 0, 1),
        ("alive", "no", "yes"),
        ("status", 2, 1),
        ("event", 2, 0),
        ("status", "DOD", "NED"),
        ("overall_survival", 0, 1),
        ("survival_status", "No", "Yes"),
        ("disease_free_status", 0, 1),
        ("outcome", 0, 1),
        ("Status (0=dead)", 0, 1),
    ],
)
def test_the_direction_is_never_guessed(read, name, happened, did_not):
    table = wide(**{"event": None, name: coded(happened, did_not)})
    for flags in ({}, {"event": name}):
        with pytest.raises(InputError, match="Pass --event-value"):
            read(table, **flags)
    assert_is_the_cohort(read(table, event_value=str(happened)))


def test_a_third_event_code_needs_a_mapping(read, caplog):
    table = wide(event=replaced(EVENT, int(EVENT.argmax()), 2))
    with pytest.raises(InputError, match=r"holds 0 \(25×\), 1 \(14×\), 2 \(1×\).*--event-value"):
        read(table)
    assert_is_the_cohort(read(table, event_value="1,2"))
    assert read(table, event_value="1").survival.event.sum() == 14
    assert "all of 0, 2 count as no event" in caplog.text
    with pytest.raises(InputError, match="--event-value 3 does not occur"):
        read(table, event_value="3")


@pytest.mark.parametrize(
    "other",
    [
        {"vital_status": coded("Alive", "Dead")},
        {"vital_status": replaced(STATUS, int(EVENT.argmax()), "Alive")},
        {"censored": EVENT},
        {"days_to_death": np.where(EVENT, np.nan, TIME)},
    ],
)
def test_columns_that_contradict_each_other_ask(read, other):
    with pytest.raises(InputError, match=r"contradict each other.*--event-value"):
        read(wide(**other))
    assert_is_the_cohort(read(wide(**other), event="event", event_value="1"))


def test_columns_that_agree_need_no_flag(read):
    assert_is_the_cohort(read(wide(vital_status=STATUS, censored=1 - EVENT, flag=OTHER_EVENT)))
    assert_is_the_cohort(read(wide(time=None, os_days=TIME, os_months=(TIME / 30.44).round(1))))


def test_rival_times_ask(read):
    table = wide(followup=TIME[::-1])
    with pytest.raises(InputError, match=r"several columns could be the time \(time, followup\).*--time"):
        read(table)
    assert_is_the_cohort(read(table, time="TIME"))


def test_each_endpoint_takes_its_own_pair(read):
    columns = {"PFI": OTHER_EVENT, "PFI.time": TIME[::-1], "OS": EVENT, "OS.time": TIME}
    table = wide(time=None, event=None, **columns)
    assert_is_the_cohort(read(table))
    for flags in ({"endpoint": "PFI"}, {"time": "PFI.time"}, {"event": "PFI"}):
        cohort = read(table, **flags)
        assert cohort.origin.endpoint == "PFI"
        assert (list(cohort.survival.time), list(cohort.survival.event)) == (
            list(TIME[::-1]),
            list(OTHER_EVENT),
        )
    with pytest.raises(InputError, match="no time column for DSS"):
        read(table, endpoint="DSS")


def test_the_time_of_one_endpoint_is_not_paired_with_the_event_of_another(read):
    with pytest.raises(InputError, match="no event column"):
        read(wide(time=None, event=None, os_time=TIME, recurrence=EVENT))


def test_days_to_death_alone_would_lose_the_survivors(read, caplog):
    table = wide(time=None, event=STATUS, days_to_death=np.where(EVENT, TIME, np.nan))
    with pytest.raises(InputError, match="25 of 25 censored patients have no time"):
        read(table)
    assert len(read(table, time="days_to_death").excluded) == 25
    assert "nobody is censored" in caplog.text

    cohort = read(table.assign(days_to_last_followup=np.where(EVENT, 5, TIME)))
    assert_is_the_cohort(cohort)
    assert cohort.origin.time_unit == "days"


def test_negative_times_are_never_analysed(read, caplog):
    cohort = read(wide(time=replaced(TIME, 2, -7)))
    assert [row[:2] for row in cohort.excluded] == [("P002", "survival time is negative")]
    assert "negative times for P002" in caplog.text
    with pytest.raises(InputError, match="negative times"):
        read(wide(time=-TIME))


def test_samples_without_an_outcome_are_listed(read):
    table = clinical(time=replaced(replaced(TIME, 1, ""), 2, 0), event=replaced(EVENT, 3, "unknown"))
    cohort = read(tall(), table.iloc[1:])
    assert [row[:2] for row in cohort.excluded] == [
        ("P000", "not in the clinical data"),
        ("P001", "missing survival time"),
        ("P002", "survival time is zero"),
        ("P003", "missing event status"),
    ]
    assert list(cohort.survival.time) == list(TIME[4:])
    assert "matched 39 of 40 samples" in notes(cohort)


def test_time_units(read):
    assert read(wide()).origin.time_unit == ""
    assert read(wide(), time_unit="weeks").origin.time_unit == "weeks"
    assert read(wide(time=None, **{"Follow-up (months)": TIME})).origin.time_unit == "months"
    with pytest.raises(InputError, match="mixes days, months"):
        read(wide(time_unit=["days", "months"] * (N // 2)))


@pytest.mark.parametrize(
    ("family", "values", "expected", "flags"),
    [
        ("binary", EVENT, EVENT, {}),
        ("binary", coded("responder", "refractory"), EVENT, {"event_value": "Responder"}),
        ("count", TIME, TIME, {}),
        ("continuous", -noise(), -noise(), {}),
    ],
)
def test_other_families(read, family, values, expected, flags):
    cohort = read(wide(time=None, event=None, Y1=values), family=family, outcome="Y1", **flags)
    assert (cohort.outcome.family, list(cohort.outcome.value)) == (family, list(expected))
    assert "Y1" not in cohort.expression.genes


@pytest.mark.parametrize(
    ("changes", "flags", "message"),
    [
        ({}, {"time": "tme"}, "no column tme, given as --time. Did you mean time"),
        ({}, {"id": "name"}, "no column name, given as --id"),
        ({}, {"patient": "patient"}, "no column patient, given as --patient"),
        ({}, {"time": "event", "event": "event"}, "both the time and the event"),
        ({}, {"outcome": "event"}, "--outcome goes with --family"),
        ({}, {"family": "binary"}, "needs --outcome"),
        ({"y": noise()}, {"family": "count", "outcome": "y"}, "is not a count"),
        ({"y": EVENT + 1}, {"family": "binary", "outcome": "y"}, "--event-value"),
        ({"time": ["2020-01-02"] * N}, {}, "a duration, not a date"),
        ({"time": replaced(TIME, 4, ">60")}, {}, r"column time: '>60' \(sample P004\)"),
        ({"time": None}, {}, "no time column was recognised. Name it with --time"),
    ],
)
def test_mistakes_name_the_remedy(read, changes, flags, message):
    with pytest.raises(InputError, match=message):
        read(wide(**changes), **flags)
