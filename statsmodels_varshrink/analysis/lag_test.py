"""What ``test_lags`` returns."""

from __future__ import annotations

from dataclasses import dataclass

from ..display.tables import SafeSummary, SafeTable


@dataclass(frozen=True)
class LagTestResults:
    """Whether a VAR with the fit's lags gives the responses that a longer one does.

    Attributes
    ----------
    test_statistic : float
        The mean squared gap between their responses, over what noise alone would give.
    pvalue : float
        The chance of a gap as large, if the fit's lags are enough.
    lags, long_lags, horizon : int
        The two lag orders, and the last horizon compared.
    signif : float
        The test's level.
    """

    test_statistic: float
    pvalue: float
    lags: int
    long_lags: int
    horizon: int
    signif: float

    @property
    def conclusion(self) -> str:
        """``"reject"`` or ``"fail to reject"``, as in statsmodels' tests."""
        return "reject" if self.pvalue < self.signif else "fail to reject"

    def summary(self) -> SafeSummary:
        """The test, and what to make of it."""
        table = SafeTable(
            [
                [
                    self.test_statistic,
                    self.pvalue,
                    self.lags,
                    self.long_lags,
                    self.horizon,
                ]
            ],
            ["Test statistic", "p-value", "Lags", "Long VAR's lags", "Horizon"],
            "Do the responses differ from a long VAR's?",
            0,
        )
        note = (
            "They differ by more than noise. Use fit_auto(target='irf'), more lags, or "
            "cov_type='lag_robust'."
            if self.conclusion == "reject"
            else "Noise could explain the gaps. That is no proof that the lags are enough: a "
            "bias too small to detect can still spoil a short VAR's bands."
        )
        return SafeSummary([table], [note], 1)

    def __str__(self) -> str:
        return self.summary().as_text()
