"""The tables of other libraries as pandas', which would take them for bare arrays."""

from __future__ import annotations

import sys
from typing import Any

import pandas as pd


def as_pandas(data: Any) -> Any:
    """A polars or Arrow table with its names and dates; anything else as it is.

    Polars is read by column, since its ``to_pandas`` needs pyarrow. Neither is imported:
    whoever has such a table has done that.
    """
    if (arrow := sys.modules.get("pyarrow")) and isinstance(
        data, arrow.Table | arrow.RecordBatch
    ):
        return data.to_pandas()
    if (polars := sys.modules.get("polars")) is None:
        return data
    if isinstance(data, polars.LazyFrame):
        data = data.collect()
    if isinstance(data, polars.DataFrame):
        is_bare = data.columns == [f"column_{j}" for j in range(data.width)]
        if is_bare and all(dtype.is_numeric() for dtype in data.dtypes):
            return data.to_numpy()  # Those names only count the columns of an array.
        return pd.DataFrame({x.name: as_pandas(x) for x in data.get_columns()})
    if not isinstance(data, polars.Series):
        return data
    values = data.to_list() if data.dtype.is_nested() else data.to_numpy()
    column = pd.Series(values, name=data.name or None)
    if zone := getattr(data.dtype, "time_zone", None):
        column = column.dt.tz_localize("UTC").dt.tz_convert(zone)
    return column
