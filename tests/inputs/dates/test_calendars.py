"""Any index that pandas calls regular is regular, and continues as pandas continues it."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st
from pandas.tseries.holiday import USFederalHolidayCalendar

from statsmodels_varshrink import ShrinkageVAR, load
from tests.support import close, noise, saved, sim

OFFSETS = pd.offsets
HOLIDAYS = USFederalHolidayCalendar().holidays("1990", "2040")
NAMED = "D 2D B W-WED 2W-FRI SMS SME MS ME BMS BME 2MS QS QE BQS BQE"
NAMED += " QS-FEB 6MS YS YE-JUN BYE WOM-3FRI h 15min bh"
INFERRED = set(NAMED.split()) - {"SMS", "SME"}
FREQS = [
    *NAMED.split(),
    OFFSETS.CustomBusinessDay(weekmask="Sun Mon Tue Wed Thu"),
    OFFSETS.CustomBusinessDay(holidays=HOLIDAYS),
    OFFSETS.CustomBusinessDay(calendar=np.busdaycalendar("1010100", ["2023-08-16"])),
    OFFSETS.CustomBusinessMonthEnd(holidays=HOLIDAYS),
    OFFSETS.BusinessHour(start="08:00", end="12:00"),
    OFFSETS.DateOffset(months=3),
    OFFSETS.LastWeekOfMonth(weekday=2),
    OFFSETS.FY5253Quarter(weekday=5),
    OFFSETS.Easter(),
]
ZONES = [None, "UTC", "Europe/Berlin", "America/New_York", "Asia/Tokyo"]


def dates_after(index, steps=5, **options):
    results = ShrinkageVAR(sim(len(index), index), **options).fit(1)
    dates = results.get_forecast(steps).predicted_mean.index
    assert list(load(saved(results)).get_forecast(steps).predicted_mean.index) == list(
        dates
    )
    return list(dates)


@pytest.mark.parametrize("freq", FREQS, ids=str)
def test_an_indexs_own_frequency(freq):
    dates = pd.date_range("2023-01-02", periods=190, freq=freq)
    assert dates_after(dates[:160], 30) == list(dates[160:])


@given(
    freq=st.sampled_from(FREQS),
    start=st.dates(pd.Timestamp("1995").date(), pd.Timestamp("2030").date()),
    rows=st.integers(20, 70),
    zone=st.sampled_from(ZONES),
    dropped=st.booleans(),
    backwards=st.booleans(),
)
@pytest.mark.filterwarnings("ignore::statsmodels_varshrink.DataWarning")
def test_any_regular_index(freq, start, rows, zone, dropped, backwards):
    dates = pd.date_range(start, periods=rows + 5, freq=freq, tz=zone)
    index = dates[:rows]
    if (
        dropped
        and isinstance(freq, str)
        and freq in INFERRED
        and (zone is None or freq != "bh")
    ):
        index = pd.DatetimeIndex(list(index))
    assert dates_after(index[::-1] if backwards else index) == list(dates[rows:])


@given(
    freq=st.sampled_from(["D", "W-WED", "MS", "BME", "QE", "YS", "WOM-3FRI", "h"]),
    data=st.data(),
)
def test_a_missing_repeated_or_swapped_row_is_refused(freq, data):
    row = data.draw(st.integers(1, 37))
    rows = data.draw(
        st.sampled_from(
            [
                np.r_[:row, row + 1 : 40],
                np.r_[: row + 1, row:40],
                np.r_[:row, row + 1, row, row + 2 : 40],
            ]
        )
    )
    index = pd.date_range("2001", periods=40, freq=freq)[rows]
    with pytest.raises(
        ValueError, match="The index of endog (skips|repeats|is out of order)"
    ):
        ShrinkageVAR(sim(len(index), index))


def stamps(*texts):
    return list(pd.to_datetime(list(texts)))


def test_last_business_days_from_a_file():
    index = pd.DatetimeIndex(
        list(pd.date_range(end="2024-06-28", periods=80, freq="BME"))
    )
    expected = stamps("2024-07-31", "2024-08-30", "2024-09-30")
    assert dates_after(index, 3) == expected
    good_friday = index.where(index != "2024-03-29", pd.Timestamp("2024-03-28"))
    assert dates_after(good_friday, 3) == expected
    assert dates_after(good_friday[:-3], 1) == stamps("2024-04-30")


def test_other_calendars_that_pandas_cannot_infer():
    thirtieths = pd.DatetimeIndex(
        [pd.Timestamp("2020-01-30") + pd.DateOffset(months=n) for n in range(38)]
    )
    assert dates_after(thirtieths, 2) == stamps("2023-03-30", "2023-04-30")
    fridays = pd.date_range(end="2024-03-22", periods=40, freq="W-FRI").append(
        pd.to_datetime(["2024-03-28"])
    )
    assert dates_after(fridays, 1) == stamps("2024-04-05")
    gulf = pd.bdate_range(
        "2023-01-01", "2023-06-01", freq="C", weekmask="Sun Mon Tue Wed Thu"
    ).delete([20, 21])
    assert dates_after(gulf, 2) == stamps("2023-06-04", "2023-06-05")


def test_a_long_holiday_is_not_a_gap_but_a_month_is():
    days = pd.bdate_range("2023-10-02", "2024-04-30")
    assert dates_after(
        days[(days < "2024-02-09") | (days > "2024-02-18")], 1
    ) == stamps("2024-05-01")
    with pytest.raises(ValueError, match="skips 2024-02-01"):
        dates_after(days[days.month != 2])


@pytest.mark.parametrize("freq", [None, "B", "holidays"])
def test_future_exog_says_which_days_are_holidays(freq):
    sessions = pd.bdate_range("2024-01-02", "2024-07-09").drop(
        pd.Timestamp("2024-07-04")
    )
    if freq == "holidays":
        sessions = sessions.difference(HOLIDAYS)
    past = pd.DatetimeIndex(list(sessions[:-4]), freq="B" if freq == "B" else None)
    x = noise(sessions)
    results = ShrinkageVAR(sim(len(past), past), x).fit(1)
    for future in (x, x[-4:]):
        forecast = results.get_forecast(4, future).predicted_mean
        assert list(forecast.index) == stamps(
            "2024-07-03", "2024-07-05", "2024-07-08", "2024-07-09"
        )
        close(forecast, results.get_forecast(4, x[-4:].to_numpy()).predicted_mean, 0)
    with pytest.raises(ValueError, match="lacks 2024-07-04"):
        results.get_forecast(5, x)


@pytest.mark.parametrize(
    ("freq", "made"),
    [
        ("Q", "QE"),
        ("Q", "QS"),
        ("M", "ME"),
        ("A", "YE"),
        ("AS", "YS"),
        ("BQ-MAR", "BQE-MAR"),
        ("H", "h"),
    ],
)
def test_freq_may_have_its_old_name(freq, made):
    dates = pd.date_range("2000", periods=45, freq=made)
    assert dates_after(pd.DatetimeIndex(list(dates[:40])), freq=freq) == list(
        dates[40:]
    )


def test_a_wrong_freq():
    with pytest.raises(ValueError, match="does not match"):
        ShrinkageVAR(sim(), freq="M")
    with pytest.raises(ValueError, match="not a pandas frequency"):
        ShrinkageVAR(sim(), freq="quarterly")


def zoned(freq="MS", zone="Europe/Berlin"):
    index = pd.date_range("2010", periods=200, freq=freq, tz=zone)
    x = noise(index)
    return sim(200, index).assign(a=lambda d: d["a"] + 2 * x["x"]), x


def test_equal_instants_are_equal_dates():
    y, x = zoned()
    assert (
        ShrinkageVAR(y, x.tz_convert("UTC")).fit(1).params.loc["x", "a"].round(2)
        == 2.12
    )


@given(
    freq=st.sampled_from(["h", "D", "B", "W", "MS", "ME", "QS"]),
    zones=st.tuples(*[st.sampled_from([*ZONES[1:], "Atlantic/Azores"])] * 2),
    change=st.sampled_from(["convert", "relabel", "strip exog", "strip endog", "both"]),
)
@example(freq="QS", zones=("UTC", "Atlantic/Azores"), change="strip endog")
@example(freq="MS", zones=("UTC", "Atlantic/Azores"), change="strip endog")
@example(freq="QS", zones=("Atlantic/Azores", "UTC"), change="relabel")
def test_zones_are_matched_rightly_or_refused(freq, zones, change):
    assume(
        "Atlantic/Azores" not in zones or freq in ("h", "MS", "QS")
    )  # Its clocks move at midnight.
    y, x = zoned(freq, zones[0])
    expected = ShrinkageVAR(y[:-2], x).fit(1).get_forecast(2, x).predicted_mean
    if change == "relabel" and freq != "h":
        x = x.tz_localize(None).tz_localize(
            zones[1], ambiguous=True, nonexistent="shift_forward"
        )
    elif change != "strip exog":
        x = x.tz_convert(zones[1])
    if change in ("strip exog", "both"):
        x = x.tz_localize(None)
    if change == "strip endog":
        y = y.tz_localize(None)
    try:
        actual = ShrinkageVAR(y[:-2], x).fit(1).get_forecast(2, x).predicted_mean
    except ValueError as error:
        assert change != "convert"
        assert "tz_convert" in str(error)
    else:
        close(actual, expected, 0)


@pytest.mark.parametrize(
    ("start", "freq"), [("1300", "Y"), ("1650", "Q"), ("2255", "M")]
)
def test_periods_beyond_the_reach_of_nanoseconds(start, freq):
    periods = pd.period_range(start, periods=162, freq=freq)
    y = sim(160, periods[:160])
    x = pd.DataFrame({"x": np.cos(np.arange(162.0))}, periods)
    results = load(saved(ShrinkageVAR(y, x).fit(1)))
    forecast = results.get_forecast(2, x)
    plain = ShrinkageVAR(y.to_numpy(), x.to_numpy()[:160]).fit(1)
    assert forecast.predicted_mean.index.equals(periods[160:])
    close(forecast.predicted_mean, plain.forecast(plain.endog, 2, x.to_numpy()[160:]))
    assert str(periods[159]) in str(results.summary())
    assert forecast.plot().axes[0].has_data()
