"""The checks in front of every route: the Host header, the token, its role, cross-site writes and size."""

import base64
from collections.abc import Callable, Collection
from urllib.parse import urlsplit

from fastapi import Request, Response
from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.requests import cookie_parser
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from graphlode.api.access.policy import Access, is_loopback
from graphlode.api.access.proxy import ROOT, is_forwarded, is_own_origin, root_path
from graphlode.api.access.roles import CALLER, READING_METHODS, STRANGER, current_caller, declared_rule
from graphlode.api.problems import problem
from graphlode.graphdb.base.errors import UnavailableError
from graphlode.graphdb.plugin.link import DATABASE_HEADER, check_calling_database
from graphlode.graphdb.pull.named_graph import MINED_ONLY

MAX_BODY_BYTES = 2**20
# A batch may hold ten thousand verdicts with notes, and a call from Cypher may list a million nodes.
MAX_BATCH_BYTES = 2**24
MAX_CALL_BYTES = 2**26
BEARER_CHALLENGE = {"WWW-Authenticate": 'Bearer realm="graphlode"'}
CONTENT_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)

_TOO_LARGE = "A request's body may have at most {:,} bytes."
_NO_TOKEN = "Send `Authorization: Bearer …` with a token of `graphlode token create`, or GRAPHLODE_TOKEN."
_NO_TOKENS_YET = (
    "A request through a proxy needs a token, and this server has none: run `graphlode token create` there."
)
_HEADERS = {
    b"content-security-policy": CONTENT_POLICY.encode(),
    b"x-content-type-options": b"nosniff",
    b"referrer-policy": b"same-origin",
}


async def check_caller(request: Request) -> None:
    """A dependency of every route, which checks the role, and for a call from Cypher its database.

    A route that writes and has declared no rule is for admins alone.
    """
    rule = declared_rule(request.scope["endpoint"], request.method) or "admin"
    if not (caller := current_caller()).may(rule):
        if caller == STRANGER:
            raise HTTPException(401, _NO_TOKEN, BEARER_CHALLENGE)
        raise HTTPException(403, f"This needs the role {rule}, but {caller.name!r} is a {caller.role}.")
    if (calling := request.headers.get(DATABASE_HEADER)) and "graph" in request.path_params:
        await run_in_threadpool(check_calling_database, request.app.state.services.database, calling)


class Guard:
    """ASGI middleware that learns who is asking, and turns strangers away before their request is read.

    Args:
        open_paths: What needs no token, besides the files under /static.
        sign_in: Makes the page that a browser gets in place of the one that it asked for.
    """

    def __init__(
        self, app: ASGIApp, access: Access, open_paths: Collection[str], sign_in: Callable[[], Response]
    ) -> None:
        self._app = app
        self._access = access
        self._open_paths = open_paths
        self._sign_in = sign_in

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        headers = Headers(scope=scope)
        root = self._access.root
        if root and f"{scope['path']}/".startswith(f"{root}/"):  # Some proxies leave it in.
            scope["path"] = scope["path"].removeprefix(root) or "/"
        ROOT.set(root or root_path(headers.get("x-forwarded-prefix", "")) or "")
        refusal = self._refusal(scope, headers)
        limit, received = _body_limit(scope["path"], headers), 0
        length = headers.get("content-length", "")
        if refusal is None and length.isdecimal() and int(length) > limit:
            refusal = problem(413, _TOO_LARGE.format(limit))

        async def bounded() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > limit:
                raise HTTPException(413, _TOO_LARGE.format(limit))
            return message

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                own = dict(message["headers"])
                message["headers"] = [*message["headers"], *(h for h in _HEADERS.items() if h[0] not in own)]
            await send(message)

        await (refusal or self._app)(scope, bounded, with_headers)

    def _refusal(self, scope: Scope, headers: Headers) -> Response | None:
        path, host = scope["path"], headers.get("host", "").lower()
        CALLER.set(STRANGER)
        if not self._access.knows(_host_name(host)):
            return problem(400, "This server does not go by that Host; GRAPHLODE_ALLOWED_HOSTS adds names.")
        session = cookie_parser(headers.get("cookie", "")).get(self._access.sessions.cookie)
        try:
            token = _token(headers.get("authorization", ""))
            CALLER.set(self._access.identify(token, session, local=is_local(scope)))
        except UnavailableError as error:
            return problem(503, str(error))
        MINED_ONLY.set(not current_caller().may("admin"))
        if not (current_caller().may("reader") or path in self._open_paths or path.startswith("/static/")):
            return self._challenge(path, headers, session)
        if scope["method"] not in READING_METHODS and self._is_foreign(headers):
            return problem(403, "Pages of other sites may not write here; GRAPHLODE_CORS_ORIGINS adds sites.")
        return None

    def _challenge(self, path: str, headers: Headers, session: str | None) -> Response:
        if not self._access.asks_for_token:
            return problem(401, _NO_TOKENS_YET, BEARER_CHALLENGE)
        if "text/html" in headers.get("accept", "") and not path.startswith("/api/"):
            page = self._sign_in()
            page.status_code = 401
            page.headers.update(BEARER_CHALLENGE)
            return page
        # Asked for a password, a browser would open a dialog of its own, from which nobody can sign out.
        is_browser = session or "sec-fetch-site" in headers or "referer" in headers
        detail = "This token is unknown, or was revoked." if "authorization" in headers else _NO_TOKEN
        challenge = BEARER_CHALLENGE if is_browser else {"WWW-Authenticate": 'Basic realm="graphlode"'}
        return problem(401, "Your sign-in has ended: reload the page." if session else detail, challenge)

    def _is_foreign(self, headers: Headers) -> bool:
        """Only a browser sets Sec-Fetch-Site, and it knows the address that a proxy may hide from us."""
        origin, site = headers.get("origin", "").lower(), headers.get("sec-fetch-site")
        if origin in self._access.origins or site == "same-origin":
            return False
        return site not in (None, "none") or bool(origin and not is_own_origin(origin, headers))


def is_local(scope: Scope) -> bool:
    """Whether a request came straight from this machine. A proxy on it connects from loopback too."""
    headers = Headers(scope=scope)
    return is_loopback(_host_name(headers.get("host", ""))) and not is_forwarded(scope, headers)


def _body_limit(path: str, headers: Headers) -> int:
    caller = current_caller()
    if DATABASE_HEADER in headers and caller.may("admin"):
        return MAX_CALL_BYTES
    return MAX_BATCH_BYTES if path.endswith("/batch") and caller.may("curator") else MAX_BODY_BYTES


def _token(authorization: str) -> str | None:
    """A bearer token, or the password of HTTP's Basic scheme."""
    scheme, _, value = authorization.partition(" ")
    try:
        if scheme.lower() == "bearer":
            return value.strip().encode("latin-1").decode()
        return base64.b64decode(value).partition(b":")[2].decode() if scheme.lower() == "basic" else None
    except ValueError:
        return ""


def _host_name(header: str) -> str:
    try:
        return "" if "@" in header else urlsplit(f"//{header}").hostname or ""
    except ValueError:
        return ""
