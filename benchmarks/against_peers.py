"""fuzzylot through HTTP on one solver process, beside other optimisers in process."""

import contextlib
import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmarks.measure import percent_within, portfolio, report, through_http
from tests.support.cases import seed_sweep
from tests.support.processes import Server

_SEEDS = 1000


def _peer(name: str, solve: Callable[[int, int], float], seeds: int, evaluations: int) -> float:
    solve(0, evaluations)  # compiles and imports
    times, scores = [], []
    for seed in range(seeds):
        started = time.perf_counter()
        scores.append(solve(seed, evaluations))
        times.append(time.perf_counter() - started)
    median, reached = statistics.median(times), percent_within(1e-4, scores)
    report(f"{name}, {evaluations:,} evaluations ({reached:.0f}% of {seeds} seeds)", 1e3 * median, "ms")
    return median


def _own(server: Any, solver: str, tolerance: float) -> tuple[float, int]:
    rows: list[Any] = []
    each = (
        statistics.median(through_http(server, seed_sweep(_SEEDS, solver), rows.append)[0] for _ in range(3)) / _SEEDS
    )
    evaluations = round(statistics.fmean(row["solver"]["evaluations"] for row in rows))
    report(f"fuzzylot {solver}, {evaluations:,} evaluations", 1e3 * each, "ms")
    reached = percent_within(tolerance, (row["score"] for row in rows))
    report(f"  seeds within {tolerance:.2%} of the optimum", reached, "%", at_least=95)
    return each, evaluations


def run(folder: Path) -> None:
    from benchmarks.peers import PEERS, pymoo_ga

    with Server(folder) as server, contextlib.chdir(folder):  # pyswarms writes a log file where it runs
        swarm, evaluations = _own(server, "dbpso", 1e-4)
        fastest = min(_peer(name, solve, seeds, evaluations) for name, (solve, seeds) in PEERS.items())
        report("dbpso against the fastest peer", fastest / swarm, "×", at_least=4)
        items = portfolio(10_000)
        item = statistics.median(through_http(server, items)[0] for _ in range(3)) / 10_000
        report("fuzzylot auto, an item of 10,000", 1e3 * item, "ms")
        report("auto against the fastest peer", fastest / item, "×", at_least=30)
        for solver, tolerance in (("rrga", 1e-4), ("ga", 1e-2)):
            each, evaluations = _own(server, solver, tolerance)
            report(
                f"{solver} against pymoo's GA", _peer("pymoo GA", pymoo_ga, 10, evaluations) / each, "×", at_least=20
            )
