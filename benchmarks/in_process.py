"""The library alone: `fuzzylot.solve`, with the checking of the spec and the report of the row."""

from functools import partial
from pathlib import Path

import fuzzylot
from benchmarks.measure import report, seconds
from tests.support.cases import CASES, example


def run(_folder: Path) -> None:
    solve = fuzzylot.solve
    report("auto, fuzzy perishable example", 1e3 * seconds(partial(solve, example("potatoes")), 2000), "ms", 0.3)
    swarm = example("potatoes", solver={"name": "dbpso"})
    report("dbpso, 50 particles × 200 generations", 1e3 * seconds(partial(solve, swarm), 300), "ms", 3)
    parameters = next(case for case in CASES if case["id"] == "every-parameter-fuzzy")["spec"]["parameters"]
    hardest = example("potatoes", parameters, criterion={"name": "pessimistic", "level": 0.8})
    report("auto, eleven fuzzy parameters, pessimistic", 1e3 * seconds(partial(solve, hardest), 20), "ms", 1000)
