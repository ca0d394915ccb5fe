"""CPU seconds of a panel's projections, beside a pyfixest loop and tsecon.

    OPENBLAS_NUM_THREADS=1 python examples/benchmarks/panel_speed.py

The job is horizons 0 to 12 of a common shock, with four lags of it and of the outcome, entity
effects and Driscoll-Kraay errors. The peers are not dependencies. tsecon starts from arrays.
"""

import time
import tracemalloc
from importlib.util import find_spec

import numpy as np
import pandas as pd
from panel_designs import long_frame

from statsmodels_varshrink import PanelVAR

LAGS, HORIZON = 4, 12


def ours(y, shock, frame):
    shock = pd.Series(shock, frame.index.levels[1])
    found = PanelVAR(frame).local_projections(
        shock, LAGS, HORIZON, cov_type="driscoll_kraay"
    )
    found.conf_int()
    return found.irfs[-1].item()


def pyfixest(y, shock, frame):
    from pyfixest import feols

    data = frame.reset_index().assign(x=np.tile(shock, len(y)))
    data["date"] = data["date"].astype("int64")
    entities = data.groupby("entity")
    lags = {
        f"{name}_{p}": entities[name].shift(p)
        for name in ("x", "y0")
        for p in range(1, LAGS + 1)
    }
    data = data.assign(**lags)
    for h in range(HORIZON + 1):
        fit = feols(
            f"ahead ~ x + {' + '.join(lags)} | entity",
            data.assign(ahead=entities["y0"].shift(-h)).dropna(),
            vcov="DK",
            vcov_kwargs={"time_id": "date", "panel_id": "entity", "lag": h + 1},
        )
    return fit.coef()["x"]


def tsecon(y, shock, frame):
    from tsecon import panel_lp

    return panel_lp(y, shock, horizon=HORIZON, n_lag_controls=LAGS)["irf"][-1]


def main():
    rng = np.random.default_rng(0)
    jobs = [ours, *(job for job in (pyfixest, tsecon) if find_spec(job.__name__))]
    for count, dates, rounds in ((30, 160, 9), (5000, 80, 3)):
        shock = rng.standard_normal(dates)
        y = (shock + rng.standard_normal((count, dates))).cumsum(axis=1)
        data = y, shock, long_frame(y[..., None])
        for job in jobs:
            times = []
            for _ in range(rounds):
                start = time.process_time()
                estimate = job(*data)
                times.append(time.process_time() - start)
            print(
                f"{count} x {dates} {job.__name__:9} {min(times):7.3f} s, estimate {estimate:.6f}"
            )
        tracemalloc.start()
        ours(*data)
        print(f"Our peak is {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB.")
        tracemalloc.stop()


if __name__ == "__main__":
    main()
