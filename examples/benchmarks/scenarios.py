"""Scenarios with ranges, and news after a benchmark revision: CPU seconds and memory.

The data are white noise. Memory is the most that a job allocates at once.
"""

import time
import tracemalloc
from functools import partial

import numpy as np
import pandas as pd

from statsmodels_varshrink import Between, ShrinkageVAR


def noise(rows, neqs):
    values = np.random.default_rng(0).normal(size=(rows, neqs))
    return pd.DataFrame(values).add_prefix("y")


def scenario(fit, steps, held):
    fit.get_forecast(steps, conditions={"y0": held}, rng=0)


def jobs():
    wide = ShrinkageVAR(noise(600, 30)).fit(2)
    yield "Two exact cells, 200 steps", partial(scenario, wide, 200, [0, 0])
    two = Between([0, 0], [1, 1])
    yield "Two ranged cells, 200 steps", partial(scenario, wide, 200, two)
    small = ShrinkageVAR(noise(200, 3)).fit(4)
    for steps in (24, 48, 120):
        yield f"A floor on {steps} dates", partial(scenario, small, steps, Between(-1))
    data = noise(660, 30)
    fit = ShrinkageVAR(data[:-1]).fit_auto(12)
    yield "News, every cell revised", lambda: fit.news(1.001 * data).summary("y0")


def main():
    for name, job in jobs():
        start = time.process_time()
        try:
            job()
        except ValueError:
            print(f"{name:30} refused")
            continue
        seconds = time.process_time() - start
        tracemalloc.start()
        job()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"{name:30} {seconds:6.2f} s {peak / 1e6:6.0f} MB", flush=True)


if __name__ == "__main__":
    main()
