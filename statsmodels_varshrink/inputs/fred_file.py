"""The text of a FRED-QD or FRED-MD file, as published or as a spreadsheet saved it."""

from __future__ import annotations

import codecs
import csv
import re
from contextlib import suppress
from itertools import product
from os import PathLike
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd

from ..core.linalg import Array
from . import arguments
from .aliases import File
from .dates.calendar import Calendar
from .dates.labels import is_dated
from .dates.reading import read_labels
from .dates.spelling import Spelling

_MISSING = {"", ".", "na", "n/a", "nan", "#n/a", "null"}
_DATE_NAMES = ("sasdate", "observation_date", "date")
_NUMBERS = {
    decimal: re.compile(
        rf"[-+]?(\d*|[1-9]\d{{0,2}}([{group} ']\d{{3}})+)([{decimal}]\d*)?(?<![-+])(e[-+]?\d+)?"
    )
    for decimal, group in (".,", ",.")
}


def _decode(source: File | IO[str]) -> str:
    raw = (
        Path(source).read_bytes()
        if isinstance(source, str | PathLike)
        else source.read()
    )
    if isinstance(raw, str):
        return raw.lstrip("\ufeff")
    if raw.startswith(b"PK\x03\x04"):
        raise ValueError("The file is a workbook or an archive. Save it as CSV.")
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", "replace")
    if b"\0" in raw[:2]:
        return raw.decode("utf-16-le" if raw[0] else "utf-16-be", "replace")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        # Names and numbers are ASCII, so the code page can only affect a title.
        return raw.decode("cp1252", "replace")


def _rows(text: str) -> list[tuple[int, list[str]]]:
    """Line numbers and cells, dates first, of the rows from the header on."""
    lines = text.replace("\x1a", "").splitlines()
    for name, (number, line), delimiter in product(
        _DATE_NAMES, enumerate(lines[:50]), ",;\t|"
    ):
        header = [cell.strip(' "').lower() for cell in line.split(delimiter)]
        if name in header and len(header) > 1:
            reader = csv.reader(
                lines[number:], delimiter=delimiter, skipinitialspace=True
            )
            try:
                rows = [
                    (number + reader.line_num, [" ".join(c.split()) for c in row])
                    for row in reader
                ]
            except csv.Error as error:
                raise ValueError(
                    f"Line {number + reader.line_num} is not CSV ({error}). Look for a "
                    "stray quote, or save the file again."
                ) from None
            first = header.index(name)
            margin = next(i for i, c in enumerate(header) if c)
            return [
                (
                    at,
                    [
                        *cells[first : first + 1],
                        *cells[margin:first],
                        *cells[first + 1 :],
                    ],
                )
                for at, cells in rows
                if any(cells)
            ]
    raise ValueError(
        "The file has no header line with a 'sasdate' column, so it is not a "
        "FRED-QD or FRED-MD file. Read other files with pandas.read_csv."
    )


def _decimal_mark(cells: set[str]) -> str:
    """The one mark under which the numbers can be read."""
    valid = {
        mark: set(filter(pattern.fullmatch, cells))
        for mark, pattern in _NUMBERS.items()
    }
    dots = valid["."] - valid[","]
    commas = valid[","] - valid["."]
    marked = [cell for cell in valid["."] if "," in cell or "." in cell]
    if marked and not dots and not commas:
        raise ValueError(
            f"The number {min(marked)!r} is ambiguous: its mark may be decimal or for "
            "thousands. Give decimal='.' or decimal=','."
        )
    return "," if len(commas) > len(dots) else "."


def _values(rows: list[tuple[int, list[str]]], names: list[str], mark: str) -> Array:
    table = [
        [cell.lower().replace("\N{MINUS SIGN}", "-") for cell in cells[1:]]
        for _, cells in rows
    ]
    distinct = {cell for row in table for cell in row} - _MISSING
    to_plain = str.maketrans({".": "", ",": "", " ": "", "'": ""} | {mark: "."})
    numbers = dict.fromkeys(_MISSING, np.nan)
    for cell in filter(_NUMBERS[mark].fullmatch, distinct):
        with suppress(ValueError):
            numbers[cell] = float(cell.translate(to_plain))
    for (line, cells), row in zip(rows, table):
        for name, cell, shown in zip(names, row, cells[1:]):
            if abs(numbers.get(cell, np.inf)) == np.inf:
                raise ValueError(
                    f"Line {line}, series {name}: {shown!r} is not a number with the "
                    f"decimal mark {mark!r}. Correct it, or leave the series out."
                )
    return np.array([[numbers[cell] for cell in row] for row in table])


def _dates(labels: list[str], title: str) -> pd.DatetimeIndex:
    """Month starts, a month or a quarter apart."""
    if all(re.fullmatch(r"\d{5}", label) for label in labels):  # Spreadsheet days.
        dates = pd.to_datetime(list(map(int, labels)), unit="D", origin="1899-12-30")
    else:
        found = read_labels(pd.Index(labels, name=title), Spelling())
        dates = None if found is None else found[0]
    if dates is None or not is_dated(dates):
        raise ValueError(
            f"Cannot read {labels[0]!r} as a date. Write dates as 1959-03-01."
        )
    if isinstance(dates, pd.PeriodIndex):
        dates = dates.asfreq("M", "end").to_timestamp()
    return pd.DatetimeIndex(
        dates.to_numpy().astype("datetime64[M]").astype("datetime64[us]")
    )


def _columns(names: list[str], series: list[str] | None) -> list[int]:
    """Positions of the series wanted, which may be named in any letter case."""
    known = {name.lower(): name for name in names}
    if "" in names or len(known) < len(names):
        lowered = [name.lower() for name in names]
        repeated = next(n for n in names if not n or lowered.count(n.lower()) > 1)
        raise ValueError(
            f"The header has an empty or repeated series name, {repeated!r}."
        )
    wanted = (
        None if series is None else [known.get(str(n).lower(), str(n)) for n in series]
    )
    return arguments.positions(wanted, names, "series")


def _is_number(cell: str) -> bool:
    cell = cell.lower().replace("\N{MINUS SIGN}", "-")
    return any(map(str.isdigit, cell)) and any(
        p.fullmatch(cell) for p in _NUMBERS.values()
    )


def _without_remarks(
    header: list[str], rows: list[tuple[int, list[str]]]
) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """Drop columns with no number in them, not even a transformation code."""
    width = max(len(cells) for _, cells in [(0, header), *rows])
    header = header + [""] * (width - len(header))
    has_codes = any(_label(cells) == "transform" for _, cells in rows)

    def is_series(column: int) -> bool:
        cells = [row[column] for _, row in rows if column < len(row)]
        unobserved = all(cell.lower() in _MISSING for cell in cells)
        return (
            any(map(_is_number, cells))
            or bool(header[column])
            and unobserved
            and not has_codes
        )

    kept = [0, *filter(is_series, range(1, width))]
    names = [header[column] for column in kept]
    while len(names) > 1 and not names[-1]:
        names.pop()
    if len(names) == 1:
        raise ValueError("The file has no named column of numbers.")
    return names, [(line, [row[c] for c in kept if c < len(row)]) for line, row in rows]


def _label(cells: list[str]) -> str:
    return cells[0].lower().rstrip(": ") if cells else ""


def read_file(
    source: File | IO[str], series: list[str] | None, decimal: str | None
) -> tuple[pd.DataFrame, pd.Series]:
    """The raw series by date, and their transformation codes (NaN if there are none)."""
    (_, header), *rows = _rows(_decode(source))
    lowered = [cell.lower() for cell in header]
    rows = [
        (line, cells) for line, cells in rows if [c.lower() for c in cells] != lowered
    ]
    header, rows = _without_remarks(header, rows)
    columns = _columns(header[1:], series)
    names = series or header[1:]
    data = []
    decimal = decimal or _decimal_mark(
        {c.lower() for _, cells in rows for c in cells[1:]}
    )
    codes = pd.Series(np.nan, names)
    for line, cells in rows:
        label = _label(cells)
        if not any(cells[1:]) and not label[:1].isdigit() or label == "factors":
            continue  # A note under the table, or the factor flags.
        if not label:
            raise ValueError(
                f"Line {line} has values but no date. Fill it in, or delete the line."
            )
        if len(cells) < len(header) or any(cells[len(header) :]):
            raise ValueError(
                f"Line {line} has {len(cells)} cells where the header has {len(header)}. "
                "The file may be cut short, or its decimal commas unquoted."
            )
        kept = [cells[0], *(cells[1 + column] for column in columns)]
        if label == "transform":
            codes[:] = _values(
                [(line, [c.replace(",", ".") for c in kept])], names, "."
            )[0]
        else:
            data.append((line, kept))
    if len(data) < 2:
        raise ValueError("The file has fewer than two rows of data.")
    frame = pd.DataFrame(
        _values(data, names, decimal),
        _dates([cells[0] for _, cells in data], header[0]),
        names,
    )
    frame = frame.sort_index()
    calendar = Calendar.infer(frame.index)
    calendar.require_regular("the file")
    if calendar.unit != "month" or calendar.step not in (1, 3):
        raise ValueError("The file's dates are not monthly or quarterly.")
    # Under any other quarterly frequency, pandas reads "2025Q4" as a fiscal quarter.
    quarterly = None if frame.index[0].month % 3 else "QS-DEC"
    freq = "MS" if calendar.step == 1 else quarterly
    return frame.set_axis(pd.DatetimeIndex(frame.index, freq=freq, name="date")), codes
