"""The driver's errors, turned into ours."""

import ssl
from collections.abc import Iterator
from contextlib import contextmanager

from neo4j import exceptions

from graphlode.graphdb.base.errors import (
    DatabaseError,
    GraphlodeError,
    InputError,
    TransactionTooLargeError,
    UnavailableError,
)
from graphlode.graphdb.base.settings import Address

Failure = exceptions.Neo4jError | exceptions.DriverError
FAILURES = (exceptions.Neo4jError, exceptions.DriverError)

# The driver reports a bad port or an unknown host name as a `ValueError` that begins in one of these ways.
_BAD_ADDRESS = ("Failed to DNS resolve", "Cannot resolve address", "Port ", "Unknown port", "Invalid IPv6")


class NoAnswerError(UnavailableError):
    """Neo4j neither answers nor refuses the connection."""

    def __init__(self, address: Address) -> None:
        super().__init__(
            f"Neo4j at {address.uri} gives no answer: it may be frozen or overloaded, so check its process, "
            "and any firewall on the way."
        )


@contextmanager
def translated(address: Address, *, writing: bool = False) -> Iterator[None]:
    """Raise our errors for the driver's. `writing` marks a write with a time limit of ours."""
    try:
        yield
    except FAILURES as error:
        raise _explain(error, address, writing) from error
    except UnicodeEncodeError as error:
        bad = error.object[error.start : error.end]
        raise InputError(f"Neo4j takes only valid Unicode, and {bad!r} is half of a character.") from error
    except ValueError as error:
        if not str(error).startswith(_BAD_ADDRESS):
            raise
        raise _unreachable(address) from error


def code_of(error: Failure) -> str:
    """The last part of Neo4j's status code, such as `DeadlockDetected`. The driver's own errors have none."""
    return (getattr(error, "code", None) or "").rpartition(".")[2]


def is_too_large(error: Failure) -> bool:
    return "Memory" in code_of(error)


def is_silence(error: BaseException) -> bool:
    """Whether the driver gave up waiting. Its class for a deadline that has passed is private."""
    waits = (exceptions.ConnectionAcquisitionTimeoutError, TimeoutError)
    return any(isinstance(x, waits) or "DeadlineExceeded" in type(x).__name__ for x in _causes(error))


def _causes(error: BaseException) -> Iterator[BaseException]:
    """The error and all that led to it. The driver groups those of a host's several addresses."""
    yield error
    for cause in (*getattr(error, "exceptions", ()), *filter(None, [error.__cause__])):
        yield from _causes(cause)


def _unconnected(error: Failure, address: Address) -> GraphlodeError:
    for cause in _causes(error):
        if isinstance(cause, ssl.SSLCertVerificationError):
            return UnavailableError(
                f"The certificate of Neo4j at {address.uri} is not trusted "
                f"({cause.verify_message.rstrip('.')}): "
                "name its issuer's certificate in SSL_CERT_FILE, or write +ssc in place of +s in NEO4J_URI "
                "to accept any."
            )
        if isinstance(cause, ssl.SSLError):
            return UnavailableError(
                f"Neo4j at {address.uri} did not agree on encryption: if it has none, leave +s or +ssc out "
                "of NEO4J_URI."
            )
    return NoAnswerError(address) if is_silence(error) else _unreachable(address)


def _unreachable(address: Address) -> UnavailableError:
    return UnavailableError(f"Cannot reach Neo4j at {address.uri}: start it, or check NEO4J_URI.")


def _explain(error: Failure, address: Address, writing: bool) -> GraphlodeError:
    code, message = code_of(error), _message(error)
    name = repr(address.database) if address.database else f"for {address.username!r}"
    if isinstance(error, exceptions.AuthError) or code == "AuthenticationRateLimit":
        return DatabaseError(
            f"Neo4j at {address.uri} refused the password of {address.username!r}: "
            "check NEO4J_USERNAME and NEO4J_PASSWORD."
        )
    if isinstance(error, exceptions.ConfigurationError):
        return DatabaseError(f"NEO4J_URI should look like bolt://host:7687: {message}")
    if isinstance(error, exceptions.IncompleteCommit):
        return UnavailableError(
            f"The connection to Neo4j at {address.uri} broke during a commit, which may have been stored."
        )
    if isinstance(error.__cause__, exceptions.WriteServiceUnavailable):
        return UnavailableError(f"The cluster at {address.uri} has no leader that takes writes: try again.")
    if isinstance(error, exceptions.BrokenRecordError):
        return DatabaseError(
            "The answer has a value that Python cannot hold, such as a date outside the years 1 to 9999: "
            "return it with toString()."
        )
    if isinstance(error, exceptions.DriverError):
        return _unconnected(error, address)
    if isinstance(error, exceptions.DatabaseUnavailable):
        return UnavailableError(
            f"Neo4j at {address.uri} runs, but its database {name} is offline: "
            "`graphlode db status` tells why."
        )
    if isinstance(error, exceptions.NotALeader) and not address.routed:
        return DatabaseError(
            f"Neo4j at {address.uri} is not its cluster's leader, and cannot write: "
            "begin NEO4J_URI with neo4j:// or neo4j+s://, which finds the leader."
        )
    if code == "DatabaseNotFound":
        return DatabaseError(f"Neo4j has no database {name}: check NEO4J_DATABASE.")
    if is_too_large(error):
        return TransactionTooLargeError(
            f"Neo4j undid a transaction that needed more memory than it allows: {message.rstrip('.')}. "
            "Ask for less at once, or raise that limit."
        )
    if "TransactionTimedOut" in code or code == "LockClientStopped":
        return UnavailableError(
            "A write timed out and was undone: another transaction may hold its locks."
            if writing
            else "Neo4j ended a query that took too long: ask for less, or raise its db.transaction.timeout."
        )
    if isinstance(error, exceptions.TransientError):
        return UnavailableError(f"Neo4j could not finish, try again: {message}")
    return DatabaseError(f"Neo4j refused the query: {message}")


def _message(error: Failure) -> str:
    """All that the server said, less the copy of the query that it marks a mistake in."""
    lines = [line.strip() for line in (getattr(error, "message", None) or str(error)).strip().splitlines()]
    if len(lines) > 2 and lines[-1] == "^":
        del lines[-2:]
    return " ".join(lines)
