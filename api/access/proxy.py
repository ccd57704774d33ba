"""What a reverse proxy changes about a request: where it comes from, its port, and its path."""

import re
from contextvars import ContextVar
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import Scope

# The path under which the visitor sees this server, such as "/graphlode", or nothing. The guard sets it.
ROOT = ContextVar("root", default="")

_ROOT_PATH = re.compile(r"(/[\w~-][\w.~-]*)*", re.ASCII)
_SIGNS = ("forwarded", "via", "x-real-ip", "x-original-forwarded-for", "cf-connecting-ip", "true-client-ip")


def is_forwarded(scope: Scope, headers: Headers) -> bool:
    """A proxy adds one of some headers. With no settings nginx adds none, but speaks HTTP/1.0."""
    marked = any(name in _SIGNS or name.startswith("x-forwarded-") for name in headers)
    return marked or scope.get("http_version") == "1.0"


def root_path(text: str) -> str | None:
    """A sub-path without its last slash, or None if the text is not a plain one."""
    path = text.strip().removesuffix("/")
    return path if _ROOT_PATH.fullmatch(path) else None


def is_own_origin(origin: str, headers: Headers) -> bool:
    """Whether a page is this server's own, going by the address that the visitor asked for."""
    forwarded = dict(re.findall(r'(\w+)="?([^";]+)', _first(headers, "forwarded")))
    host = forwarded.get("host") or _first(headers, "x-forwarded-host") or _first(headers, "host")
    try:
        page, asked = urlsplit(origin), urlsplit(f"//{host}")
        usual = {"http": 80, "https": 443}[page.scheme]
        # nginx's `$host` drops the port. On HTTPS, a browser's Sec-Fetch-Site tells ports apart.
        unknown = page.port if page.scheme == "https" else None
        port = asked.port or int(_first(headers, "x-forwarded-port") or unknown or usual)
        return (page.hostname, page.port or usual) == (asked.hostname, port)
    except (KeyError, ValueError):
        return False


def _first(headers: Headers, name: str) -> str:
    """Each further proxy appends its own value."""
    return headers.get(name, "").partition(",")[0].strip().lower()
