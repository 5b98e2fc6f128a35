"""Run the application under uvicorn."""

import socket
from collections.abc import Callable

import uvicorn

from fuzzylot_jobs.backend import Backend
from fuzzylot_service.app import create_app

_GRACE_SECONDS = 5


class Server(uvicorn.Server):
    def __init__(self, backend: Backend, on_ready: Callable[[], None]) -> None:
        app = create_app(backend, closing=lambda: self.should_exit)
        config = uvicorn.Config(
            app,
            log_config=None,
            lifespan="off",
            ws="none",
            server_header=False,
            timeout_graceful_shutdown=_GRACE_SECONDS,
            timeout_keep_alive=75,  # longer than proxies and client pools keep theirs, or a request can meet a close
        )
        super().__init__(config)
        self._backend, self._on_ready = backend, on_ready

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self._on_ready()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        await super().shutdown(sockets)
        self._backend.stop()  # here, because uvicorn raises the signal again as soon as it is done
