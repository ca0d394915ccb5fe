"""``TransformedResponses``: a function of responses, with bands from their joint draws."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...compat import ErrorBand
from ...core.linalg import Array
from ...display.path_tables import fixed
from ...display.tables import SafeSummary, SafeTable
from ...exceptions import SamplingWarning, WeakIdentificationWarning, warn
from ...inference.methods.bootstrap import DrawnBands
from ...inference.resampling import DrawOptions
from ...inputs import arguments
from ...inputs.aliases import BandMethod
from .paths import Level, Paths, repeatable
from .tables import source_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

# Quantiles interpolate, which an infinite draw would make NaN.
_INFINITE = 1e300
_MOST_FAILURES = 0.1
# The central 98% over the central half: 3.4 for a normal, and 32 for a ratio of two.
_WILD = 12


def _numbers(given: Any) -> Array:
    try:
        if given is not None and not np.iscomplexobj(given):
            return np.array(given, dtype=float)
    except (TypeError, ValueError):
        pass
    raise ValueError(
        f"func must return a real number, or a Series or frame of them, not {given!r}."
    )


def _warn_if_wild(draws: Array) -> None:
    """Say so if some draws look like a ratio's whose denominator changes sign."""
    least, low, high, most = np.quantile(draws, [0.01, 0.25, 0.75, 0.99], axis=0)
    reach = np.minimum(low - least, most - high)
    if np.any((high > low) & (2 * reach + high - low > _WILD * (high - low))):
        warn(
            "func swings wildly between draws, as a ratio does whose denominator may be zero. "
            "Its band can then miss the truth by far. Look at the denominator's own band, and "
            "if that holds zero, report the two parts in place of their ratio.",
            WeakIdentificationWarning,
        )


class TransformedResponses:
    """A function of responses, with its bands; ``transform`` makes one.

    Its bands are quantiles of the function over the responses' joint draws. They cover less
    than stated for a peak, which noise raises, and for a ratio whose denominator may be zero.
    """

    def __init__(
        self,
        func: Callable[[pd.DataFrame], Any],
        paths: Paths,
        values: Array,
        columns: pd.Index,
        draw: Callable[[BandMethod | None, DrawOptions], Array],
        method: BandMethod | None,
        options: DrawOptions,
    ):
        self._func = func
        self._paths = paths
        self._draw = draw
        self._method = paths.drawing_method(method)
        self._options = options
        self._axes = pd.RangeIndex(len(values), name="horizon"), columns
        self._given = self._call(values)
        self._value = _numbers(self._given)
        if np.isnan(self._value).all():
            raise ValueError("func gives only NaN for the estimated responses.")
        if paths.statistic.methods == ("posterior",):
            self._value = self._unbounded(np.median(self._draws, axis=0))

    def _call(self, responses: Array) -> Any:
        table = responses.mT.reshape(len(responses), -1)
        return self._func(pd.DataFrame(table, *self._axes, copy=True))

    def _of_draw(self, responses: Array) -> Array:
        with np.errstate(all="ignore"):
            given = self._call(responses)
        if isinstance(self._given, pd.Series | pd.DataFrame) and not all(
            a.equals(b) for a, b in zip(given.axes, self._given.axes)
        ):
            given = given.reindex_like(self._given)
        values = _numbers(given).reshape(self._value.shape)
        if (np.isnan(values) & ~np.isnan(self._value)).any():
            raise ValueError("it gave NaN, or left out an entry")
        return np.nan_to_num(values).clip(-_INFINITE, _INFINITE)

    def _mapped(self, method: BandMethod, options: DrawOptions) -> Array:
        """The function of each draw for which it works."""
        found = []
        errors = []
        for responses in self._draw(method, repeatable(method, options)):
            try:
                found.append(self._of_draw(responses))
            except Exception as error:  # The function is the user's.
                errors.append(error)
        if errors:
            total = len(found) + len(errors)
            message = f"func failed on {len(errors)} of {total} draws ({errors[0]})."
            cure = "Let it return a number for any responses; np.inf stands for never."
            if len(errors) > _MOST_FAILURES * total:
                raise ValueError(f"{message} {cure}") from errors[0]
            warn(f"{message} The bands leave them out. {cure}", SamplingWarning)
        _warn_if_wild(np.array(found))
        return np.array(found)

    @cached_property
    def _draws(self) -> Array:
        return self._mapped(self._method, self._options)

    def _bands(self, method: BandMethod | None, options: DrawOptions) -> DrawnBands:
        if method in (None, self._method):
            method = self._method
            draws = self._mapped(method, self._options | options) if options else None
        else:
            draws = self._mapped(self._paths.drawing_method(method), options)
        draws = (self._draws if draws is None else draws).reshape(
            -1, self._value.size, 1, 1
        )
        value = self._value.reshape(-1, 1, 1)
        return DrawnBands(value, draws, value, "percentile", True)

    def _unbounded(self, values: Array) -> Array:
        values = np.reshape(values, self._value.shape)
        is_infinite = np.abs(values) > 1e-20 * _INFINITE
        values = np.where(is_infinite, np.copysign(np.inf, values), values)
        return np.where(np.isnan(self._value), np.nan, values)

    def _labelled(self, values: Array) -> Any:
        values = self._unbounded(values)
        if isinstance(self._given, pd.Series):
            return pd.Series(values, self._given.index, name=self._given.name)
        if isinstance(self._given, pd.DataFrame):
            return pd.DataFrame(values, *self._given.axes)
        return values if values.ndim else values.item()

    @property
    def estimate(self) -> Any:
        """The function of the estimated responses; under ``Signs``, its median over draws."""
        return self._labelled(self._value)

    @property
    def stderr(self) -> Any:
        """Half the width of the 68% band, which a few wild draws do not move."""
        return self._labelled(self._bands(None, {}).stderr)

    @property
    def draws(self) -> Array:
        """The function of each draw, along the first axis."""
        return np.array([self._unbounded(draw) for draw in self._draws])

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        method: BandMethod | None = None,
        simultaneous: bool = False,
        **options: Unpack[DrawOptions],
    ) -> ErrorBand:
        """Lower and upper limits, each labelled as the estimate is.

        Parameters
        ----------
        alpha : float
            One minus the coverage.
        method, **options
            Draw again with these, in place of those given to ``transform``.
        simultaneous : bool
            Cover all the entries at once.
        """
        level = Level(alpha, simultaneous)
        limits = self._bands(method, options).limits(level.alpha, level.simultaneous)
        return ErrorBand(*map(self._labelled, limits))

    def summary_frame(
        self,
        alpha: float = 0.05,
        *,
        method: BandMethod | None = None,
        simultaneous: bool = False,
        **options: Unpack[DrawOptions],
    ) -> pd.DataFrame:
        """A row per entry, with its ``estimate``, ``stderr``, ``lower`` and ``upper``."""
        level = Level(alpha, simultaneous)
        bands = self._bands(method, options)
        sides = self._value, bands.stderr, *bands.limits(alpha, level.simultaneous)
        index = getattr(self._given, "index", None)
        if isinstance(self._given, pd.DataFrame):
            axes = [axis.to_flat_index() for axis in self._given.axes]
            index = pd.MultiIndex.from_product(axes)
        return pd.DataFrame(
            np.transpose([self._unbounded(side).ravel() for side in sides]),
            index if isinstance(index, pd.Index) else None,
            ["estimate", "stderr", "lower", "upper"],
        )

    def table(
        self,
        alpha: float = 0.05,
        digits: int | None = None,
        *,
        method: BandMethod | None = None,
        simultaneous: bool = False,
        **options: Unpack[DrawOptions],
    ) -> SafeSummary:
        """That frame as a table, with so many decimals, or else four significant digits.

        Returns
        -------
        Summary
            With ``as_text``, ``as_html``, ``as_csv`` and ``as_latex``.
        """
        if digits is not None:
            arguments.integer(digits, "digits", 0)
        frame = self.summary_frame(
            alpha, method=method, simultaneous=simultaneous, **options
        )
        shown = self._paths.shown
        rows = [
            [
                ", ".join(map(str, shown.of(label)))
                if isinstance(label, tuple)
                else shown(label),
                *(x if digits is None else fixed(x, digits) for x in numbers),
            ]
            for label, *numbers in frame.itertuples()
        ]
        if not self._value.ndim:
            rows[0][0] = "Value"
        source = source_of(self._paths.statistic, method or self._method)
        note = (
            f"Lower and upper are the limits of a {100 * (1 - alpha):g}%"
            f"{' joint' * simultaneous} band, from {source}. The error is half the "
            "width of the 68% band."
        )
        title = f"A function of {self._paths.title[0].lower()}{self._paths.title[1:]}"
        header = ["", "Estimate", "Std. error", "Lower", "Upper"]
        return SafeSummary([SafeTable(rows, header, title)], [note], 1)

    def __str__(self) -> str:
        return self.table().as_text()

    def __repr__(self) -> str:
        return f"<TransformedResponses: {self._value.size} estimates>"
