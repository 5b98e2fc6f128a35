"""Who is asking: an API key, a signed-in browser, or anyone when the service has no keys."""

import hashlib
import hmac
import ipaddress
import time

from starlette.requests import HTTPConnection

from fuzzylot_jobs.settings import Settings
from fuzzylot_service.problems import ProblemError

COOKIE = "fuzzylot_session"
SESSION_SECONDS = 12 * 3600
ANONYMOUS = ""


def _signed(key: str, expiry: str) -> str:
    return f"{expiry}.{hmac.new(key.encode(), f'fuzzylot session {expiry}'.encode(), hashlib.sha256).hexdigest()}"


def _same(given: str, wanted: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), wanted.encode())


class Access:
    def __init__(self, settings: Settings) -> None:
        self._owners = settings.owners_by_key
        self._hosts = {host.strip().lower() for host in settings.allowed_hosts.split(",")}
        self.has_keys = bool(self._owners)

    def owner_of(self, request: HTTPConnection) -> str:
        if not self.has_keys:
            self._check_host(request)
            refuse_other_sites(request)
            return ANONYMOUS
        scheme, _, key = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            owner = self._owner_with(key.strip())
        else:
            refuse_other_sites(request)
            owner = self._signed_in(request.cookies.get(COOKIE, ""))
        if owner is None:
            detail = 'Send a valid API key as "Authorization: Bearer KEY", or sign in again.'
            raise ProblemError(401, "unauthorized", detail, headers={"WWW-Authenticate": "Bearer"})
        return owner

    def session_for(self, key: str) -> str | None:
        """A cookie signed by the key. It does not hold the key, needs no storage, and ends when the key is removed."""
        return _signed(key, str(int(time.time()) + SESSION_SECONDS)) if self._owner_with(key) else None

    def _owner_with(self, given: str) -> str | None:
        return next((owner for key, owner in self._owners.items() if _same(given, key)), None)

    def _signed_in(self, cookie: str) -> str | None:
        expiry = cookie.partition(".")[0]
        owner = next((owner for key, owner in self._owners.items() if _same(cookie, _signed(key, expiry))), None)
        return owner if owner and int(expiry) > time.time() else None

    def _check_host(self, request: HTTPConnection) -> None:
        """Another site can point its own name at this machine, and so pass for the same origin."""
        host = request.headers.get("host", "").lower()
        name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
        if "." not in name or name.endswith(".localhost") or self._hosts & {name, "*"}:
            return
        try:
            ipaddress.ip_address(name)
        except ValueError:
            detail = "Without API keys the service answers under a domain name only if FUZZYLOT_ALLOWED_HOSTS lists it."
            raise ProblemError(403, "unknown_host", detail) from None


def refuse_other_sites(request: HTTPConnection) -> None:
    """A browser says which page made a request. Another site may only link to ours."""
    headers = request.headers
    site, origin = headers.get("sec-fetch-site"), headers.get("origin")
    if site is None:
        allowed = origin is None or origin.partition("://")[2].lower() == headers.get("host", "").lower()
    else:
        followed_link = request.scope["method"] == "GET" and headers.get("sec-fetch-dest") == "document"
        allowed = site in ("same-origin", "none") or followed_link
    if not allowed:
        raise ProblemError(403, "cross_origin", "A page on another site may not use this service.")
