"""What the routes share: the backend, the caller's job, and JSON replies."""

import asyncio
import re
import time
from collections.abc import Mapping
from typing import Annotated, Any

import orjson
from fastapi import Path, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from fuzzylot.faults import Fault
from fuzzylot_jobs.backend import Backend
from fuzzylot_jobs.store.jobs import Job
from fuzzylot_jobs.store.tables import UNFINISHED
from fuzzylot_service.problems import bad_request, no_such_job

JobId = Annotated[str, Path(description="The job's id")]
Wait = Annotated[
    float, Query(ge=0, allow_inf_nan=False, description="Seconds to wait for the job to finish; at most 60 by default")
]
JOB_ID = re.compile("[0-9a-f]{32}")
_POLL_SECONDS = (0.001, 0.2)


def backend_of(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend


def own_job(request: Request, job_id: str) -> Job:
    """Another owner's job is as absent as one that never was."""
    job = backend_of(request).jobs.get(request.user, job_id) if JOB_ID.fullmatch(job_id) else None
    if job is None:
        raise no_such_job()
    return job


def check_wait(request: Request, seconds: float) -> None:
    if seconds > (most := backend_of(request).settings.max_wait_seconds):
        raise bad_request(Fault("/wait", f"is {seconds:g}, above the limit of {most:g} (FUZZYLOT_MAX_WAIT_SECONDS)"))


async def when_finished(request: Request, job: Job, seconds: float) -> Job:
    """The job once it has finished, or as it is after `seconds`. Waiting holds no thread and no connection."""
    started = time.monotonic()
    while job.status in UNFINISHED and (waited := time.monotonic() - started) < seconds:
        if request.app.state.closing():
            break
        await asyncio.sleep(min(max(waited / 20, _POLL_SECONDS[0]), _POLL_SECONDS[1], seconds - waited))
        job = await run_in_threadpool(own_job, request, job.id)
    return job


def json_reply(content: Any, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    return Response(orjson.dumps(content), status, headers, "application/json")
