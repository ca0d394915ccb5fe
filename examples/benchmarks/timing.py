"""Timing a job beside its peer."""

import time

import numpy as np


def seconds(job):
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def race(name, ours, peer_name, peer, limit, rounds=9):
    """Print our time over the peer's, beside the most that it should be."""
    mine, theirs = np.min(
        [(seconds(ours), seconds(peer)) for _ in range(rounds)], axis=0
    )
    report(name, mine, peer_name, theirs, limit)


def report(name, mine, peer_name, theirs, limit):
    verdict = "ok" if mine / theirs <= limit else "MISSED"
    print(
        f"{name:60}{1e3 * mine:9.1f} ms  {peer_name:20}{1e3 * theirs:9.1f} ms  "
        f"ratio {mine / theirs:6.3f}  target {limit:.3g}  {verdict}",
        flush=True,
    )


def best_time(job, rounds=7):
    return min(seconds(job) for _ in range(rounds))
