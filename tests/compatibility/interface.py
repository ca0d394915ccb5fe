"""The public names and signatures, as plain data."""

import importlib
import inspect

from statsmodels.tsa.vector_ar.var_model import VARResultsWrapper

import statsmodels_varshrink
from statsmodels_varshrink import ShrinkageVAR, backtest, compare, evaluation
from tests.compatibility import calls, third_calls

PACKAGE = "statsmodels_varshrink"
# The first release's manual names these two beside the exported ones.
IN_THE_MANUAL = [
    f"{PACKAGE}.results.common.CommonResults",
    f"{PACKAGE}.results.by_horizon.HorizonResults",
]
# A fit builds these from internal objects, so no program calls their constructors.
BUILT_BY_THE_PACKAGE = {
    "BacktestResults",
    "CombinedResults",
    "CommonResults",
    "DirectResults",
    "Comparison",
    "DynamicMultipliers",
    "FocusRegion",
    "Forecast",
    "HistoricalDecomposition",
    "HorizonResults",
    "ImpulseResponses",
    "LagTestResults",
    "News",
    "NowcastBacktest",
    "NowcastResults",
    "ProjectionResults",
    "ShrinkageVARResults",
    "StructuralResults",
    "VarianceDecomposition",
}


def resolve(path):
    module, _, name = path.rpartition(".")
    return getattr(importlib.import_module(module), name)


def is_ours(value):
    return (getattr(value, "__module__", None) or "").startswith(PACKAGE)


def parameters(function):
    """Each parameter's name, kind and default, without ``self``."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
        if p.name != "self"
    ]


def member(cls, name):
    """A method's parameters, or None for an attribute."""
    value = getattr(cls, name)
    is_method = inspect.isroutine(value) and callable(value)
    return parameters(value) if is_method else None


def describe(path):
    """The call and the members that the package itself defines for a name."""
    value = resolve(path)
    if not inspect.isclass(value):
        return {"call": parameters(value), "members": {}}
    names = {n for c in value.__mro__ if is_ours(c) for n in vars(c) if n[0] != "_"}
    called = (
        not issubclass(value, Warning) and value.__name__ not in BUILT_BY_THE_PACKAGE
    )
    return {
        "call": parameters(value) if called else None,
        "members": {name: member(value, name) for name in sorted(names)},
        "bases": [c.__name__ for c in value.__mro__[1:] if is_public(c)],
    }


def is_public(cls):
    return cls.__name__ in ("VAR", "VARResults", "IRAnalysis", "FEVD") or issubclass(
        cls, Warning
    )


def instances(table):
    """One of each object that users get, by the name of its class."""
    y = calls.inputs(table, "plain")[0]
    model = ShrinkageVAR(y)
    results = model.fit(1)
    process = evaluation.liao_tsay(3, 1.0, 1)
    newer = {}
    if hasattr(results, "identify"):
        shocks = results.identify(statsmodels_varshrink.Recursive())
        newer = {
            "StructuralResults": shocks,
            "HistoricalDecomposition": shocks.historical_decomposition(),
            "ProjectionResults": model.local_projections("gdp", 1, 2),
        }
    if hasattr(results, "news"):
        monthly, quarterly = third_calls.mixed(table)
        nowcaster = statsmodels_varshrink.MixedFrequencyVAR(monthly, quarterly)
        with_exog = ShrinkageVAR(*calls.inputs(table, "exog")[:2]).fit(1)
        newer |= {
            "DynamicMultipliers": with_exog.dynamic_multipliers(),
            "LagTestResults": results.test_lags(4),
            "News": results.news(y * 1.01),
            "MixedFrequencyVAR": nowcaster,
            "NowcastResults": nowcaster.fit_auto(),
            "NowcastBacktest": statsmodels_varshrink.backtest_nowcasts(
                monthly, quarterly, start="2011Q4"
            ),
        }
    return newer | {
        "ShrinkageVAR": model,
        "ShrinkageVARResults": results,
        "DirectResults": model.fit_lp(1, 2),
        "CombinedResults": model.fit_average(2),
        "ImpulseResponses": results.irf(),
        "VarianceDecomposition": results.fevd(),
        "Forecast": results.get_forecast(),
        "FocusRegion": model.fit_focused(2).focus_region(),
        "Comparison": compare({"OLS": results}),
        "BacktestResults": backtest(y, {"OLS": lambda m: m.fit(1)}, 1, step=10),
        "Process": process,
        "DriftingProcess": evaluation.DriftingProcess(
            process.coefs, process.sigma_u, process.ma, 1.0
        ),
    }


def unwrapped(instance):
    is_wrapper = isinstance(instance, VARResultsWrapper)
    return instance._results if is_wrapper else instance


def class_of(instance):
    return type(unwrapped(instance))


def attributes(instance):
    """The public attributes that an object sets, through its wrapper if it has one."""
    return sorted(name for name in vars(unwrapped(instance)) if name[0] != "_")
