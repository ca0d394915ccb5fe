"""The text of a FRED-QD or FRED-MD file, as published or as a spreadsheet saved it."""

from __future__ import annotations

import codecs
import csv
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .calendar import Calendar, is_dated
from .date_text import parse_dates
from .linalg import Array

_MISSING = {"", ".", "na", "n/a", "nan", "#n/a", "null"}
_HEADER = re.compile(
    r"""[\s"',;|]*(?:sas|observation_)?date["' ]*([,;\t|])""", re.IGNORECASE
)
_NUMBERS = {
    decimal: re.compile(
        rf"[-+]?(\d*|[1-9]\d{{0,2}}([{group} ']\d{{3}})+)([{decimal}]\d*)?(?<![-+])(e[-+]?\d+)?"
    )
    for decimal, group in (".,", ",.")
}


def _decode(source: Any) -> str:
    raw = source.read() if hasattr(source, "read") else Path(source).read_bytes()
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
    """Line numbers and cells of the rows that hold anything, from the header on."""
    lines = text.replace("\x1a", "").splitlines()
    for number, line in enumerate(lines):
        if header := _HEADER.match(line):
            reader = csv.reader(
                lines[number:], delimiter=header[1], skipinitialspace=True
            )
            rows = [
                (number + reader.line_num, [" ".join(c.split()) for c in row])
                for row in reader
            ]
            margin = next(i for i, cell in enumerate(rows[0][1]) if cell)
            return [(at, cells[margin:]) for at, cells in rows if any(cells)]
    raise ValueError(
        "The file has no header line that starts with 'sasdate', so it is not a "
        "FRED-QD or FRED-MD file. Read other files with pandas.read_csv."
    )


def _decimal_mark(cells: set[str], decimal: str | None) -> str:
    """The one mark under which the numbers can be read."""
    if decimal is not None:
        return decimal
    valid = {
        mark: set(filter(pattern.fullmatch, cells))
        for mark, pattern in _NUMBERS.items()
    }
    dots, commas = valid["."] - valid[","], valid[","] - valid["."]
    marked = [cell for cell in cells if "," in cell or "." in cell]
    if marked and not dots and not commas:
        raise ValueError(
            f"The number {min(marked)!r} is ambiguous: its mark may be decimal or for "
            "thousands. Give decimal='.' or decimal=','."
        )
    return "," if len(commas) > len(dots) else "."


def _values(
    rows: list[tuple[int, list[str]]], names: list[str], decimal: str | None
) -> Array:
    table = [
        [cell.lower().replace("\N{MINUS SIGN}", "-") for cell in cells[1:]]
        for _, cells in rows
    ]
    distinct = {cell for row in table for cell in row} - _MISSING
    mark = _decimal_mark(distinct, decimal)
    to_plain = str.maketrans({".": "", ",": "", " ": "", "'": ""} | {mark: "."})
    numbers = dict.fromkeys(_MISSING, np.nan)
    for cell in filter(_NUMBERS[mark].fullmatch, distinct):
        with suppress(ValueError):
            numbers[cell] = float(cell.translate(to_plain))
    for (line, cells), row in zip(rows, table):
        for name, cell, shown in zip(names, row, cells[1:]):
            if cell not in numbers:
                raise ValueError(
                    f"Line {line}, series {name}: {shown!r} is not a number with the "
                    f"decimal mark {mark!r}. Correct it, or empty the cell."
                )
    return np.array([[numbers[cell] for cell in row] for row in table])


def _dates(labels: list[str]) -> pd.DatetimeIndex:
    """Month starts, a month or a quarter apart."""
    if all(re.fullmatch(r"\d{8}", label) for label in labels):
        dates = pd.to_datetime(labels, format="%Y%m%d")
    elif all(
        re.fullmatch(r"\d{5}", label) for label in labels
    ):  # Spreadsheet day counts.
        dates = pd.to_datetime(list(map(int, labels)), unit="D", origin="1899-12-30")
    else:
        dates = parse_dates(labels)
    if not is_dated(dates):
        raise ValueError(
            f"Cannot read {labels[0]!r} as a date. Write dates as 1959-03-01."
        )
    if isinstance(dates, pd.PeriodIndex):
        dates = dates.asfreq("M", "end").to_timestamp()
    return pd.DatetimeIndex(
        dates.to_numpy().astype("datetime64[M]").astype("datetime64[us]")
    )


def read_file(
    source: Any, decimal: str | None
) -> tuple[pd.DataFrame, pd.Series | None]:
    """The raw series by date, and their transformation codes if the file has any."""
    (_, header), *rows = _rows(_decode(source))
    while not header[-1]:
        header.pop()
    names, codes, data = header[1:], None, []
    if "" in names or len({name.lower() for name in names}) < len(names):
        repeated = [
            n
            for i, n in enumerate(names)
            if not n or n.lower() in map(str.lower, names[:i])
        ]
        raise ValueError(
            f"The header has an empty or repeated series name, {repeated[0]!r}."
        )
    for line, cells in rows:
        label = cells[0].lower().rstrip(": ") if cells else ""
        if not any(cells[1:]) and not label[:1].isdigit() or label == "factors":
            continue  # A note under the table, or the factor flags.
        if len(cells) < len(header) or any(cells[len(header) :]) or not label:
            raise ValueError(
                f"Line {line} has {len(cells)} cells where the header has {len(header)}, "
                "or has no date. The file may be cut short, or its decimal commas unquoted."
            )
        if label == "transform":
            codes = pd.Series(
                _values(
                    [(line, [c.replace(",", ".") for c in cells[: len(header)]])],
                    names,
                    ".",
                )[0],
                names,
            )
        else:
            data.append((line, cells[: len(header)]))
    if len(data) < 2:
        raise ValueError("The file has fewer than two rows of data.")
    frame = pd.DataFrame(
        _values(data, names, decimal), _dates([cells[0] for _, cells in data]), names
    )
    frame = frame.sort_index()
    calendar = Calendar.infer(frame.index)
    calendar.require_regular("the file")
    if calendar.unit != "month" or calendar.step not in (1, 3):
        raise ValueError("The file's dates are not monthly or quarterly.")
    freq = (
        "MS"
        if calendar.step == 1
        else pd.offsets.QuarterBegin(startingMonth=frame.index[0].month)
    )
    return frame.set_axis(pd.DatetimeIndex(frame.index, freq=freq, name="date")), codes
