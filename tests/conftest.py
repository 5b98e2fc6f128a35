from contextlib import ExitStack

import pytest

from fuzzylot.warm_up import compile_once
from tests.support.processes import Postgres, Process, Server

pytest.register_assert_rewrite("tests.support.cases")


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """An embedded server with default settings, shared by the tests that do it no harm."""
    compile_once(print)
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def start():
    """Starts a process, ends it after the test, and shows its log if the test fails."""
    compile_once(print)
    with ExitStack() as stack:

        def started(process: Process):
            stack.enter_context(process)
            stack.callback(lambda: print(process.command, process.log[-6000:]))
            return process

        yield started
