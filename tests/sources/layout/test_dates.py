"""Dates are never taken for durations, and --start counts between them in any usual spelling."""

import numpy as np
import pandas as pd
import pytest

from tcga_cuts.base.errors import InputError
from tests.sources.synthetic import EVENT, TIME, N, assert_is_the_cohort, notes, replaced, wide

START = pd.Timestamp("2003-02-17") + pd.to_timedelta(np.arange(N) * 83, "D")
END = START + pd.to_timedelta(TIME, "D")
SPELLINGS = [
    *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%Y-%m-%d 00:00:00", "%Y-%m-%dT08:30:00Z", "%Y年%m月%d日"),
    *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m/%d/%y", "%d/%m/%y", "%m/%d/%Y 1:05 PM", "%d%m%Y"),
    *("%d-%b-%y", "%d%b%Y", "%d %B %Y", "%B %d, %Y", "%A, %d %B %Y"),
    *("1899-12-30", "1970-01-01", "1960-01-01", "seconds"),
]


def spelled(dates, spelling):
    if spelling == "seconds":
        return (dates - pd.Timestamp("1970-01-01")).days * 86_400
    return dates.strftime(spelling) if "%" in spelling else (dates - pd.Timestamp(spelling)).days


def dated(spelling="%Y-%m-%d", **changes):
    dates = {"diagnosis_date": spelled(START, spelling), "last_contact_date": spelled(END, spelling)}
    return wide(**{"time": None} | dates | changes)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_dates_are_counted_from_the_start_and_refused_without_it(read, spelling):
    cohort = read(dated(spelling), start="diagnosis_date", time="last_contact_date")
    assert_is_the_cohort(cohort)
    assert cohort.origin.time_unit == "days"
    with pytest.raises(InputError, match=r"column time holds .*dates.*--start"):
        read(wide(time=spelled(END, spelling)))


def test_calendar_years_are_no_durations(read):
    with pytest.raises(InputError, match="calendar years"):
        read(wide(time=END.year))


@pytest.mark.parametrize("spelling", ["%y%m%d", "%Y%m"])
def test_shortened_dates_are_not_subtracted(read, spelling):
    for table, flags in (
        (wide(time=spelled(END, spelling)), {}),
        (dated(spelling), {"start": "diagnosis_date"}),
    ):
        with pytest.raises(InputError, match="without their century or their day"):
            read(table, **flags)


def test_long_follow_up_is_not_taken_for_dates(read):
    for times in (TIME * 5, np.where(np.arange(N) < 2, TIME, 3653), TIME + 1826):
        assert list(read(wide(time=times)).survival.time) == list(times)
    assert list(read(wide(time=TIME + 20_000), time_unit="hours").survival.time) == list(TIME + 20_000)


def test_one_date_among_durations_is_pointed_out(read):
    assert "41291 is far beyond" in read(wide(time=replaced(TIME, 3, 41291))).origin.warnings[0]


def test_a_table_of_dates_suggests_the_options(read):
    with pytest.raises(InputError, match="--start diagnosis_date --time last_contact_date"):
        read(dated())
    assert_is_the_cohort(read(dated(), start="diagnosis_date"))


def test_spellings_may_be_mixed(read):
    mixed = np.where(np.arange(N) % 2, spelled(END, "1899-12-30").astype(str), spelled(END, "%d %b %Y"))
    assert_is_the_cohort(read(dated("%Y%m%d", last_contact_date=mixed), start="diagnosis_date"))
    with pytest.raises(InputError, match="mix"):
        read(dated("1899-12-30", last_contact_date=spelled(END, "1970-01-01")), start="diagnosis_date")


def test_day_and_month_are_never_guessed(read):
    start, end = [f"{1 + n % 12}/{1 + n % 5}/2001" for n in range(N)], ["3/4/2005"] * N
    table = dated(diagnosis_date=start, last_contact_date=end)
    with pytest.raises(InputError, match="--date-order dmy or --date-order mdy"):
        read(table, start="diagnosis_date")
    for order, pattern in (("dmy", "%d/%m/%Y"), ("mdy", "%m/%d/%Y")):
        days = (pd.to_datetime(end, format=pattern) - pd.to_datetime(start, format=pattern)).days
        assert list(read(table, start="diagnosis_date", date_order=order).survival.time) == list(days)


@pytest.mark.parametrize("time", [None, "death_date", "death_date,last_contact_date", "last_contact_date"])
def test_the_dead_and_the_living_have_their_own_dates(read, time):
    ends = spelled(END, "%Y-%m-%d")
    table = dated(death_date=np.where(EVENT, ends, ""), last_contact_date=np.where(EVENT, "-", ends))
    assert_is_the_cohort(read(table, start="diagnosis_date", time=time))


def test_dates_are_counted_in_the_stated_unit(read):
    cohort = read(dated(), start="diagnosis_date", time_unit="years")
    np.testing.assert_allclose(cohort.survival.time, TIME / 365.25)
    assert "converted from days to years" in notes(cohort)


def test_entry_may_be_a_date(read):
    table = dated(enrolment_date=spelled(START + pd.to_timedelta(TIME // 3, "D"), "%Y-%m-%d"))
    assert list(read(table, start="diagnosis_date", entry="enrolment_date").survival.entry) == list(TIME // 3)
    assert "--entry enrolment_date" in read(table, start="diagnosis_date").origin.warnings[0]


@pytest.mark.parametrize(
    ("changes", "flags", "message"),
    [
        ({"last_contact_date": replaced(END.date, 4, "2011-02-30")}, {}, r"'2011-02-30' \(sample P004\)"),
        ({"diagnosis_date": START.strftime("%Y-%m")}, {}, "not a whole date"),
        ({"diagnosis_date": START.strftime("%m/%d/%Y")}, {"date_order": "dmy"}, "another order"),
        ({"days": TIME}, {"time": "days"}, "--start has nothing to count"),
        ({}, {"start": "last_contact_date", "time": "diagnosis_date"}, "--start is the earlier date"),
        ({}, {"start": "diagnosis"}, "no column diagnosis, given as --start"),
        ({"days": TIME}, {"start": None, "date_order": "dmy"}, "Give --start too"),
    ],
)
def test_mistakes_name_the_cause(read, changes, flags, message):
    with pytest.raises(InputError, match=message):
        read(dated(**changes), **{"start": "diagnosis_date"} | flags)
