"""What a server lets in: the names that it goes by, other sites, and tokens."""

import ipaddress
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

from graphlode.api.access.proxy import root_path
from graphlode.api.access.roles import STRANGER, Caller
from graphlode.api.access.sessions import Sessions
from graphlode.api.access.tokens import Tokens, hashed, new_secret
from graphlode.graphdb.base.errors import UsageError

_OWNER = Caller("admin")
_OWN_PATHS = ("/api/", "/docs/", "/graphs/", "/metrics/", "/static/")


class Access:
    """The rules of one server.

    Args:
        home: The folder that holds its tokens.
        host: The address that it listens on.
        token: A token without a name, which may do everything.
        names: Further host names that it goes by.
        origins: The sites whose pages may call it.
        root: The sub-path under which a proxy serves it.
    """

    def __init__(
        self,
        home: Path,
        host: str = "127.0.0.1",
        token: str | None = None,
        names: Iterable[str] = (),
        origins: Iterable[str] = (),
        root: str = "",
    ) -> None:
        if (path := root_path(root)) is None or f"{path}/".startswith(_OWN_PATHS):
            raise UsageError(
                f"GRAPHLODE_ROOT_PATH takes a path of its own, such as /graphlode, unlike {root!r}."
            )
        self.root = path
        self.is_public = not is_loopback(host)
        self.origins = [_origin(text) for text in origins]
        self.tokens, self.sessions = Tokens(home), Sessions(home)
        # The local plugin reads this from a private file, so it keeps working when tokens come and go.
        self.plugin_token = new_secret()
        self._names = {host.lower(), *names}
        self._has_token = bool(token)
        self._unnamed = {hashed(secret) for secret in (token, self.plugin_token) if secret}
        if self.is_public and not (token or self.tokens.all()):
            raise UsageError(
                f"Others can reach {host}: first run `graphlode token create`, "
                "or set GRAPHLODE_TOKEN to a long secret."
            )

    @classmethod
    def from_environment(cls, home: Path, host: str) -> "Access":
        names, origins = _listed("GRAPHLODE_ALLOWED_HOSTS"), _listed("GRAPHLODE_CORS_ORIGINS")
        root = os.environ.get("GRAPHLODE_ROOT_PATH", "")
        return cls(home, host, os.environ.get("GRAPHLODE_TOKEN"), names, origins, root)

    @property
    def asks_for_token(self) -> bool:
        return self._has_token or self.is_public or self.tokens.in_use

    def knows(self, host: str) -> bool:
        """Another site can point a name of its own at us, so names must be listed; addresses need not."""
        return host in self._names or is_loopback(host) or (self.is_public and _address(host) is not None)

    def identify(self, token: str | None, session: str | None = None, *, local: bool = True) -> Caller:
        """Who a request is from. A token that it carries counts before its session.

        Only a `local` request, which no proxy has passed on, can do without a token.
        """
        if local and not self.asks_for_token:
            return _OWNER
        if token is not None:
            return self._holder(hashed(token))
        caller = self._holder(self.sessions.token_of(session) or "") if session else STRANGER
        return replace(caller, signed_in=caller.may("reader"))

    def _holder(self, token_hash: str) -> Caller:
        if token_hash in self._unnamed:
            return _OWNER
        found = self.tokens.find(token_hash)
        return Caller(found.role, found.name) if found else STRANGER


def _listed(variable: str) -> list[str]:
    return os.environ.get(variable, "").lower().replace(",", " ").split()


def _origin(text: str) -> str:
    """As a browser sends it: without a path or the scheme's own port."""
    try:
        parts = urlsplit(text.removesuffix("/"))
        whole = parts.scheme and parts.hostname and not (parts.path or parts.query or parts.fragment)
        default_port = parts.port and (parts.scheme, parts.port) in (("http", 80), ("https", 443))
    except ValueError:
        whole = False
    if not whole or "*" in text or "@" in text:
        raise UsageError(
            f"GRAPHLODE_CORS_ORIGINS lists whole origins, such as https://app.example.org, unlike {text!r}."
        )
    return f"{parts.scheme}://{parts.netloc.rpartition(':')[0] if default_port else parts.netloc}"


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    return host == "localhost" or getattr(_address(host), "is_loopback", False)
