"""A backtest on a Dask cluster. It needs the ``dask`` extra."""

import joblib
from distributed import Client
from statsmodels.datasets import macrodata

from statsmodels_varshrink import backtest

METHODS = {
    "AIC VAR": lambda model: model.fit(5, ic="aic"),
    "auto": lambda model: model.fit_auto(4),
}

if __name__ == "__main__":
    data = macrodata.load_pandas().data[["unemp", "infl", "tbilrate"]]
    # This starts local workers. To use a cluster, pass its scheduler's address.
    with (
        Client(n_workers=2, threads_per_worker=1, dashboard_address=None),
        joblib.parallel_config("dask"),
    ):
        print(backtest(data, METHODS, 4, window=120, n_jobs=-1).summary())
