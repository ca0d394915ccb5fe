"""The format of saved results: one JSON document, with its arrays set aside.

Dataclasses are written by their registered names and fields. Labels are written as
text and numbers. A change to a stored field needs a new ``FORMAT_VERSION``, and a
step in ``migrations`` that brings older documents up to it.
"""

from __future__ import annotations

import dataclasses
import datetime
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from ..core.records import CLASSES, NAMES
from ..estimators.procedure import Procedure
from ..inputs.aliases import File
from . import archive
from .checks import require_consistent, require_typed
from .migrations import FORMAT_VERSION, upgrade
from .offsets import describe_offset, rebuild_offset
from .state import Saved

FORMAT = "statsmodels_varshrink"


def _lost_function(*args: object) -> NoReturn:
    raise NotImplementedError(
        "A file does not hold the function of a custom Focus or scheme. Use retune=False, or "
        "fit again."
    )


class _Encoder:
    """Turns objects into JSON values, setting arrays aside."""

    def __init__(self) -> None:
        self.arrays: list[np.ndarray] = []
        self.functions = 0
        self._seen: dict[int, tuple[object, int]] = {}

    def __call__(self, value: object) -> object:
        if isinstance(value, np.generic):
            value = value.item()
        if value is None or isinstance(value, bool | int | float | str):
            return value
        if isinstance(value, list):
            return [self(item) for item in value]
        if isinstance(value, tuple):
            return {"tuple": self(list(value))}
        if isinstance(value, dict):
            return {"dict": {key: self(item) for key, item in value.items()}}
        if isinstance(value, np.ndarray):
            self.arrays.append(value)
            return {"array": len(self.arrays) - 1}
        if isinstance(value, pd.Index):
            return {"index": self._index(value), "names": self(list(value.names))}
        if type(value) in NAMES:
            return self._record(value)
        if isinstance(value, pd.Period):
            return {"period": str(value), "freq": value.freqstr}
        if isinstance(value, datetime.date):
            return {"timestamp": value.isoformat()}
        if callable(value):
            self.functions += 1
            return {"function": None}
        raise ValueError(f"The label {value!r} cannot be saved. Use text or numbers.")

    def _record(self, value: Any) -> object:
        # Hundreds of candidates share one prior, and must share it again when read.
        if id(value) in self._seen:
            return {"same": self._seen[id(value)][1]}
        fields = {
            f.name: self(getattr(value, f.name)) for f in dataclasses.fields(value)
        }
        self._seen[id(value)] = value, len(self._seen)
        return {"record": NAMES[type(value)], "fields": fields}

    def _index(self, index: pd.Index) -> dict[str, object]:
        if isinstance(index, pd.RangeIndex):
            return {"range": [index.start, index.stop, index.step]}
        if isinstance(index, pd.PeriodIndex):
            return {"ordinals": index.asi8.tolist(), "freq": index.freqstr}
        if isinstance(index, pd.DatetimeIndex):
            zone = index.tz and (
                getattr(index.tz, "key", None) or getattr(index.tz, "zone", None)
            )
            if index.tz and not zone:
                zone = int(index[-1].utcoffset().total_seconds())
            return {
                "ticks": index.asi8.tolist(),
                "unit": index.unit,
                "zone": zone,
                "freq": index.freqstr,
                "offset": self(describe_offset(index.freq)),
            }
        return {
            "labels": self(index.tolist()),
            "levels": isinstance(index, pd.MultiIndex),
        }


class _Decoder:
    """The inverse of ``_Encoder``."""

    def __init__(self, members: archive.Members, version: int):
        self._members = members
        self._version = version
        self._seen: list[object] = []

    def __call__(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self(item) for item in value]
        if not isinstance(value, dict):
            return value
        match value:
            case {"tuple": items}:
                return tuple(self(items))
            case {"dict": items}:
                return {key: self(item) for key, item in items.items()}
            case {"array": number}:
                return self._members.array(number)
            case {"index": index, "names": names}:
                return self._index(index).set_names(self(names))
            case {"record": name, "fields": fields}:
                fields = {key: self(item) for key, item in fields.items()}
                record = CLASSES[name](**upgrade(name, fields, self._version))
                require_typed(record)
                self._seen.append(record)
                return record
            case {"same": number}:
                return self._seen[number]
            case {"period": text, "freq": freq}:
                return pd.Period(text, freq)
            case {"timestamp": text}:
                return pd.Timestamp(text)
            case {"function": _}:
                return _lost_function
        raise KeyError(next(iter(value), "an empty entry"))

    def _index(self, index: dict[str, Any]) -> pd.Index:
        match index:
            case {"range": limits}:
                return pd.RangeIndex(*limits)
            case {"ordinals": ordinals, "freq": freq}:
                return pd.PeriodIndex.from_ordinals(ordinals, freq=freq)
            case {"ticks": ticks, "unit": unit, "zone": zone, "freq": freq}:
                dates = pd.DatetimeIndex(np.array(ticks, dtype=f"datetime64[{unit}]"))
                if isinstance(zone, int):
                    zone = datetime.timezone(datetime.timedelta(seconds=zone))
                dates = (
                    dates if zone is None else dates.tz_localize("UTC").tz_convert(zone)
                )
                offset = self(index.get("offset"))
                try:
                    return pd.DatetimeIndex(
                        dates, freq=rebuild_offset(offset) if offset else freq
                    )
                except ValueError:
                    # pandas renames frequencies; the calendar's own step serves then.
                    return dates
        return pd.Index(self(index["labels"]), tupleize_cols=index["levels"])


def depends_on_order(procedure: Procedure) -> bool:
    """Whether a procedure holds arrays or functions, which go by column position."""
    encoder = _Encoder()
    encoder(procedure)
    return bool(encoder.arrays or encoder.functions)


def write(state: Saved, target: File) -> None:
    """Write to a path or a binary file."""
    encoder = _Encoder()
    document = {"format": FORMAT, "version": FORMAT_VERSION, "state": encoder(state)}
    archive.write(target, document, encoder.arrays)


def read(source: File) -> Saved:
    """Read from a path or a binary file."""
    with archive.opened(source) as members:
        document = members.document()
        if document["format"] != FORMAT:
            raise KeyError("format")
        version = document["version"]
        if not isinstance(version, int) or version < 1:
            raise KeyError("version")
        if version > FORMAT_VERSION:
            raise archive.Refusal(
                f"The file has format version {version}, and this release reads up to "
                f"{FORMAT_VERSION}. Upgrade {FORMAT}."
            )
        state = _Decoder(members, version)(document["state"])
        require_consistent(state)
        return state
