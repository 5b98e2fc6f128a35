"""The registry of solvers."""

from fuzzylot.solvers import auto, dbpso, ga, rrga
from fuzzylot.solvers.base import Solver

SOLVERS: dict[str, Solver] = {solver.name: solver for solver in (auto.SOLVER, dbpso.SOLVER, ga.SOLVER, rrga.SOLVER)}
DEFAULT_SOLVER = auto.SOLVER
