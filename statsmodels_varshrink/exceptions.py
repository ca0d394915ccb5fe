"""The package's warnings and errors, and catching warnings safely in threads."""

import inspect
import threading
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from pathlib import Path

from statsmodels.tools.sm_exceptions import MissingDataError, ModelWarning

_PACKAGE = Path(__file__).parent
Caught = list[tuple[type[Warning], str]]
_DIVERTED: ContextVar[tuple[type[Warning], Caught] | None] = ContextVar(
    "diverted", default=None
)


class DataWarning(ModelWarning):
    """The data were trimmed or sorted, or say nothing about a regressor."""


class PersistenceWarning(ModelWarning):
    """The data are close to a unit root, where the risk criteria mislead."""


class ExplosiveWarning(PersistenceWarning):
    """The estimate is explosive: forecasts and responses grow without bound."""


class OverfitWarning(ModelWarning):
    """The marginal likelihood chose so little shrinkage that the fit is mostly noise."""


class SamplingWarning(ModelWarning):
    """A sampler mixed badly, or some replications or windows failed."""


class WeakIdentificationWarning(ModelWarning):
    """The data do not tell the shocks apart, or other shocks fit just as well."""


class WeakInstrumentWarning(WeakIdentificationWarning):
    """The instrument says so little about the shock that the usual bands mislead."""


class FewEventsWarning(ModelWarning):
    """A shock or an instrument is a few events, so its robust errors are too small."""


class UsageWarning(ModelWarning):
    """The call is valid, but probably does not give what was meant."""


class MissingValueError(ValueError, MissingDataError):
    """Data are missing, under ``missing="raise"``; statsmodels raises the second."""


class LabelTypeError(ValueError, TypeError):
    """A name is not even text or a position; statsmodels raises the second."""


class NoLagsError(ValueError, RuntimeError):
    """A test of lags on a model with none; statsmodels raises the second."""


def warn(message: str, category: type[Warning]) -> None:
    """Issue a warning that points at the caller's line, outside this package."""
    diverted = _DIVERTED.get()
    if diverted is not None and issubclass(category, diverted[0]):
        diverted[1].append((category, message))
        return
    frame = inspect.currentframe()
    level = 1
    while frame is not None and (
        _PACKAGE in Path(frame.f_code.co_filename).parents
        or frame.f_globals.get("__name__") == "pandas.util._decorators"
    ):
        frame = frame.f_back
        level = level + 1
    warnings.warn(message, category, stacklevel=level)


def warn_if_unused(when: str, **given: object) -> None:
    """Name the arguments that were given, and so are not None or False, but do nothing."""
    names = [
        name
        for name, value in given.items()
        if value is not None and value is not False
    ]
    if names:
        verb = "have" if names[1:] else "has"
        warn(f"{', '.join(names)} {verb} no effect {when}.", UsageWarning)


def in_main_thread() -> bool:
    """Global settings, such as warning filters, are swapped by this thread alone."""
    return threading.current_thread() is threading.main_thread()


@contextmanager
def diverted(category: type[Warning]) -> Iterator[Caught]:
    """Collect this thread's warnings of a category from ``warn``, and issue none."""
    caught: Caught = []
    token = _DIVERTED.set((category, caught))
    try:
        yield caught
    finally:
        _DIVERTED.reset(token)


@contextmanager
def recorded() -> Iterator[Caught]:
    """Collect the package's warnings, and in the main thread all others too."""
    with diverted(Warning) as caught:
        if not in_main_thread():
            yield caught
            return
        with warnings.catch_warnings(record=True) as others:
            warnings.simplefilter("always")
            yield caught
        caught += [(other.category, str(other.message)) for other in others]


def filters_kept() -> AbstractContextManager[object]:
    """Restore the filters afterwards: libraries swap them unsafely in worker threads."""
    return warnings.catch_warnings() if in_main_thread() else nullcontext()
