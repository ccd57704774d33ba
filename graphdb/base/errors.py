"""Expected failures. Each message is one line that names the cause and, where there is one, the remedy."""


class GraphlodeError(Exception):
    """Base of every failure that is not a bug.

    Examples:
        >>> try:
        ...     graphlode.dry_run("edges", "missing.csv")
        ... except graphlode.GraphlodeError as error:
        ...     print("missing.csv" in str(error))
        True
    """

    def __str__(self) -> str:
        return " ".join(super().__str__().splitlines())


class UsageError(GraphlodeError):
    """A parameter or option is unknown, missing or out of range.

    Examples:
        >>> graphlode.mine_files("concepts", graphlode.example_path(), top=-1)
        Traceback (most recent call last):
        UsageError: ...
    """


class InputError(GraphlodeError):
    """The data cannot be read, or does not suit what was asked of it.

    Examples:
        >>> graphlode.mine_files("topics", graphlode.example_path())  # Topics need classes.
        Traceback (most recent call last):
        InputError: ...
    """


class NotFoundError(GraphlodeError):
    """The named graph, run, pattern or node does not exist.

    Examples:
        >>> lode.runs("no such graph")
        Traceback (most recent call last):
        NotFoundError: ...
    """


class ConflictError(GraphlodeError):
    """The stored state forbids the request, or changed while it was served.

    Examples:
        >>> lode.review("accept", "animals", "Swan", "HAS", "feathers", expected="rejected")
        Traceback (most recent call last):
        ConflictError: ...
    """


class DatabaseError(GraphlodeError):
    """Neo4j refused a request; the same request would be refused again.

    Examples:
        >>> lode.query("no Cypher")
        Traceback (most recent call last):
        DatabaseError: ...
    """


class TransactionTooLargeError(DatabaseError):
    """Neo4j undid a transaction that needed more memory than it allows; a smaller one may work."""


class UnavailableError(GraphlodeError):
    """A server cannot be reached; trying again later may work.

    Examples:
        >>> graphlode.connect("bolt://127.0.0.1:no-port")
        Traceback (most recent call last):
        UnavailableError: ...
    """


class CancelledError(GraphlodeError):
    """The work was stopped on request.

    Examples:
        >>> control = graphlode.Control()
        >>> control.cancel()
        >>> graphlode.mine_files("concepts", graphlode.example_path(), control=control)
        Traceback (most recent call last):
        CancelledError: ...
    """
