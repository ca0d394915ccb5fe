import io
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from statsmodels_varshrink import read_fred
from statsmodels_varshrink.compat import hamilton_cycle
from tests.support import close, our_errors_only, shared

DATES = pd.date_range("1959-03-01", periods=60, freq="3MS")
NAMES = ["LEVEL", "D1", "D2", "LOG", "GDPx", "PRICE", "S&P 500"]
VALUES = np.random.default_rng(0).uniform(900, 1900, (60, 7)).round(2)
VALUES[:2, 0] = np.nan


def text(date=lambda d: f"{d.month}/1/{d.year}", number=str, separator=","):
    rows = [["sasdate", *NAMES], ["factors", *"1010101"], ["transform", *"1234567"]]
    rows += [
        [date(d), *("" if np.isnan(v) else number(v) for v in row)]
        for d, row in zip(DATES, VALUES.tolist())
    ]
    return "\n".join(map(separator.join, rows)) + "\n"


def read(content, *args, **kwargs):
    return read_fred(
        io.BytesIO(content if isinstance(content, bytes) else content.encode()),
        *args,
        **kwargs,
    )


def test_transformations():
    raw = pd.DataFrame(VALUES, DATES, NAMES)
    logs = raw.assign(**{name: np.log(raw[name]) for name in NAMES[3:6]})
    coded = logs.assign(
        D1=raw["D1"].diff(),
        D2=raw["D2"].diff().diff(),
        GDPx=logs["GDPx"].diff(),
        PRICE=logs["PRICE"].diff().diff(),
        **{"S&P 500": raw["S&P 500"].pct_change().diff()},
    )
    for transform, expected in (("raw", raw), ("log", logs), ("codes", coded)):
        ours = read(text(), transform)
        np.testing.assert_allclose(ours, expected, rtol=1e-12)
        assert list(ours.index) == list(DATES)
    assert ours.attrs["codes"]["PRICE"] == 6
    cycle = read(text(), "hamilton", series=["gdpx", "LEVEL"], start="1965Q2", end=1970)
    assert list(cycle) == ["gdpx", "LEVEL"]
    close(cycle["gdpx"], hamilton_cycle(logs["GDPx"][:"1970"].to_numpy(), 8, 4)[25:])
    close(
        cycle["LEVEL"], hamilton_cycle(raw["LEVEL"][2:][:"1970"].to_numpy(), 8, 4)[23:]
    )


RESAVED = {
    "bom": text().encode("utf-8-sig"),
    "utf16": text(separator="\t").encode("utf-16"),
    "utf16_unmarked": text().encode("utf-16-be"),
    "semicolons": text(
        lambda d: f"{d:%d.%m.%Y}", lambda v: str(v).replace(".", ","), ";"
    ),
    "grouped": text(number=lambda v: f'"{v:,.2f}"'),
    "iso": text(lambda d: f"{d:%Y-%m-%d %H:%M:%S}"),
    "short_years": text(lambda d: f"{d.month}/1/{d:%y}"),
    "month_names": text(lambda d: f"{d:%d-%b-%y}"),
    "quarters": text(lambda d: str(d.to_period("Q"))),
    "serials": text(lambda d: str((d - pd.Timestamp("1899-12-30")).days)),
    "dates_last": re.sub(r"(?m)^([^,]*),(.*)$", r"\2,\1", text()),
    "remarks": text().replace("\n", ",checked\n"),
    "header_again": text().replace(
        "\n3/1/1959", "\n" + text().split("\n")[0] + "\n3/1/1959"
    ),
    "one_remark": text().replace("\n6/1/1960", ",see the 1960 release\n6/1/1960"),
    "named_remarks": text()
    .replace("\n", ",Notes\n", 1)
    .replace("\n6/1/1960", ",new\n6/1/1960"),
    "empty_column": re.sub(r"(?m)^([^,]*,[^,]*),", r"\1,,", text()),
    "empty_named_column": text()
    .replace("\n", ",\n")
    .replace(",\n", ",Unnamed: 8\n", 1),
    "upper": text().upper(),
    "empty_rows": text().replace("\n", ",,\r\n,,,\r\n\r\n"),
    "title": (
        "FRED-QD, données révisées\n\n" + text() + "Source: St. Louis Fed\n"
    ).encode("cp1252"),
}


@pytest.mark.parametrize("content", RESAVED.values(), ids=RESAVED)
def test_a_spreadsheets_copy_reads_the_same(content):
    pd.testing.assert_frame_equal(read(content, series=NAMES), read(text()))
    assert read(content).shape == (60, 7)


BAD = {
    "'1,0.*' is ambiguous.*decimal=": text(
        number=lambda v: f"{v + 100:,.0f}", separator=";"
    ),
    "Line 9, series D1: 'abc'": text().replace(str(VALUES[5, 1]), "abc"),
    "Line 63 has": text()[:-25],
    "skips 1960-03-01": "\n".join(
        line for line in text().split("\n") if "3/1/1960" not in line
    ),
    "no header line": "a,b\n1,2\n",
    "repeated series name, 'D1'": text().replace("D2", "D1"),
    "LEVEL has no transformation code": text().replace("transform,1", "transform,9"),
    "workbook": b"PK\x03\x04",
}


@pytest.mark.parametrize(("message", "content"), BAD.items(), ids=BAD)
def test_a_bad_or_ambiguous_file_names_the_cause(message, content):
    with pytest.raises(ValueError, match=message):
        read(content)


PIECES = st.sampled_from(
    [
        *'\n\r,;"\t.-/ 0e:\x00é',
        "",
        "nan",
        "1e999",
        "9" * 30,
        "sasdate",
        "transform",
        "2000Q1",
        "31/31/99",
    ]
)


@pytest.mark.filterwarnings("ignore::statsmodels_varshrink.DataWarning")
def test_a_number_that_overflows():
    with pytest.raises(ValueError, match="Line 3, series A: '1e999'"):
        read("sasdate,A\n1/1/2000,1\n2/1/2000,1e999\n", "raw")


def test_an_open_quote_that_swallows_the_file():
    with pytest.raises(ValueError, match="stray quote"):
        read('sasdate,A\n"' + "1/1/2000,1\n" * 20_000, "raw")


@given(
    edits=st.lists(
        st.tuples(st.integers(0, 700), st.integers(0, 40), PIECES),
        min_size=1,
        max_size=4,
    ),
    form=st.sampled_from(
        ["bom", "semicolons", "grouped", "quarters", "serials", "month_names"]
    ),
    lines=st.sampled_from([3, 5, 6, 30]),
    transform=st.sampled_from(["raw", "codes", "hamilton"]),
)
def test_any_edit_gives_a_frame_or_our_own_error(edits, form, lines, transform):
    content = RESAVED[form].decode() if form == "bom" else RESAVED[form]
    content = "\n".join(content.split("\n")[:lines])
    for start, length, piece in edits:
        content = content[:start] + piece + content[start + length % 3 * length :]
    with our_errors_only():
        frame = read(content, transform)
        assert frame.index.freq is not None
        assert not np.isinf(frame.to_numpy()).any()


@given(
    separator=st.sampled_from(",;\t|"),
    comma=st.booleans(),
    date=st.sampled_from(
        ["%Y-%m-%d", "%m/%d/%Y", "%d.%m.%Y", "%Y%m%d", "%b %Y", "%Y/%m/%d"]
    ),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    margin=st.sampled_from(["", "x", " "]),
)
def test_any_mix_of_spellings_reads_the_same(
    separator, comma, date, encoding, newline, margin
):
    number = (lambda v: f'"{v}"'.replace(".", ",")) if comma else str
    content = text(lambda d: f"{d:{date}}", number, separator)
    content = content.replace("\n", (separator + margin) * bool(margin) + newline)
    pd.testing.assert_frame_equal(read(content.encode(encoding)), read(text()))


def test_bad_choices():
    with pytest.raises(ValueError, match="unknown name 'GNP'.*GDPx"):
        read(text(), series="GNP")
    with pytest.raises(ValueError, match="runs from 1959-03 to 1973-12"):
        read(text(), start=1990)


@pytest.mark.parametrize(
    ("name", "skip"), [("fred_qd.csv", [1, 2]), ("fred_md.csv", [1])]
)
def test_the_published_files(name, skip):
    expected = pd.read_csv(shared(name), skiprows=skip, index_col=0)
    ours = read_fred(shared(name), "raw")
    np.testing.assert_allclose(ours, expected, rtol=1e-14)
    assert list(ours.index) == list(pd.to_datetime(expected.index))
    assert list(ours) == list(expected)


@pytest.mark.parametrize("transform", ["log", "codes", "hamilton"])
def test_percent_scales_the_logs_alone(transform):
    factors = [1, 1, 1, 100, 100, 100, 100 if transform == "codes" else 1]
    scaled = read(text(), transform, percent=True)
    np.testing.assert_allclose(scaled, read(text(), transform) * factors, atol=1e-8)


def test_the_outlier_rule():
    """Sorted, the third and eighth of ten values are the quartiles: 3 and 8."""
    rows = zip(DATES, [55.6, 2, 3, 4, 5, 6, 7, 8, 9, -44.4], [0] * 9 + [1])
    content = "sasdate,A,STILL\ntransform,1,1\n" + "".join(
        f"{date:%Y-%m-%d},{a},{still}\n" for date, a, still in rows
    )
    frame = read(content, remove_outliers=True)
    assert frame.isna().sum().tolist() == [1, 0]
    assert np.isnan(frame["A"].iloc[0])
    assert frame.attrs["codes"] == {"A": 1, "STILL": 1}
    with pytest.raises(ValueError, match="stationary"):
        read(content, "log", remove_outliers=True)
    with pytest.raises(ValueError, match="percent scales logs"):
        read(content, "raw", percent=True)


@pytest.mark.filterwarnings("ignore:Parsing .* as a quarterly string")
@pytest.mark.parametrize("first", range(1, 13))
def test_a_quarters_name_picks_that_calendar_quarter(first):
    dates = pd.date_range(f"1999-{first}", periods=12, freq="3MS")
    lines = (f"{date.month}/1/{date.year},{i}" for i, date in enumerate(dates))
    frame = read_fred(io.StringIO("\n".join(["sasdate,x", "transform,1", *lines])))
    assert frame.loc["2000Q4":"2001Q1"].index.to_period("Q").astype(str).tolist() == [
        "2000Q4",
        "2001Q1",
    ]
