"""Asking an endpoint: one request at a time, and never taking a part of an answer for the whole."""

import json
import re
import time
from datetime import UTC, datetime
from email.message import Message
from email.utils import parsedate_to_datetime
from http.client import HTTPException, IncompleteRead
from importlib.metadata import version
from typing import NamedTuple
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit

from SPARQLWrapper import GET, JSON, POST, SELECT, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import SPARQLWrapperException

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import InputError, UnavailableError, UsageError
from graphlode.loaders.rdf.names import RDF, XSD

ATTEMPTS = 6
FIRST_PAUSE = 1.0
MAX_PAUSE = 900.0
MAX_ANSWER_BYTES = 128 << 20
_MAX_GET_BYTES = 1500
_PROBE = "SELECT (1 AS ?one) WHERE {}"

# A server that is busy says so at once. One that takes this long to say so has given up on the query.
SLOW_REFUSAL = 10.0
_TIMED_OUT = re.compile(r"(?i)timed?[ -]?out|time limit|query (was )?cancell?ed")


class Term(NamedTuple):
    """An IRI, a blank node as `_:label`, or a literal, which alone has a datatype."""

    value: str
    datatype: str | None = None
    language: str | None = None


Row = dict[str, Term]


class Answer(NamedTuple):
    """`cut` says that the endpoint stopped at its limit on rows. The rows that it gave are the first."""

    rows: list[Row]
    cut: bool


class IncompleteError(UnavailableError):
    """The endpoint gave up on a query. What it sent may be any part of the answer: ask for less."""


class _BusyError(Exception):
    def __init__(self, cause: str, pause: float | None = None) -> None:
        super().__init__(cause)
        self.pause = pause


class Endpoint:
    def __init__(self, url: str, contact: str | None, timeout: int, control: Control) -> None:
        if not re.fullmatch(r"https?://[^/@\s]+(/[!-~]*)?", url, re.ASCII) or not _has_host(url):
            raise UsageError(
                "An endpoint is an http:// or https:// address without a password. "
                "For files, use `graphlode load rdf`."
            )
        self.url = url
        self._control = control
        agent = f"graphlode/{version('graphlode')} ({contact or 'a pattern-mining server for Neo4j'})"
        self._client = SPARQLWrapper(url, agent=agent, returnFormat=JSON)
        self._client.setOnlyConneg(True)
        self._client.setTimeout(timeout)
        self._redirects_known = False

    def ask(self, query: str) -> Answer:
        """The answer to a SELECT. While the endpoint is busy, it waits as long as it is told to."""
        if not self._redirects_known and len(query.encode()) > _MAX_GET_BYTES:
            self.ask(_PROBE)
        attempt = 0
        while True:
            self._control.check()
            try:
                return self._request(query)
            except _BusyError as busy:
                pause = FIRST_PAUSE * 2**attempt if busy.pause is None else busy.pause
                attempt += 1
                if pause > MAX_PAUSE:
                    raise UnavailableError(
                        f"{self.url} {busy}, and asks for a pause of {pause:,.0f} s."
                    ) from None
                if attempt == ATTEMPTS:
                    raise UnavailableError(
                        f"{self.url} {busy}, {ATTEMPTS} times in a row: try later."
                    ) from None
                self._control.say(f"{self.url} {busy}: waiting {pause:.0f} s.")
                self._wait(pause)

    def _request(self, query: str) -> Answer:
        self._client.setQuery(query)
        # SPARQLWrapper guesses the type from the text, and would send some queries as updates.
        self._client.queryType = SELECT
        self._client.setMethod(GET if len(query.encode()) <= _MAX_GET_BYTES else POST)
        asked = time.monotonic()
        try:
            with self._client.query().response as response:
                body = response.read(MAX_ANSWER_BYTES + 1)
        except SPARQLWrapperException as error:
            refusal = error.__context__
            raise self._refused(
                getattr(refusal, "code", 500), Message(), str(error).rpartition("Response:")[2]
            ) from None
        except HTTPError as error:
            with error:
                slow = time.monotonic() - asked > SLOW_REFUSAL
                raise self._refused(error.code, error.headers, _explanation(error), slow) from None
        except URLError as error:
            raise UnavailableError(f"Cannot reach {self.url}: {error.reason}.") from None
        except (TimeoutError, IncompleteRead):
            raise IncompleteError(f"{self.url} did not finish an answer in time") from None
        except (OSError, HTTPException):
            raise _BusyError("broke the connection") from None
        headers = response.headers
        if response.status == 206 or "X-SPARQL-Anytime" in headers or headers["X-SQL-State"] == "S1TAT":
            raise IncompleteError(f"{self.url} ran out of time and sent a part of an answer")
        if len(body) > MAX_ANSWER_BYTES:
            raise IncompleteError(f"{self.url} sent an answer of over {MAX_ANSWER_BYTES >> 20} MB")
        rows = self._rows(body)
        self._follow(response.url)
        return Answer(rows, "X-SPARQL-MaxRows" in headers)

    def _follow(self, final_url: str) -> None:
        """Keep to where a redirect led, since a POST would lose its query on the way."""
        self._redirects_known = True
        own_parameters = urlsplit(self.url).query
        self._client.endpoint = urlsplit(final_url)._replace(query=own_parameters).geturl()

    def _refused(self, status: int, headers: Message, text: str, slow: bool = False) -> Exception:
        said = f": {excerpt}" if (excerpt := _excerpt(text)) else ""
        # Fuseki answers a query that ran out of time with 503, and QLever with 429.
        if status in (429, 503) and "Retry-After" not in headers and (slow or _TIMED_OUT.search(excerpt)):
            return IncompleteError(f"{self.url} ran out of time (status {status}){said}")
        if status in (429, 502, 503):
            return _BusyError(f"is busy (status {status})", _seconds(headers["Retry-After"]))
        if status in (408, 413, 414, 500, 504):
            return IncompleteError(f"{self.url} failed with status {status}{said}")
        if status in (401, 403):
            return InputError(
                f"{self.url} refuses us (status {status}). It may want a login, "
                "or an address to reach you at, which --contact gives."
            )
        if status == 400:
            return InputError(f"{self.url} rejects the query{said}.")
        return InputError(f"{self.url} answers with status {status}: is it a SPARQL endpoint?")

    def _rows(self, body: bytes) -> list[Row]:
        if not re.match(rb"(\xef\xbb\xbf)?\s*\{", body):
            raise _BusyError(
                f"sent a page in place of SPARQL results ({_excerpt(body[:20_000].decode(errors='replace'))})"
            )
        try:
            bindings = json.loads(body.decode("utf-8-sig", "surrogateescape"), strict=False)["results"][
                "bindings"
            ]
            return [{name: _term(term) for name, term in row.items()} for row in bindings]
        except (ValueError, RecursionError):
            raise IncompleteError(f"{self.url} broke off in the middle of an answer") from None
        except (LookupError, TypeError, AttributeError):
            raise InputError(f"{self.url} sent JSON that is not SPARQL results: is it an endpoint?") from None

    def _wait(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            self._control.check()
            time.sleep(min(left, 0.1))


def _explanation(error: HTTPError) -> str:
    try:
        text = error.read(1 << 20).decode(errors="replace")
    except (OSError, HTTPException):
        return ""
    # QLever's JSON also holds the query, whose words say nothing of the cause.
    return found[1] if (found := re.search(r'"exception"\s*:\s*"((?:[^"\\]|\\.)*+)"', text)) else text


def _term(term: dict[str, str]) -> Term:
    kind, value = term["type"], str(term["value"])
    if kind in ("literal", "typed-literal"):
        language = term.get("xml:lang", "").lower() or None
        return Term(value, f"{RDF}langString" if language else term.get("datatype", f"{XSD}string"), language)
    return Term(f"_:{value}" if kind == "bnode" else value)


def _has_host(url: str) -> bool:
    try:
        return bool(urlsplit(url).hostname) and urlsplit(url).port != 0
    except ValueError:
        return False


def _seconds(retry_after: str | None) -> float | None:
    """Retry-After holds a number of seconds, or a date."""
    if retry_after and re.fullmatch(r"[0-9]+(\.[0-9]*)?", retry_after.strip()):
        return float(retry_after)
    try:
        return max((parsedate_to_datetime(retry_after or "") - datetime.now(UTC)).total_seconds(), 0) + 1
    except (ValueError, TypeError):
        return None


def _excerpt(text: str) -> str:
    text = re.sub(
        r"(?is)<(style|script)\b.*?</\1>|</?[a-z!][^>:]*>|\\[nrt]|^\s*b['\"]|['\"]$", " ", text[:20_000]
    )
    return "".join(filter(str.isprintable, " ".join(text.split())))[:200]
