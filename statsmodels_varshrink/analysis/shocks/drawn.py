"""``simulate`` and ``transform``: joint draws of responses, and functions of them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...core.linalg import Array
from ...inference.resampling import BootstrapOptions, DrawOptions
from ...inputs import arguments
from ...inputs.aliases import BandMethod, Cumulative, Labels, Seed
from ...inputs.tables import flat_index
from .banded import BandedResults
from .transformed import TransformedResponses

if TYPE_CHECKING:
    from typing_extensions import Unpack


class ResponseResults(BandedResults):
    """Responses with bands, whose joint draws give a band to any function of them."""

    def simulate(
        self,
        repl: int | None = None,
        *,
        impulse: Labels = None,
        response: Labels = None,
        orth: bool | None = None,
        cumulative: Cumulative = False,
        method: BandMethod | None = None,
        rng: Seed = None,
        **options: Unpack[BootstrapOptions],
    ) -> Array:
        """Joint draws of the responses, whose quantiles are the limits of ``conf_int``.

        Parameters
        ----------
        repl : int, optional
            The number of draws: by default 1,000, or all that the result holds. Draws that it
            holds, as under ``Signs``, are thinned or repeated to this number.
        impulse, response : name or list of names, optional
            The shocks and variables to draw; all by default.
        orth, cumulative, method, rng, **options
            As in ``conf_int``. The delta method's draws are normal, or Student's, and need no
            refit. ``"weak_iv"`` has no draws.

        Returns
        -------
        ndarray
            Indexed ``[draw, horizon, response, impulse]``.
        """
        paths = self._paths(orth, cumulative)
        variables = arguments.positions(response, paths.responses, "response")
        given: DrawOptions = {"rng": rng, **options}
        if repl is not None:
            given["repl"] = repl
        draws = paths.draws(variables, paths.columns(impulse), method, given)
        if repl is None or len(draws) == repl:
            return draws
        return draws[np.arange(repl) * len(draws) // repl]

    def transform(
        self,
        func: Callable[[pd.DataFrame], Any],
        impulse: Labels = None,
        *,
        orth: bool | None = None,
        cumulative: Cumulative = False,
        method: BandMethod | None = None,
        **options: Unpack[DrawOptions],
    ) -> TransformedResponses:
        """Any function of the responses, such as a multiplier or a peak, with its bands.

        Parameters
        ----------
        func : callable
            Takes a frame of horizons by variables, and returns a number, a Series or a frame.
        impulse : name or list of names, optional
            The shock; needed where there are several. With a list, the frame's columns are
            (impulse, variable). A projection with states has (state, variable).
        orth, cumulative, method, **options
            As in ``conf_int``.

        Returns
        -------
        TransformedResponses

        Examples
        --------
        >>> from statsmodels.datasets import macrodata
        >>> from statsmodels_varshrink import ShrinkageVAR
        >>> data = macrodata.load_pandas().data[["unemp", "infl", "tbilrate"]]
        >>> irf = ShrinkageVAR(data).fit(4).irf(20, size=1)
        >>> peak = irf.transform(lambda r: r["unemp"].max(), "tbilrate")
        >>> lower, upper = peak.conf_int(0.1)
        >>> bool(lower < peak.estimate < upper)
        True
        """
        if not callable(func):
            raise ValueError(
                "func must be a function of a frame of responses, such as "
                f"lambda r: r.max(), not {func!r}."
            )
        paths = self._paths(orth, cumulative)
        if impulse is None and len(names := list(dict.fromkeys(paths.impulses))) > 1:
            raise ValueError(f"Name the impulse, as one or a list of {names}.")
        shocks = paths.columns(impulse)
        stub, states = self._rows(paths)
        columns = flat_index(paths.responses)
        if stub is not None:
            columns = pd.MultiIndex.from_product([list(states), columns])
        elif len(shocks) > 1 or isinstance(impulse, list):
            outer = flat_index([paths.impulses[j] for j in shocks])
            columns = pd.MultiIndex.from_product([outer, columns])
        draw = partial(paths.draws, list(range(len(paths.responses))), shocks)
        return TransformedResponses(
            func, paths, paths.values[..., shocks], columns, draw, method, options
        )
