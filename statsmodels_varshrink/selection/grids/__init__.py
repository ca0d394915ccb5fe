"""The search over estimators, lags and penalties of González-Casasús and Schorfheide."""
