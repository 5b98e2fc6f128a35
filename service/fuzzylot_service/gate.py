"""What every request passes: it is closed unless listed as open, and its reply gets the protective headers."""

import time
from urllib.parse import urlencode

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from fuzzylot_service.access import Access
from fuzzylot_service.metrics import Metrics
from fuzzylot_service.problems import ProblemError

DOCS_ASSETS = "/docs-assets"
_OPEN = {"/healthz", "/readyz", "/docs", "/openapi.json", "/sign-in", "/static/style.css", "/static/icon.svg"}
_LOCKED_DOWN = "default-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; connect-src 'self'"
_POLICY = f"{_LOCKED_DOWN}; script-src 'self'; style-src 'self'; img-src 'self'"
# Swagger UI starts from an inline script. Its page shows no user's text.
_DOCS_POLICY = (
    f"{_LOCKED_DOWN}; script-src 'self' 'unsafe-inline'; style-src 'self' 'unsafe-inline'; img-src 'self' data:"
)
_HEADERS = {"X-Content-Type-Options": "nosniff", "Referrer-Policy": "same-origin", "Cache-Control": "private, no-cache"}


class Gate:
    def __init__(self, app: ASGIApp, access: Access, metrics: Metrics) -> None:
        self._app, self._access, self._metrics = app, access, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        path, started = scope["path"], time.perf_counter()

        async def send_protected(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                headers.setdefault("Content-Security-Policy", _DOCS_POLICY if path == "/docs" else _POLICY)
                route = getattr(scope.get("route"), "name", "other")
                self._metrics.requests.labels(route, message["status"]).observe(time.perf_counter() - started)
            await send(message)

        handler = self._app
        if path not in _OPEN and not path.startswith(DOCS_ASSETS + "/"):
            try:
                scope["user"] = self._access.owner_of(HTTPConnection(scope))
            except ProblemError as problem:
                handler = _refusal(problem, path)
        return await handler(scope, receive, send_protected)


def _refusal(problem: ProblemError, path: str) -> Response:
    if problem.status == 401 and (path == "/" or path.startswith("/jobs/")):
        return RedirectResponse("/sign-in?" + urlencode({"next": path}), 303)
    return problem.response()
