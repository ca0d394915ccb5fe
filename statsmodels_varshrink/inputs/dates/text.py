"""Dates written as text."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.linalg import Array
from .labels import WEEKS, days, periods
from .numbers import read_numbers
from .spelling import Spelling

Parts = dict[str, Array]
Reading = tuple[pd.Index, Spelling]

MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
_PER_YEAR = {"q": 4, "t": 4, "k": 4, "m": 12, "月": 12, "h": 2, "s": 2}
_GAP = r"[-:/_.,' ]*"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_KIND = r"(?P<kind>quarter|qtr|kw|mm|[qtkmhs])"
_NAME = rf"(?P<month>{'|'.join(MONTHS)})[a-z]*"
_TIME = r"(?:[ t:]\d\d?:\d\d.*)?"
_DATE_LIKE = re.compile(r"(?=.*\d{4})(?=.*\d[-/. ]|.*[-/. ]\d)(?!^[-+]?\d*[.,]\d*$).*")
_SUGGESTS_DATE = re.compile(
    rf"(?<!\d)(1[6-9]|2[01])\d\d|\d[-/.:]\d|\d\W*[qm]\d|\b({'|'.join(MONTHS)})\w*\W*\d"
    rf"|\d\W*({'|'.join(MONTHS)})|^({'|'.join(MONTHS)})|^\d{{6,8}}$"
    rf"|[^\W\d]{{3}}\.?[-/']\d\d$",
    re.IGNORECASE,
)
_ONE_MONTH = re.compile(
    rf"\d{{4}}[-/. ]\d\d?|\d\d?[-/.]\d{{4}}|\d{{4}}{_GAP}[a-z]{{3,}}|[a-z]{{3,}}{_GAP}\d+",
    re.IGNORECASE,
)


class _Unreadable(Exception):
    """The row of a label that has the others' pattern, but is no date."""


def look_like_dates(labels: list[str]) -> bool:
    """Whether most of these labels hold a year, a month's name or the like."""
    return 2 * sum(bool(_SUGGESTS_DATE.search(x)) for x in labels) > len(labels)


def names_a_month(label: str) -> bool:
    """Whether a date has a year and a month, and no day."""
    return bool(_ONE_MONTH.fullmatch(label.strip()))


def parse_dates(labels: list[str], spelling: Spelling) -> Reading | None:
    """Read text as dates, periods or years. Return None if it is none of these.

    Raises
    ------
    ValueError
        If most labels are dates and one is not, or day and month are ambiguous.
    """
    labels = [label.strip() for label in labels]
    try:
        return _numerals(labels, spelling) or _parsed(labels, spelling)
    except _Unreadable as failure:
        (row,) = failure.args
        header = (
            f" If it is a second header row, pass skiprows=[{row + 1}] to read_csv; if it is "
            "the header, skip the lines above it."
        )
        fault = f"Cannot read {labels[row]!r} as a date like the others. Correct it."
        if labels[row] in ("", "nan", "None", "<NA>"):
            fault = f"Row {row} has values but no date. Fill it in, or drop the row."
        raise ValueError(fault + header * (row < 2 < len(labels))) from None


def _numerals(labels: list[str], spelling: Spelling) -> Reading | None:
    if not all(re.fullmatch(r"\d{4,8}([.,]\d*)?", label) for label in labels):
        return None
    if {".1", ".10"} <= {label[4:] for label in labels}:
        return None  # As numbers, January and October would be one.
    values = np.array([float(label.replace(",", ".")) for label in labels])
    if all(len(label) == 4 for label in labels):
        return pd.Index(values.astype(int)), spelling
    found = read_numbers(values, spelling.numbers)
    return found and (found[0], replace(spelling, numbers=found[1]))


def _parsed(labels: list[str], spelling: Spelling) -> Reading | None:
    lowered = [label.lower() for label in labels]
    odd = None
    for pattern, read in _PATTERNS:
        matches = [pattern.fullmatch(label) for label in lowered]
        found = [match.groupdict("") for match in matches if match]
        if len(found) == len(labels):
            parts = {key: np.array([row[key] for row in found]) for key in found[0]}
            return read(parts, spelling)
        if odd is None and 2 * len(found) > len(labels):
            odd = matches.index(None)
    dates = _by_pandas(labels)
    # pandas would take 3/1/1959 month first, and so must not rescue such a list.
    if odd is not None and (
        dates is None or dates.hasnans or any(map(_YEAR_LAST.fullmatch, lowered))
    ):
        raise _Unreadable(odd)
    return None if dates is None else (_valid(dates), spelling)


def _by_pandas(labels: list[str]) -> pd.DatetimeIndex | None:
    if 2 * sum(bool(_DATE_LIKE.fullmatch(label)) for label in labels) <= len(labels):
        return None
    # Local times whose offset changes with the season still name their own days.
    local = [re.sub(r"(:\d\d)(Z|[+-]\d\d:?\d\d)$", r"\1", label) for label in labels]
    try:
        dates = pd.to_datetime(local, errors="coerce", format="mixed")
    except ValueError:
        return None
    return None if 2 * dates.isna().sum() >= len(labels) else dates


def _valid(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    if dates.hasnans:
        raise _Unreadable(int(dates.isna().argmax()))
    return dates


def _years(parts: Parts, spelling: Spelling) -> Array:
    """Give two-digit years the centuries that keep them together, and near the sample.

    The sample's own lie in the past.
    """
    years = parts["year"].astype(int)
    if years.max() >= 100:
        return years
    years = np.unwrap(years, period=100).astype(int)
    if spelling.year is not None:
        return years + 100 * round((spelling.year - years.mean()) / 100)
    return years + (pd.Timestamp.now().year + 1 - years.max()) // 100 * 100


def _year_and_part(parts: Parts, spelling: Spelling) -> Reading:
    numbers = np.array([int(_ROMAN.get(part, part)) for part in parts["part"]])
    kind = "q" if parts["part"][0] in _ROMAN else parts.get("kind", [""])[0][:1]
    per_year = _PER_YEAR.get(kind)
    if per_year is None:
        # 2000:1 is a quarter, unless the numbers pass 4 or the sample is monthly. Four
        # quarters in a row, and then the first again, are not months even so.
        if np.sum(numbers > 13) > len(numbers) / 3:
            raise ValueError(
                f"The dates count to {numbers.max()} in a year, so they are not months. {WEEKS}."
            )
        monthly = (spelling.per_year or 0) >= 12 and len(numbers) <= 4
        per_year = 12 if monthly or numbers.max() > 4 else 4
    for row in np.flatnonzero((numbers < 1) | (numbers > per_year)):
        raise _Unreadable(int(row))
    dates = periods(_years(parts, spelling), numbers, per_year)
    if per_year == 4:
        dates = pd.PeriodIndex.from_ordinals(dates.asi8, freq=spelling.quarters)
    return dates, spelling


def _month_first(parts: Parts, spelling: Spelling) -> Reading:
    return periods(_years(parts, spelling), parts["part"].astype(int), 12), spelling


def _week(parts: Parts, spelling: Spelling) -> Reading:
    text = [f"{year}-{week}-1" for year, week in zip(parts["year"], parts["part"])]
    mondays = pd.to_datetime(text, format="%G-%V-%u", errors="coerce")
    for year in parts["year"][parts["part"] == "53"]:
        if int(year) and pd.Period(f"{year}-12-28", "D").week != 53:
            raise ValueError(f"{year} has no week 53 in the ISO calendar. {WEEKS}.")
    return _valid(mondays).to_period("W"), spelling


def _month_name(parts: Parts, spelling: Spelling) -> Reading:
    months = np.array([MONTHS.index(name) + 1 for name in parts["month"]])
    numbers = np.array([int(day or 1) for day in parts["day"]])
    return _valid(days(_years(parts, spelling), months, numbers)), spelling


def _irregularity(dates: pd.DatetimeIndex) -> float:
    """FactoredCovariance of the gaps between dates, relative to the usual gap."""
    gaps = np.abs((dates[1:] - dates[:-1]).days.to_numpy())
    return (
        float(gaps.mean() / max(np.quantile(gaps, 0.5, method="lower"), 1))
        if gaps.size
        else 1.0
    )


def _year_last(parts: Parts, spelling: Spelling) -> Reading:
    """Read 3/1/1959 in the order that spaces the dates evenly, or else as the sample."""
    first = parts["first"].astype(int)
    second = parts["second"].astype(int)
    years = _years(parts, spelling)
    readings = {False: days(years, first, second), True: days(years, second, first)}
    valid = [order for order, dates in readings.items() if not dates.hasnans]
    if not valid:
        _valid(min(readings.values(), key=lambda dates: dates.isna().sum()))
    spreads = {order: _irregularity(readings[order]) for order in valid}
    best = min(valid, key=spreads.__getitem__)
    tied = len(valid) == 2 and spreads[not best] < 1.2 * spreads[best]
    if spelling.day_first in valid and (tied or len(years) <= 12):
        best = bool(spelling.day_first)
    elif tied and (first == second).all():
        return readings[best], spelling
    elif tied:
        row = (first != second).argmax()
        example = f"{parts['first'][row]}/{parts['second'][row]}/{parts['year'][row]}"
        raise ValueError(
            f"The date {example!r} is ambiguous: it may have the day or the month "
            "first. Write dates as 1959-03-01, or convert them with pd.to_datetime."
        )
    return readings[best], replace(spelling, day_first=best)


_YEAR_LAST = re.compile(rf"(?P<first>\d\d?)[-/.](?P<second>\d\d?)[-/.]{_YEAR}{_TIME}")
_PATTERNS: list[tuple[re.Pattern[str], Callable[[Parts, Spelling], Reading]]] = [
    (re.compile(pattern), read)
    for pattern, read in (
        (rf"(?:fy ?)?{_YEAR}{_GAP}{_KIND} *(?P<part>\d\d?)", _year_and_part),
        (rf"{_YEAR}{_GAP}(?P<part>[1-4])(?P<kind>q)", _year_and_part),
        (r"(?P<year>\d{4})[-/ ]?\s*[:_]\s*(?P<part>\d\d?)", _year_and_part),
        (r"(?P<year>\d{4})\.(?P<part>1[0-2]|0?[1-9])", _year_and_part),
        (r"(?P<year>\d{4})年(?P<part>\d\d?)(?P<kind>月)", _year_and_part),
        (rf"(?P<year>\d{{4}}){_GAP}(?P<part>i{{1,3}}|iv)", _year_and_part),
        (rf"(?P<part>i{{1,3}}|iv){_GAP}(?P<year>\d{{4}})", _year_and_part),
        (rf"(?P<kind>[qths])(?P<part>[1-4]){_GAP}(?:fy ?)?{_YEAR}", _year_and_part),
        (rf"(?P<part>[1-4])(?:st|nd|rd|th)? ?{_KIND}{_GAP}{_YEAR}", _year_and_part),
        (rf"(?P<year>\d{{4}}){_GAP}w(?P<part>\d\d?)", _week),
        (rf"(?P<kind>m)(?P<part>\d\d?)[-/ ]{_YEAR}", _year_and_part),
        (r"(?P<part>0[1-9]|1[0-2])\.?(?P<year>(19|20)\d\d)", _month_first),
        (_YEAR_LAST.pattern, _year_last),
        (rf"(?P<day>\d\d?)?{_GAP}{_NAME}{_GAP}{_YEAR}(?::00:00:00)?", _month_name),
        (rf"(?P<year>\d{{4}}){_GAP}{_NAME}{_GAP}(?P<day>\d\d?)?", _month_name),
        (rf"{_YEAR}{_GAP}{_NAME}(?P<day>)", _month_name),
    )
]
