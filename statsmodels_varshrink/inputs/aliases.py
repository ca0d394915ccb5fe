"""Names for the kinds of argument that many methods share."""

import datetime
from collections.abc import Hashable, Iterable, Mapping, Sequence
from os import PathLike
from typing import IO, TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Label: TypeAlias = Hashable
"""A variable's name, or its position."""

Labels: TypeAlias = Label | Iterable[Label]

Data: TypeAlias = pd.DataFrame | pd.Series | ArrayLike | Mapping[str, ArrayLike]
"""A row per date and a column per series."""

ByVariable: TypeAlias = (
    pd.DataFrame | pd.Series | ArrayLike | Mapping[str, float] | Mapping[Label, float]
)
"""A number or a row per variable, in column order or by name."""

Impact: TypeAlias = Labels | ByVariable
"""The names of Cholesky shocks, or an impact matrix."""

Cumulative: TypeAlias = bool | str | Iterable[Label]
"""Whether to sum responses over horizons, or the variables whose responses to sum."""
Date: TypeAlias = str | int | datetime.date | pd.Period
Integers: TypeAlias = int | Iterable[int]
Alphas: TypeAlias = float | Sequence[float]
Seed: TypeAlias = (
    int | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None
)
File: TypeAlias = str | PathLike[str] | IO[bytes]
FigSize: TypeAlias = tuple[float, float] | None
AxesLike: TypeAlias = "Axes | Iterable[Any] | None"
"""Matplotlib axes to draw on: one, or a list or array that is filled row by row."""

VolatilityLike: TypeAlias = (
    Literal["constant", "varying", "pandemic"] | pd.Series | ArrayLike
)
Missing = Literal["none", "drop", "raise", "impute"]
ShockErrors = Literal["robust", "homoskedastic"]
Target = Literal["forecast", "irf"]
Sampler = Literal["metropolis", "independence", "mode"]
CovType = Literal[
    "unshrunk", "corrected", "lag_robust", "robust", "sandwich", "posterior", "pooled"
]
BandMethod = Literal["delta", "bootstrap", "posterior", "weak_iv"]
