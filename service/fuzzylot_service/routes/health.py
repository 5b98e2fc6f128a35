"""For load balancers and monitoring."""

import asyncio
from collections.abc import Callable
from typing import Any

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from fuzzylot_jobs.store.database import DatabaseDownError
from fuzzylot_service.context import backend_of, json_reply
from fuzzylot_service.schemas.describe import download, errors, reply

router = APIRouter(tags=["health"])
_OPEN: dict[str, Any] = {"security": [{}]}
_PATIENCE = 3  # seconds; a frozen server neither answers nor refuses


@router.get("/healthz", operation_id="getHealth", responses={200: reply("Health", "It is")}, openapi_extra=_OPEN)
async def is_alive() -> Response:
    return json_reply({"status": "ok"})


async def _probe(ask: Callable[[], Any], if_down: Any) -> Any:
    try:
        return await asyncio.wait_for(asyncio.to_thread(ask), _PATIENCE)
    except (DatabaseDownError, TimeoutError):
        return if_down


@router.get(
    "/readyz",
    operation_id="getReadiness",
    responses={200: reply("Readiness", "It is"), 503: reply("Readiness", "`down` names what is missing")},
    openapi_extra=_OPEN,
)
async def is_able_to_solve(request: Request) -> Response:
    backend = backend_of(request)
    database, (broker, processes) = await asyncio.gather(
        _probe(backend.database.ping, "down"), _probe(backend.dispatcher.state, ("down", 0))
    )
    workers = "up" if processes else "unknown" if broker == "down" else "down"
    parts = {"database": database or "up", "broker": broker, "workers": workers}
    down = [part for part, state in parts.items() if state == "down"]
    summary = {"status": "not_ready" if down else "ready", **parts, "solver_processes": processes, "down": down}
    return json_reply(summary, 503 if down else 200)


@router.get(
    "/metrics",
    operation_id="getMetrics",
    response_class=Response,
    responses={200: download("text/plain", "In the Prometheus text format"), **errors()},
)
def get_metrics(request: Request) -> Response:
    return Response(generate_latest(request.app.state.metrics.registry), media_type=CONTENT_TYPE_LATEST)
