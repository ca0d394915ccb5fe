"""Dates written as text are read rightly, or refused in our own words."""

import datetime

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from statsmodels_varshrink import ShrinkageVAR
from tests.support import our_errors_only, sim

pytestmark = pytest.mark.filterwarnings(
    "ignore::statsmodels.tools.sm_exceptions.ModelWarning"
)
FORMATS = (
    "%Y-%m-%d|%m/%d/%Y|%d/%m/%Y|%d.%m.%Y|%Y/%m/%d|%d-%b-%Y|%B %d, %Y|%Y-%m-%dT%H:%M:%S"
)


def next_dates(labels):
    results = ShrinkageVAR(sim(len(labels), labels)).fit(1)
    return results.get_forecast(2).predicted_mean.index


@given(
    start=st.dates(datetime.date(1850, 1, 1), datetime.date(2100, 1, 1)),
    freq=st.sampled_from(["D", "B", "W", "MS", "ME", "BME", "QS", "QE", "YS", "YE"]),
    rows=st.integers(9, 40),
    form=st.sampled_from(FORMATS.split("|")),
)
def test_any_spelling_continues_rightly_or_is_called_ambiguous(start, freq, rows, form):
    dates = pd.date_range(start, periods=rows + 2, freq=freq)
    try:
        following = next_dates(dates[:rows].strftime(form))
    except ValueError as error:
        assert "ambiguous" in str(error)
        assert dates[:rows].day.max() <= 12
    else:
        assert list(following) == list(dates[rows:])


ODD = st.one_of(
    st.text("0123456789/-:.QMT +Z", max_size=22),
    st.sampled_from(
        [
            "",
            "nan",
            "0000Q1",
            "9999M12",
            "2000Q0",
            "1/1/0001",
            "Feb-99",
            "31-Feb-01",
            "٢٠٠٠",
        ]
    ),
    st.sampled_from(
        [None, 1e300, float("inf"), 10**30, pd.Period("2000", "Y"), pd.NaT, (1, 2)]
    ),
    st.datetimes(timezones=st.none() | st.just(datetime.timezone.utc)),
)
QUARTERS = pd.date_range("2000", periods=12, freq="QS")
CLEAN = [
    list(QUARTERS),
    list(QUARTERS.to_period()),
    list(range(1990, 2002)),
    *(
        list(QUARTERS.strftime(form))
        for form in (
            "%Y",
            "%YM%m",
            "%m/%d/%y",
            "%b-%y",
            "%Y-%m-%d",
            "%Y-%m-%d %H:%M+01:00",
        )
    ),
]


@given(
    labels=st.sampled_from(CLEAN),
    edits=st.dictionaries(st.integers(0, 11), ODD, min_size=1),
    column=st.booleans(),
)
def test_any_labels_give_a_forecast_or_our_own_error(labels, edits, column):
    index = pd.Index(
        [edits.get(row, label) for row, label in enumerate(labels)],
        object,
        name="date",
        tupleize_cols=False,
    )
    y = sim(12, index)
    with our_errors_only():
        results = ShrinkageVAR(y.reset_index() if column else y).fit(1)
        assert results.get_forecast(2).predicted_mean.index.is_unique
