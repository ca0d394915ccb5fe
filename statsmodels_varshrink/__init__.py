"""Shrinkage, selection and averaging for VARs and local projections."""

from .analysis.comparison import Comparison, compare
from .analysis.comparison.difference import Difference
from .analysis.comparison.specifications import Specifications
from .analysis.focus_region import FocusRegion
from .analysis.forecasts.forecast import Forecast
from .analysis.forecasts.news import News
from .analysis.lag_test import LagTestResults
from .analysis.projections.results import ProjectionResults
from .analysis.shocks.multipliers import DynamicMultipliers
from .analysis.shocks.responses import ImpulseResponses
from .analysis.shocks.transformed import TransformedResponses
from .analysis.shocks.variance_shares import VarianceDecomposition
from .analysis.stability import Stability
from .analysis.structural.counterfactual import Counterfactual
from .analysis.structural.history import HistoricalDecomposition
from .analysis.structural.results import StructuralResults
from .estimators.priors import Prior
from .evaluation import BacktestResults, backtest
from .evaluation.nowcasts import NowcastBacktest, backtest_nowcasts
from .exceptions import (
    DataWarning,
    ExplosiveWarning,
    FewEventsWarning,
    OverfitWarning,
    PersistenceWarning,
    SamplingWarning,
    UsageWarning,
    WeakIdentificationWarning,
    WeakInstrumentWarning,
)
from .identification.custom import Custom
from .identification.heteroskedastic import Heteroskedastic
from .identification.instrument import Instrument
from .identification.long_run import LongRun
from .identification.max_share import MaxShare
from .identification.recursive import Recursive
from .identification.short_run import ShortRun
from .identification.signs import Signs
from .inputs.forecasting.condition_kinds import Around, Between, Change
from .inputs.fred import read_fred
from .loading import load
from .model import ShrinkageVAR
from .nowcasting.model import MixedFrequencyVAR
from .nowcasting.results import NowcastResults
from .panels.forecasts import PanelForecast
from .panels.model import PanelVAR
from .panels.projection_results import PanelProjectionResults
from .panels.responses import PanelResponses
from .panels.results import PanelResults, PanelStructuralResults
from .results.direct_and_combined import CombinedResults, DirectResults
from .results.iterated import ShrinkageVARResults
from .selection.cross_validation import CrossValidation
from .selection.focus import Focus

__version__ = "0.2.0"

__all__ = [
    "BacktestResults",
    "Around",
    "Between",
    "Change",
    "CombinedResults",
    "Comparison",
    "CrossValidation",
    "Counterfactual",
    "Custom",
    "TransformedResponses",
    "DataWarning",
    "Difference",
    "DirectResults",
    "DynamicMultipliers",
    "ExplosiveWarning",
    "FewEventsWarning",
    "Focus",
    "FocusRegion",
    "Forecast",
    "Heteroskedastic",
    "HistoricalDecomposition",
    "ImpulseResponses",
    "Instrument",
    "LagTestResults",
    "LongRun",
    "MaxShare",
    "MixedFrequencyVAR",
    "News",
    "NowcastBacktest",
    "NowcastResults",
    "OverfitWarning",
    "PanelForecast",
    "PanelProjectionResults",
    "PanelResponses",
    "PanelResults",
    "PanelStructuralResults",
    "PanelVAR",
    "PersistenceWarning",
    "Prior",
    "ProjectionResults",
    "Recursive",
    "SamplingWarning",
    "ShortRun",
    "ShrinkageVAR",
    "ShrinkageVARResults",
    "Signs",
    "Specifications",
    "Stability",
    "StructuralResults",
    "UsageWarning",
    "VarianceDecomposition",
    "WeakIdentificationWarning",
    "WeakInstrumentWarning",
    "backtest",
    "backtest_nowcasts",
    "compare",
    "load",
    "read_fred",
]
