"""Dates that are not read, or were read wrongly: each message's cure must work."""

import io
import re

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import DataWarning, Heteroskedastic, ShrinkageVAR
from tests.support import close, sim

WEEKS = pd.date_range("2015-01-05", periods=300, freq="W-MON")
DAYS = pd.bdate_range("2015", periods=300)
HOURS = pd.date_range("2015", periods=300, freq="h")
MONTHS = pd.date_range("1995", periods=300, freq="MS")
Y = sim(300, pd.RangeIndex(300))
YEAR, WEEK, _ = WEEKS.isocalendar().to_numpy(int).T
CODES = 100 * YEAR + WEEK


def cured(message, data, **names):
    """The data on the index that a message advises."""
    advice = re.search(r"ake the index (\[.*\]|pd.to_datetime\(.*?\"\))", str(message))[
        1
    ]
    return data.set_axis(eval(advice, {"pd": pd, **names}))


def seconds(dates):
    return dates.as_unit("s").asi8


CLOCKS = {
    "weeks": (CODES, WEEKS),
    "decimal weeks": (CODES / 100, WEEKS),
    "seconds": (seconds(DAYS), DAYS),
    "milliseconds": (1000 * seconds(DAYS), DAYS),
    "nanoseconds": (10**9 * seconds(MONTHS), MONTHS),
    "hours": (HOURS.strftime("%Y%m%d%H").astype(int), HOURS),
    "days of the year": (WEEKS.strftime("%Y%j").astype(int), WEEKS),
}


@pytest.mark.parametrize("kind", CLOCKS)
def test_a_column_of_coded_dates_is_refused_by_name_or_else_warned_of(kind):
    numbers, dates = CLOCKS[kind]
    for name in ("week", "epiweek", "yearweek", "timestamp"):
        with pytest.raises(
            ValueError, match=f"'{name}' of endog looks like dates"
        ) as error:
            ShrinkageVAR(Y.assign(**{name: numbers})[::-1].reset_index(drop=True))
    file = Y.assign(when=numbers)[::-1].reset_index(drop=True)
    for data in (file, file.to_numpy(float)):
        with pytest.warns(DataWarning, match="looks like dates.*taken for a series"):
            ShrinkageVAR(data)
    names = {"numbers": file["when"], "year": YEAR[::-1], "week": WEEK[::-1]}
    data = cured(error.value, file.drop(columns="when"), **names)
    with pytest.warns(DataWarning, match="newest row first"):
        results = ShrinkageVAR(data).fit(1)
    assert results.coefs[0, 1].round(3).tolist() == [0.260, 0.382, 0.066]
    assert results.model.dataset.timeline.rows_at(dates[7]) == range(7, 8)


def test_coded_dates_beside_the_sample_are_warned_of():
    y = Y.set_axis(WEEKS)
    file = Y.assign(week=CODES)[::-1].reset_index(drop=True)
    for rows in (file[:60], file[:60].set_index("week")):
        with pytest.warns(DataWarning, match="looks like dates.*numbered weeks"):
            ShrinkageVAR(y[:240]).fit(1).append(rows)
    with pytest.warns(DataWarning, match="'week' of exog looks like dates"):
        ShrinkageVAR(y, file[["week"]])
    assert ShrinkageVAR(y, pd.DataFrame({"week": range(300)})).exog.shape == (300, 1)


@pytest.mark.parametrize("name", ["population", "pay_per_week", "hours"])
def test_a_series_that_only_rises_is_a_series(name):
    rng = np.random.default_rng(0)
    growing = 2e8 * np.exp(rng.normal(0.003, 0.0005, 300).cumsum())
    series = [growing.round(), growing.round(-3), (growing / 1e5).round()]
    if name != "pay_per_week":
        series.append(180 + rng.integers(2, 4, 300).cumsum())
    for values in series:
        assert (np.diff(values) > 0).all()
        data = Y.assign(**{name: values.astype(int)})
        close(ShrinkageVAR(data).fit(1).endog, data, 0)


@pytest.mark.parametrize("missing", ["none", "impute"])
@pytest.mark.parametrize(
    "data",
    [
        Y.assign(year=YEAR, week=WEEK),
        Y.assign(year=YEAR, week=WEEK).set_index(["year", "week"]),
        Y.set_index([YEAR, WEEK]),
        Y.set_axis(CODES),
        Y.assign(date=CODES),
        Y.set_axis([f"{y}:{w}" for y, w in zip(YEAR, WEEK)]),
    ],
    ids=["columns", "levels", "unnamed levels", "index", "date", "text"],
)
def test_numbered_weeks(data, missing):
    with pytest.raises(ValueError, match="numbered weeks") as error:
        ShrinkageVAR(data, missing=missing)
    found = ShrinkageVAR(cured(error.value, Y, year=YEAR, week=WEEK)).fit(1)
    forecast = found.get_forecast(1).predicted_mean
    assert forecast.round(3).iloc[0].tolist() == [-1.045, -0.855, -0.231]
    assert forecast.index[0].start_time == WEEKS.shift(1)[-1]


@pytest.mark.parametrize("start", ["2006-01-07", "2015-01-10"])
def test_the_cdcs_weeks(start):
    saturdays = pd.date_range(start, periods=300, freq="W-SAT")
    wednesdays = saturdays - pd.Timedelta(days=3)  # A week is in its Wednesday's year.
    year = wednesdays.year
    week = (wednesdays.day_of_year + 6) // 7
    with pytest.raises(ValueError, match="week 53.*W-SAT") as error:
        ShrinkageVAR(Y.set_axis([f"{y}-W{w:02}" for y, w in zip(year, week)]))
    advice = str(error.value).replace("W-SUN", "W-SAT")
    model = ShrinkageVAR(cured(advice, Y, year=year, week=week))
    assert model.dataset.calendar.index.equals(saturdays.to_period("W-SAT"))


@pytest.mark.parametrize("first", [0, 1])
def test_half_years(first):
    year, half = np.divmod(np.arange(first, first + 300), 2) + np.array([[1860], [1]])
    for data in (
        Y.assign(year=year, half=half),
        Y.assign(year=year, half=half).set_index(["year", "half"]),
        *(
            Y.set_axis(x)
            for x in (10 * year + half, 100 * year + half, year + half / 10)
        ),
        Y.set_axis([f"{y}-{h}" for y, h in zip(year, half)]),
    ):
        with pytest.raises(ValueError, match="half-years") as error:
            ShrinkageVAR(data, missing="impute")
        model = ShrinkageVAR(cured(error.value, Y, year=year, half=half))
        assert model.dataset.calendar.step == 6


def test_a_short_gap_in_long_numbers_is_still_filled():
    for numbers in (
        42_000 + np.arange(300),
        seconds(pd.date_range("2015", periods=300)),
    ):
        data = Y.set_axis(numbers).drop(numbers[[50, 51, 52]])
        assert ShrinkageVAR(data, missing="impute").dataset.filled.sum() == 9


def test_the_period_column_of_the_bls():
    file = Y.assign(year=MONTHS.year, period=MONTHS.strftime("M%m"))
    with pytest.raises(ValueError, match=r"set_index\(\['year', 'period'\]\)") as error:
        ShrinkageVAR(file)
    assert "Drop the column" not in str(error.value)
    model = ShrinkageVAR(file.set_index(["year", "period"]))
    assert model.dataset.calendar.index.equals(MONTHS.to_period())


@pytest.mark.parametrize("dates", [MONTHS, MONTHS[::3], DAYS], ids=["M", "Q", "B"])
def test_days_read_as_months(dates):
    y = sim(len(dates), dates)
    text = y.set_axis(dates.strftime("%d/%m/%Y"))
    swapped = text.set_axis(pd.to_datetime(text.index, format="mixed"))
    for call in (
        lambda: ShrinkageVAR(swapped),
        lambda: ShrinkageVAR(swapped[::-1], missing="impute"),
        lambda: ShrinkageVAR(y).local_projections(swapped["a"], 1, 1),
    ):
        with pytest.raises(ValueError, match="swapped.*parse_dates.*dayfirst"):
            call()
    assert (ShrinkageVAR(text).dataset.calendar.index == dates).all()


@pytest.mark.parametrize(
    ("sep", "decimal"), [(";", ","), (";", "."), ("\t", ","), ("|", ".")]
)
def test_a_file_that_was_not_split(sep, decimal):
    y = Y.set_axis(MONTHS).rename_axis("date").round(2)
    text = y.to_csv(sep=sep, decimal=decimal, float_format="%.2f")
    for call in (ShrinkageVAR, lambda x: ShrinkageVAR(y, x)):
        with pytest.raises(ValueError, match="not split.*sep=") as error:
            call(pd.read_csv(io.StringIO(text)))
    options = eval(f"dict({str(error.value).split('read_csv with ')[1][:-1]})")
    close(ShrinkageVAR(pd.read_csv(io.StringIO(text), **options)).endog, y, 0)
    assert ShrinkageVAR(y["a"].rename(f"GDP{sep} real")).dataset.names == [
        f"GDP{sep} real"
    ]


def test_a_row_of_units_has_no_date():
    header, body = Y.set_axis(MONTHS).rename_axis("date").to_csv().split("\n", 1)
    with pytest.raises(
        ValueError, match=r"Row 0 has values but no date.*skiprows=\[1\]"
    ):
        ShrinkageVAR(pd.read_csv(io.StringIO(f"{header}\n,pp,pp,bn\n{body}")))


@pytest.mark.filterwarnings("ignore:The variance ratios")
@pytest.mark.parametrize("values", [(True, False), ("meeting", "quiet")])
def test_regimes_on_event_days_alone(values):
    event, value = values
    data = Y.set_axis(DAYS).drop(DAYS[[40, 101]])
    results = ShrinkageVAR(data).fit(1)
    regimes = pd.Series(event, data.index[np.cumsum([3, 7, 11] * 12)])
    with (
        pytest.warns(DataWarning) as caught,
        pytest.raises(ValueError, match="two values"),
    ):
        results.identify(Heteroskedastic(regimes))
    advice = str(caught[0].message)
    assert "sum" not in advice
    cure = re.search(r"use (.*), where", advice)[1]
    filled = eval(f"regimes.{cure}", {"regimes": regimes, "data": data, "value": value})
    expected = Heteroskedastic(data.index.isin(regimes.index))
    close(
        results.identify(Heteroskedastic(filled)).impact,
        results.identify(expected).impact,
    )


def test_a_title_above_the_header():
    y = Y.set_axis(MONTHS).rename_axis("date").round(2)
    text = "Table 1,,,\n\n" + y.to_csv()
    with pytest.raises(ValueError, match="header, skip the lines above it"):
        ShrinkageVAR(pd.read_csv(io.StringIO(text)))
    close(ShrinkageVAR(pd.read_csv(io.StringIO(text), skiprows=2)).endog, y, 0)


@pytest.mark.parametrize(
    ("code", "dates"),
    [("%m%Y", MONTHS), ("%y%m", MONTHS), ("%d%m%Y", WEEKS), ("%m%d%Y", WEEKS)],
)
def test_codes_that_do_not_rise_with_time(code, dates):
    numbers = pd.Index(dates.strftime(code).astype(int))[::-1]
    backwards = Y[::-1].reset_index(drop=True)
    with pytest.raises(ValueError, match="of endog looks like dates") as error:
        ShrinkageVAR(backwards.assign(date=numbers))
    model = ShrinkageVAR(cured(error.value, backwards, numbers=numbers).sort_index())
    close(model.endog, Y)
    assert model.dataset.calendar.index.equals(dates)
    with pytest.warns(DataWarning, match="'k' of endog looks like dates"):
        ShrinkageVAR(backwards.assign(k=numbers))


@pytest.mark.parametrize(
    "numbers", [2015 + np.arange(300) * 7 / 365.25, DAYS.to_julian_date()]
)
def test_decimal_years_of_weeks_and_julian_trading_days(numbers):
    with pytest.warns(DataWarning, match="'k' of endog looks like dates"):
        ShrinkageVAR(Y.assign(k=np.asarray(numbers)[::-1]))


@pytest.mark.parametrize("name", ["lead_time", "full time", "time"])
def test_a_count_that_wanders_is_no_clock(name):
    count = 50 + np.random.default_rng(0).choice([-1, 1], 300).cumsum()
    assert name in ShrinkageVAR(Y.set_axis(MONTHS).assign(**{name: count})).endog_names


def test_a_file_with_spaces_and_decimal_commas():
    data = Y.set_axis(MONTHS).rename_axis("date")
    text = data.round(6).to_csv(sep=" ", decimal=",")
    with pytest.raises(ValueError, match="not split") as error:
        ShrinkageVAR(pd.read_csv(io.StringIO(text)))
    options = eval(f"dict({str(error.value).split(' with ')[-1][:-1]})")
    close(ShrinkageVAR(pd.read_csv(io.StringIO(text), **options)).endog, Y, 1e-5)


def test_hours_in_a_column_beside_the_date():
    data = Y.assign(date=HOURS.normalize(), hour=HOURS.hour)
    with pytest.raises(ValueError, match="to_timedelta") as error:
        ShrinkageVAR(data)
    cure = re.search("index (.*), and drop", str(error.value))[1]
    assert (eval(cure, {"pd": pd, "dates": data["date"], "data": data}) == HOURS).all()


@pytest.mark.parametrize("freq", ["Q", "M"])
def test_quarters_or_months_indexed_by_their_year(freq):
    periods = pd.period_range("1940-07", periods=300, freq=freq)
    with pytest.raises(ValueError, match="has each year") as error:
        ShrinkageVAR(Y.set_axis(periods.year))
    assert eval(re.search(r"pd.*\)", str(error.value))[0]).equals(periods)
