"""Other optimisers. Each takes a seed and a number of evaluations, and returns the best profit it found."""

import logging
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.peer_problem import AXES, loss, losses

_POPULATION = 50


class _PygmoProblem:
    def fitness(self, point: Any) -> tuple[float]:
        return (loss(point),)

    def batch_fitness(self, points: Any) -> Any:
        return losses(points.reshape(-1, AXES))

    def get_bounds(self) -> tuple[list[int], list[int]]:
        return [0] * AXES, [1] * AXES


def _pygmo(seed: int, evaluations: int, batched: bool) -> float:
    import pygmo

    swarm = (pygmo.pso_gen if batched else pygmo.pso)(gen=evaluations // _POPULATION - 1, seed=seed)
    if batched:
        swarm.set_bfe(pygmo.bfe(pygmo.member_bfe()))
    return -float(
        pygmo.algorithm(swarm).evolve(pygmo.population(_PygmoProblem(), _POPULATION, seed=seed)).champion_f[0]
    )


def _pyswarms(seed: int, evaluations: int) -> float:
    from pyswarms.single import GlobalBestPSO

    logging.disable(logging.INFO)
    np.random.seed(seed)
    weights, cube = {"w": 0.7298, "c1": 1.49618, "c2": 1.49618}, (np.zeros(AXES), np.ones(AXES))
    swarm = GlobalBestPSO(_POPULATION, AXES, weights, cube, bh_strategy="nearest", velocity_clamp=(-0.2, 0.2))
    return -float(swarm.optimize(losses, evaluations // _POPULATION, verbose=False)[0])


def _scipy(seed: int, evaluations: int) -> float:
    from scipy.optimize import differential_evolution

    options = {"popsize": 6, "maxiter": evaluations // (6 * AXES) - 1, "tol": 0, "atol": -1, "polish": False}
    found = differential_evolution(
        lambda points: losses(points.T), [(0, 1)] * AXES, rng=seed, vectorized=True, updating="deferred", **options
    )
    return -float(found.fun)


def _pymoo(algorithm: Any, seed: int, evaluations: int) -> float:
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class Potatoes(Problem):  # type: ignore[misc]
        def _evaluate(self, points: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = losses(points)

    return -float(minimize(Potatoes(n_var=AXES, xl=0.0, xu=1.0), algorithm, ("n_eval", evaluations), seed=seed).F[0])


def _pymoo_pso(seed: int, evaluations: int) -> float:
    from pymoo.algorithms.soo.nonconvex.pso import PSO

    return _pymoo(PSO(pop_size=_POPULATION), seed, evaluations)


def pymoo_ga(seed: int, evaluations: int) -> float:
    from pymoo.algorithms.soo.nonconvex.ga import GA

    return _pymoo(GA(pop_size=_POPULATION, eliminate_duplicates=False), seed, evaluations)


# With how many seeds to run each in a round, which then takes it about two seconds.
PEERS: dict[str, tuple[Callable[[int, int], float], int]] = {
    "pygmo generational PSO, batched": (lambda seed, evaluations: _pygmo(seed, evaluations, batched=True), 300),
    "pygmo PSO": (lambda seed, evaluations: _pygmo(seed, evaluations, batched=False), 100),
    "pyswarms": (_pyswarms, 100),
    "SciPy differential evolution": (_scipy, 20),
    "pymoo PSO": (_pymoo_pso, 3),
}
