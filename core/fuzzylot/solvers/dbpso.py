"""The dominance-based particle swarm of Maiti (2016)."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from fuzzylot.compiled.jit import Handle, Record, Vector, entry, inlined
from fuzzylot.compiled.random import uniform_pair
from fuzzylot.fields import Number
from fuzzylot.solvers.base import Generations, Population, Solver, SolverOptions
from fuzzylot.solvers.problem import Problem
from fuzzylot.solvers.space import trial

_POSITION, _VELOCITY, _OWN_BEST = range(3)
Weight = Annotated[Number, Field(ge=0, le=10)]


class Options(SolverOptions):
    population: Population = 50
    """Particles or individuals."""
    generations: Generations = 200
    """Rounds of the search."""
    inertia: Weight = 0.7298
    """Share of its velocity that a particle keeps."""
    cognitive: Weight = 1.49618
    """Pull towards the particle's own best."""
    social: Weight = 1.49618
    """Pull towards the swarm's best."""
    velocity_limit: Annotated[Number, Field(gt=0, le=1)] = 0.2
    """Longest move, as a share of a decision's range."""


@inlined
def _propose(problem: Record, particle: Vector, leader: Vector, move: Vector, weights: tuple[float, ...]) -> None:
    inertia, cognitive, social, limit = weights
    for axis in range(len(leader)):
        r1, r2 = uniform_pair(problem)
        x = particle[_POSITION, axis]
        v = inertia * particle[_VELOCITY, axis]
        v += cognitive * r1 * (particle[_OWN_BEST, axis] - x) + social * r2 * (leader[axis] - x)
        v = min(max(v, -limit), limit)
        inside = min(max(x + v, 0.0), 1.0)
        move[_POSITION, axis] = inside
        move[_VELOCITY, axis] = v if inside == x + v else -v / 2  # a swarm that only clamps sticks to the walls


@entry
def _fly(handle: Handle, swarm: Vector, own_rank: Vector, generations: int, weights: tuple[float, ...]) -> None:
    problem = handle[0]
    population, axes = len(own_rank), swarm.shape[2]
    move, leader = swarm[population], 0
    for i in range(population):
        for axis in range(axes):
            place, speed = uniform_pair(problem)
            swarm[i, _POSITION, axis] = swarm[i, _OWN_BEST, axis] = place
            swarm[i, _VELOCITY, axis] = (2 * speed - 1) * weights[3]
        own_rank[i] = trial(problem, swarm[i, _POSITION])
        if own_rank[i] > own_rank[leader]:
            leader = i
    while problem.generation < generations and not problem.stopped:
        problem.generation += 1
        for i in range(population):
            particle = swarm[i]
            _propose(problem, particle, swarm[leader, _OWN_BEST], move, weights)
            found = trial(problem, move[_POSITION])
            if found == -math.inf and own_rank[i] > -math.inf:
                continue
            for axis in range(axes):
                particle[_POSITION, axis], particle[_VELOCITY, axis] = move[_POSITION, axis], move[_VELOCITY, axis]
            if found > own_rank[i]:
                own_rank[i] = found
                for axis in range(axes):
                    particle[_OWN_BEST, axis] = move[_POSITION, axis]
                if found > own_rank[leader]:
                    leader = i


def _search(problem: Problem, options: Options) -> str:
    swarm = np.empty((options.population + 1, 3, len(problem.free)))  # the last particle holds a proposed move
    weights = (options.inertia, options.cognitive, options.social, options.velocity_limit)
    _fly(problem.handle, swarm, np.empty(options.population), options.generations, weights)
    return "generations"


SOLVER = Solver("dbpso", "Dominance-based particle swarm.", Options, _search)
