"""Trading an API key for a cookie."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from fuzzylot_service.access import COOKIE, SESSION_SECONDS, refuse_other_sites
from fuzzylot_service.bodies import sign_in_fields
from fuzzylot_service.context import JOB_ID
from fuzzylot_service.pages.rendering import page

router = APIRouter()


def _own_page(path: str) -> str:
    return path if path.startswith("/jobs/") and JOB_ID.fullmatch(path.removeprefix("/jobs/")) else "/"


@router.get("/sign-in")
async def ask_for_key(request: Request, next: str = "/") -> Response:
    if not request.app.state.access.has_keys:
        return RedirectResponse("/", 303)
    return page(request, "sign_in.html", next=_own_page(next))


@router.post("/sign-in")
async def sign_in(request: Request) -> Response:
    refuse_other_sites(request)
    fields = await sign_in_fields(request)
    destination = _own_page(fields.get("next", "/"))
    session = request.app.state.access.session_for(fields.get("key", "").strip())
    if session is None:
        return page(request, "sign_in.html", 401, next=destination, refused=True)
    response = RedirectResponse(destination, 303)
    response.set_cookie(
        COOKIE, session, SESSION_SECONDS, secure=request.url.scheme == "https", httponly=True, samesite="lax"
    )
    return response


@router.post("/sign-out")
async def sign_out() -> Response:
    response = RedirectResponse("/sign-in", 303)
    response.delete_cookie(COOKIE)
    return response
