"""Every entry point, crossed with every way to give the same information.

A form turns a frame of periods into what a user might hold. Each cell must give the
numbers of the call on periods.
"""

import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import (
    DataWarning,
    Instrument,
    ShrinkageVAR,
    Signs,
    backtest,
    load,
)
from tests.support import close, noise, saved, with_shock

pytestmark = pytest.mark.usefixtures("both_string_types")
FIRST, END = 6, 66
SERIES = list("abc")


@cache
def everything(freq):
    index = pd.period_range("1995-01", periods=78, freq=freq)
    y, z = with_shock(index)
    x = noise(index)["x"]
    return y.assign(a=y["a"] + x, z=z, x=x, state=1.0 * (x > 0), sd=np.exp(x / 4))


def text(pattern):
    return lambda periods: periods.strftime(pattern)


def start(periods):
    return periods.to_timestamp()


def end(periods):
    return periods.end_time.normalize()


def numbers(function):
    return lambda p: pd.Index(
        function(p.year, p.month if p.freqstr == "M" else p.quarter)
    )


STAMPS = {
    "periods": lambda p: p,
    "starts": start,
    "ends": end,
    "last instant": lambda p: p.end_time,
    "zoned": lambda p: start(p).tz_localize("Asia/Tokyo"),
    "ISO": lambda p: end(p).strftime("%Y-%m-%d"),
}
DAYS = {
    "mid": lambda p: start(p) + pd.Timedelta(days=14),
    "last session": lambda p: start(p.asfreq("M")) + pd.offsets.BMonthEnd(0),
    "FRED": lambda p: start(p.asfreq("M")).strftime("%m/%d/%Y"),
    "day first": lambda p: start(p).strftime("%d.%m.%y"),
    "01Jan2000": lambda p: start(p).strftime("%d%b%Y"),
    "20000131": lambda p: end(p).strftime("%Y%m%d").astype(int),
    "spreadsheet": lambda p: (start(p) - pd.Timestamp("1899-12-30")).days,
    "Stata days": lambda p: (start(p) - pd.Timestamp("1960")).days,
}
MONTHS = "%Y%b|%b%Y|%b-%y|%B %Y|%Y-%m|%Y%m|%Y.%m|%Y:%m|%Ym%m|%m/%Y|%Y_%m|%y-%b|%m-%Y"
QUARTERS = "%YQ%q|%qQ%Y|%qQ%y|%Y.%q|%Y_Q%q|%y:Q%q|%Y:%q|Q%q-%y|%Y-T%q|%Y %qQ"
SPELLINGS = {
    "M": STAMPS
    | DAYS
    | {pattern: text(pattern) for pattern in MONTHS.split("|")}
    | {
        "200001": numbers(lambda y, m: 100 * y + m),
        "2000.01": numbers(lambda y, m: y + m / 100),
        "2000.08": numbers(lambda y, m: np.round(y + (m - 1) / 12, 2)),
        "levels": lambda p: pd.MultiIndex.from_arrays(
            [p.year, p.month], names=["year", "month"]
        ),
    },
    "Q": STAMPS
    | DAYS
    | {pattern: text(pattern) for pattern in QUARTERS.split("|")}
    | {
        "20001": numbers(lambda y, q: 10 * y + q),
        "2000.1": numbers(lambda y, q: y + q / 10),
        "2000.25": numbers(lambda y, q: y + (q - 1) / 4),
        "levels": lambda p: pd.MultiIndex.from_arrays(
            [p.year, p.quarter], names=["year", "quarter"]
        ),
    },
    "Q-NOV": STAMPS,
    "Q-JAN": STAMPS,
    "Y-JUN": STAMPS,
    "Y": STAMPS | {"numbers": lambda p: p.year, "text": text("%Y")},
}


class Form:
    """How a user holds the data, the series beside them, and single dates."""

    def __init__(self, freq, ours, theirs=None, column=False, backwards=False):
        self.all = everything(freq)
        self.ours = ours
        self.theirs = theirs or ours
        self.column = column
        self.order = slice(None, None, -1 if backwards else 1)

    def table(self, names, rows, spell):
        table = self.all[names].iloc[rows]
        table = table.set_axis(spell(table.index)).iloc[self.order]
        if not self.column:
            return table
        return (
            table if table.index.nlevels > 1 else table.rename_axis("date")
        ).reset_index()

    def data(self, stop=END):
        return self.table(SERIES, slice(FIRST, stop), self.ours)

    def side(self, name):
        """It starts earlier than the data, and ends later."""
        return self.table(name, slice(None), self.theirs)

    def later(self, names, count):
        return self.table(names, slice(END, END + count), self.theirs)

    def date(self, row):
        return self.theirs(self.all.index)[row]


class Undated(Form):
    """Series beside the data have no dates, and come from the same file."""

    def __init__(self, strip, column, backwards):
        super().__init__("Q", start, column=column, backwards=backwards)
        self.strip = strip

    def file(self, stop=END):
        file = self.table(list(self.all), slice(FIRST - 1, stop), start)
        file.loc[file["a"] == self.all["a"].iloc[FIRST - 1], "a"] = np.nan
        return file

    def data(self, stop=END):
        return self.file(stop).drop(columns=["z", "x", "state", "sd"])

    def side(self, name):
        return self.strip(self.file()[name])

    def later(self, names, count):
        return self.all[names].iloc[END : END + count].to_numpy()


def fitted(form):
    """Through a file, which must keep the spelling and the order of the rows."""
    return load(saved(ShrinkageVAR(form.data()).fit(1)))


def with_exog(form):
    return ShrinkageVAR(form.data(), form.side("x")).fit(1)


def projected(form, shock="a", **series):
    given = {argument: form.side(name) for argument, name in series.items()}
    shock = form.side(shock) if shock == "z" else shock
    return ShrinkageVAR(form.data()).local_projections(shock, 1, 1, **given).irfs


def narrative(form):
    signs = {"s": {form.date(26): "+"}}
    scheme = Signs({"s": {"a": "+"}}, narrative=signs, draws=5, rng=0)
    return fitted(form).identify(scheme).impact


def scenario(form, conditions):
    return fitted(form).get_forecast(4, conditions=conditions).predicted_mean


def backtested(form):
    methods = {"v": lambda model: model.fit(1)}
    dates = {"start": form.date(61), "end": form.date(62)}
    return backtest(form.data(), methods, 1, exog=form.side("x"), **dates).msfe()


ENTRIES = {
    "exog": lambda f: with_exog(f).params,
    "future exog": lambda f: (
        with_exog(f).get_forecast(2, f.later("x", 2)).predicted_mean
    ),
    "shock": lambda f: projected(f, "z"),
    "projection's others": lambda f: projected(
        f, instrument="z", controls="x", state="state"
    ),
    "instrument": lambda f: fitted(f).identify(Instrument(f.side("z"), "a")).impact,
    "volatility": lambda f: (
        ShrinkageVAR(f.data()).fit(1, volatility=f.side("sd")).params
    ),
    "narrative": narrative,
    "one condition": lambda f: scenario(f, {"b": {f.date(END + 2): 1.0}}),
    "conditions": lambda f: scenario(
        f, pd.DataFrame(f.later(["a", "b"], 2)).rename(columns={0: "a", 1: "b"})
    ),
    "origin": lambda f: (
        ShrinkageVAR(f.data()).fit(1, trend="ct").forecast(f.data(40), 2)
    ),
    "append one": lambda f: (
        with_exog(f).append(f.later(SERIES, 1), f.later("x", 1)).resid
    ),
    "append": lambda f: fitted(f).append(f.later(SERIES, 7), refit=True).params,
    "backtest": backtested,
}


@cache
def clean(freq, entry):
    return quietly(entry, Form(freq, STAMPS["periods"]))


def quietly(entry, form):
    """Sorting and trimming are announced. Any other warning about the data fails."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The instrument is weak|.*first-stage")
        warnings.filterwarnings(
            "ignore", ".*newest (row )?first|Rows with missing", DataWarning
        )
        return ENTRIES[entry](form)


def check(form, freq, entries=ENTRIES):
    for entry in entries:
        try:
            close(quietly(entry, form), clean(freq, entry), 1e-10)
        except Exception as error:
            raise AssertionError(f"{entry}: {error}") from error


every_spelling = pytest.mark.parametrize(
    ("freq", "name"), [(freq, name) for freq in SPELLINGS for name in SPELLINGS[freq]]
)


@every_spelling
def test_any_spelling_newest_first_in_the_index_or_a_column(
    freq, name, both_string_types
):
    column = both_string_types == "python"
    check(Form(freq, SPELLINGS[freq][name], column=column, backwards=not column), freq)


@pytest.mark.parametrize("freq", ["Q", "Q-NOV", "Q-JAN", "Y-JUN"])
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [("periods", "ends"), ("ends", "periods"), ("starts", "ends"), ("ends", "starts")],
)
def test_the_same_periods_stamped_differently(freq, ours, theirs):
    entries = list(ENTRIES)
    if (freq, ours) == ("Q-NOV", "starts"):
        # These are also FRED's dates for calendar quarters; one date cannot tell which.
        entries = ["exog", "shock", "instrument", "volatility", "append"]
    check(Form(freq, STAMPS[ours], STAMPS[theirs]), freq, entries)


@pytest.mark.parametrize(
    ("freq", "ours", "theirs"),
    [
        ("Q", "FRED", "%YQ%q"),
        ("Q", "2000.25", "ends"),
        ("Q", "starts", "FRED"),
        ("M", "%Y%b", "last session"),
        ("Y", "numbers", "ends"),
        ("Y", "periods", "numbers"),
    ],
)
def test_two_sources(freq, ours, theirs):
    spellings = SPELLINGS[freq]
    entries = list(ENTRIES)
    if theirs == "FRED":  # Nothing says whether 3/1/2012 alone has its day first.
        entries = ["exog", "shock", "instrument", "volatility", "append"]
    check(Form(freq, spellings[ours], spellings[theirs]), freq, entries)


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(
    ("strip", "column"),
    [
        (lambda s: s, True),
        (lambda s: s.to_frame(), True),
        (np.asarray, True),
        (list, False),
    ],
    ids=["series", "frame", "array", "list"],
)
def test_series_without_dates_follow_sorting_and_trimming(strip, column, backwards):
    check(Undated(strip, column, backwards), "Q")


@pytest.mark.parametrize("backwards", [False, True])
def test_row_numbers(backwards):
    def rows(periods):
        return pd.Index(periods.asi8 - 90)

    check(Form("Q", rows, backwards=backwards), "Q")


@pytest.mark.parametrize("name", ["periods", "%Y%b", "200001", "levels"])
def test_a_shorter_series_and_a_skipped_row(name):
    form = Form("M", SPELLINGS["M"][name])
    model = ShrinkageVAR(form.data())
    padded = form.all["z"].where(np.arange(78) >= 18)
    close(
        model.local_projections(form.side("z").iloc[18:], 1, 1).irfs,
        model.local_projections(padded, 1, 1).irfs,
        0,
    )
    with pytest.raises(ValueError, match="skips 1997-03"):
        ShrinkageVAR(form.data().iloc[np.r_[:20, 21:60]])
