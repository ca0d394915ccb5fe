"""Dates written as text."""

import re

import numpy as np
import pandas as pd

from ...core.linalg import Array

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_YEAR_FIRST = re.compile(r"(\d{4})\s*[-:/ ]?\s*([QqMm:])\s*(\d{1,2})")
_QUARTER_FIRST = re.compile(r"[Qq]([1-4])\s*[-/ ]?\s*(\d{4})")
_YEAR_LAST = re.compile(r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d{2})(?:[ T].*)?")
_MONTH_NAME = re.compile(
    rf"(?:(\d\d?)[- ])?({'|'.join(_MONTHS)})[a-z]*[- ](\d\d)", re.IGNORECASE
)
_DATE_LIKE = re.compile(r"(?=.*\d{4})(?=.*\d[-/. ]|.*[-/. ]\d)(?!^[-+]?\d*[.,]\d*$).*")


def parse_dates(labels: list[str]) -> pd.Index | None:
    """Read text as dates, periods or years. Return None if it is none of these.

    Raises
    ------
    ValueError
        If most labels are dates and one is not, or day and month are ambiguous.
    """
    labels = [label.strip() for label in labels]
    for pattern, read in (
        (_YEAR_FIRST, _year_first),
        (_QUARTER_FIRST, lambda parts: _periods(parts[:, 1], parts[:, 0], "Q")),
        (_YEAR_LAST, _year_last),
        (_MONTH_NAME, _month_name),
        (re.compile(r"(\d{4})"), lambda parts: pd.Index(parts[:, 0].astype(int))),
    ):
        matches = [pattern.fullmatch(label) for label in labels]
        found = [match.groups("1") for match in matches if match]
        if len(found) == len(labels):
            return read(np.array(found))
        if 2 * len(found) > len(labels):
            raise _unreadable(labels[matches.index(None)])
    if 2 * sum(bool(_DATE_LIKE.fullmatch(label)) for label in labels) <= len(labels):
        return None
    # Local times whose offset changes with the season still name their own days.
    local = [re.sub(r"(:\d\d)(Z|[+-]\d\d:?\d\d)$", r"\1", label) for label in labels]
    dates = pd.to_datetime(local, errors="coerce", format="mixed")
    if 2 * dates.isna().sum() >= len(labels):
        return None
    if dates.hasnans:
        raise _unreadable(labels[dates.isna().argmax()])
    return dates


def _unreadable(label: str) -> ValueError:
    return ValueError(f"Cannot read {label!r} as a date like the others. Correct it.")


def _periods(years: Array, parts: Array, freq: str) -> pd.PeriodIndex:
    per_year = {"Q": 4, "M": 12}[freq]
    number = parts.astype(int)
    wrong = (number < 1) | (number > per_year)
    if wrong.any():
        raise _unreadable(f"{years[wrong][0]}{freq}{parts[wrong][0]}")
    ordinals = (years.astype(int) - 1970) * per_year + number - 1
    return pd.PeriodIndex.from_ordinals(ordinals, freq=freq)


def _year_first(parts: Array) -> pd.PeriodIndex:
    freq = parts[0, 1].upper()
    if freq == ":":
        freq = "Q" if parts[:, 2].astype(int).max() <= 4 else "M"
    return _periods(parts[:, 0], parts[:, 2], freq)


def _full_years(text: Array) -> Array:
    """Give two-digit years the centuries that keep them together and in the past."""
    years = text.astype(int)
    if years.max() >= 100:
        return years
    years = np.unwrap(years, period=100).astype(int)
    return years + (pd.Timestamp.now().year + 1 - years.max()) // 100 * 100


def _assemble(years: Array, months: Array, days: Array) -> pd.DatetimeIndex:
    fields = {"year": _full_years(years), "month": months, "day": days}
    return pd.DatetimeIndex(pd.to_datetime(fields, errors="coerce"))


def _month_name(parts: Array) -> pd.DatetimeIndex:
    names = np.char.lower(parts[:, 1])
    months = np.array([_MONTHS.index(m) + 1 for m in names])
    dates = _assemble(parts[:, 2], months, parts[:, 0].astype(int))
    if dates.hasnans:
        raise _unreadable("-".join(parts[dates.isna().argmax()]))
    return dates


def _irregularity(dates: pd.DatetimeIndex) -> float:
    """Spread of the gaps between dates, relative to the usual gap."""
    gaps = np.abs((dates[1:] - dates[:-1]).days.to_numpy())
    return (
        float(gaps.mean() / max(np.quantile(gaps, 0.5, method="lower"), 1))
        if gaps.size
        else 1.0
    )


def _year_last(parts: Array) -> pd.DatetimeIndex:
    """Read 3/1/1959 in the order, month or day first, that spaces the dates evenly."""
    first = parts[:, 0].astype(int)
    second = parts[:, 1].astype(int)
    readings = [_assemble(parts[:, 2], *p) for p in ((first, second), (second, first))]
    valid = sorted((d for d in readings if not d.hasnans), key=_irregularity)
    if not valid:
        best = min(readings, key=lambda dates: dates.isna().sum())
        raise _unreadable("/".join(parts[best.isna().argmax()]))
    tied = len(valid) == 2 and _irregularity(valid[1]) < 1.2 * _irregularity(valid[0])
    if tied and not valid[0].equals(valid[1]):
        example = "/".join(parts[(first != second).argmax()])
        raise ValueError(
            f"The date {example!r} is ambiguous: it may have the day or the month "
            "first. Write dates as 1959-03-01, or convert them with pd.to_datetime."
        )
    return valid[0]
