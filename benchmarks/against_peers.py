"""fuzzylot through HTTP on one solver process, beside other optimisers in process.

A shared machine's speed drifts, so the contenders take turns. Neighbours only ever add time, so a target is
judged on each contender's best round; the medians are shown beside it.
"""

import contextlib
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.measure import percent_within, portfolio, report, through_http
from tests.support.cases import seed_sweep
from tests.support.processes import Server

_ROUNDS = 9


@dataclass
class _Contender:
    name: str
    play: Callable[[int], tuple[float, list[float]]]
    """From the number of the round: the seconds that its solves took, and their scores."""
    tolerance: float | None = 1e-4
    times: list[float] = field(default_factory=list)
    scores: list[float] = field(default_factory=list)


def _own_round(server: Any, spec: dict[str, Any], _round: int) -> tuple[float, list[float]]:
    scores: list[float] = []
    return through_http(server, spec, lambda row: scores.append(row["score"]))[0], scores


def _peer_round(
    solve: Callable[[int, int], float], seeds: int, evaluations: int, number: int
) -> tuple[float, list[float]]:
    if number == 0:
        solve(0, evaluations)  # compiles and imports
    started = time.perf_counter()
    scores = [solve(number * seeds + seed, evaluations) for seed in range(seeds)]
    return time.perf_counter() - started, scores


def _race(*contenders: _Contender) -> None:
    for number in range(_ROUNDS):
        for each in contenders:
            seconds, scores = each.play(number)
            each.times.append(seconds / len(scores))
            each.scores += scores
    for each in contenders:
        reached = ""
        if each.tolerance:
            reached = f", {percent_within(each.tolerance, each.scores):.1f}% within {each.tolerance:.2%}"
        report(f"{each.name}{reached} (median {1e3 * statistics.median(each.times):.2f})", 1e3 * min(each.times), "ms")


def _judge_seeds(own: _Contender) -> None:
    assert own.tolerance
    report(
        f"seeds within {own.tolerance:.2%} of the optimum", percent_within(own.tolerance, own.scores), "%", at_least=95
    )


def _compare(what: str, own: _Contender, peers: list[_Contender], at_least: float) -> None:
    median = min(statistics.median(peer.times) for peer in peers) / statistics.median(own.times)
    best = min(min(peer.times) for peer in peers) / min(own.times)
    report(f"{what} (by medians {median:.1f})", best, "×", at_least=at_least)


def _heuristic(server: Any, solver: str, tolerance: float) -> tuple[_Contender, int]:
    spec = seed_sweep(1000, solver)
    evaluations = round(statistics.fmean(row["solver"]["evaluations"] for row in server.solve(spec)))
    name = f"fuzzylot {solver}, {evaluations:,} evaluations"
    return _Contender(name, partial(_own_round, server, spec), tolerance), evaluations


def run(folder: Path) -> None:
    from benchmarks.peers import PEERS, pymoo_ga

    with Server(folder) as server, contextlib.chdir(folder):  # pyswarms writes a log file where it runs
        swarm, evaluations = _heuristic(server, "dbpso", 1e-4)
        auto = _Contender("fuzzylot auto, an item of 10,000", partial(_own_round, server, portfolio(10_000)), None)
        peers = [_Contender(name, partial(_peer_round, *peer, evaluations)) for name, peer in PEERS.items()]
        _race(swarm, auto, *peers)
        _judge_seeds(swarm)
        _compare("dbpso against the fastest peer", swarm, peers, 4)
        _compare("auto against the fastest peer", auto, peers, 30)
        for solver, tolerance in (("rrga", 1e-4), ("ga", 1e-2)):
            own, evaluations = _heuristic(server, solver, tolerance)
            peer = _Contender("pymoo GA", partial(_peer_round, pymoo_ga, 3, evaluations), tolerance)
            _race(own, peer)
            _judge_seeds(own)
            _compare(f"{solver} against pymoo's GA", own, [peer], 20)
