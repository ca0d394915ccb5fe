"""Backtests, simulated processes and asymptotic risk."""

from .asymptotic import DriftingProcess
from .backtest import backtest
from .backtest_results import BacktestResults
from .designs import hansen, kilian_kim, liao_tsay, lohmeyer
from .monte_carlo import mean_ratio, monte_carlo
from .process import Process

__all__ = [
    "BacktestResults",
    "DriftingProcess",
    "Process",
    "backtest",
    "hansen",
    "kilian_kim",
    "liao_tsay",
    "lohmeyer",
    "mean_ratio",
    "monte_carlo",
]
