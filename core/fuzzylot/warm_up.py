"""Compile every kernel, or load it from the cache, before the first job waits for it."""

from collections.abc import Callable

from filelock import FileLock

from fuzzylot.compiled.cache import cache_folder
from fuzzylot.library import solve
from fuzzylot.models import MODELS
from fuzzylot.solvers import SOLVERS

COMPILING = "Compiling the solvers. This takes under a minute, and only the first time."


def warm_up(announce: Callable[[str], object] = lambda message: None) -> None:
    """`announce` is told if there is compiling to wait for. Processes that start together compile only once."""
    done = cache_folder() / "complete"
    if done.exists():
        _run_everything()
        return
    announce(COMPILING)
    with FileLock(cache_folder() / "lock"):
        _run_everything()
        done.touch()


def _run_everything() -> None:
    for model in MODELS.values():
        spec = model.example_spec(model.examples[0])
        for criterion in ("credibility", "expected_value"):
            solve({**spec, "criterion": {"name": criterion}}, detail=True)
    for solver in SOLVERS:
        solve({**spec, "criterion": None, "solver": {"name": solver}})
