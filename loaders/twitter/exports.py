"""Tables of tweets, and of their authors."""

import hashlib
from collections.abc import Iterator

import polars as pl

from graphlode.graphdb.model.dates import Dates
from graphlode.loaders.files.columns import column_names, find_roles, listed
from graphlode.loaders.files.numbers import Numbers, numeric_ids
from graphlode.loaders.files.sources import WrongFormatError
from graphlode.loaders.files.tables import LINE, Table
from graphlode.loaders.report import Report
from graphlode.loaders.twitter import TwitterOptions

_PERSON_ROLES = {
    "user_id": "userid useridstr authorid",
    "handle": "screenname userscreenname username authorusername handle user author",
    "display_name": "displayname userdisplayname authorname name",
}
_TWEET_ROLES = {
    "id": "idstr tweetid statusid id",
    "text": "fulltext text tweettext rawcontent content tweet",
    **_PERSON_ROLES,
    "created": "createdat datetime tweettime timestamp date created",
    "lang": "lang language tweetlanguage",
    "url": "url tweeturl permalink link",
    "retweet_count": "retweetcount retweetscount retweets publicmetricsretweetcount",
    "like_count": "likecount likescount favoritecount likes favorites publicmetricslikecount",
    "retweets": "retweetedstatusid retweetedtweetid retweettweetid referencedtweetsretweetedid",
    "replies_to": "inreplytostatusid inreplytotweetid replytostatusid referencedtweetsrepliedtoid",
    "quotes": "quotedstatusid quotedtweetid quotedtweettweetid referencedtweetsquotedid",
}
_TAKEN = ("graph", "name", "source", "target", *_TWEET_ROLES)
_ROUNDED = r"(?i)^[0-9][.,][0-9]+e\+?[0-9]+$"


def is_tweet_header(header: list[str]) -> bool:
    roles = find_roles(header, _TWEET_ROLES)
    return "text" in roles and len(roles) > 1


def is_person_header(header: list[str]) -> bool:
    return bool({"user_id", "handle"} & find_roles(header, _PERSON_ROLES).keys()) and not is_tweet_header(
        header
    )


def read_people(table: Table, options: TwitterOptions, report: Report) -> Iterator[pl.DataFrame]:
    roles = find_roles(table.first, _PERSON_ROLES | {"user_id": _PERSON_ROLES["user_id"] + " idstr id"})
    numbers = Numbers(table.source, report, options.decimal)
    for chunk in table.chunks(column_names(table.first, roles, _TAKEN)):
        chunk = _with_person(_typed(chunk, numbers))
        yield table.without(chunk, pl.coalesce("user_id", "handle").is_null(), "no user id or name").drop(
            LINE
        )


def read_tweets(table: Table, options: TwitterOptions, report: Report) -> Iterator[pl.DataFrame]:
    if not is_tweet_header(table.first):
        raise WrongFormatError(
            f"{table.source} has no columns for a tweet's text and its id or author, "
            f"only {listed(table.first)}. Name them text, id and user."
        )
    roles = find_roles(table.first, _TWEET_ROLES)
    names = column_names(table.first, roles, _TAKEN)

    def all_dates() -> Iterator[pl.Series]:
        chunks = table.chunks([name if name == "created" else None for name in names], quiet=True)
        return (chunk["created"] for chunk in chunks)

    numbers, dates = (
        Numbers(table.source, report, options.decimal),
        Dates(table.source, options.dates, all_dates),
    )
    for chunk in table.chunks(names):
        chunk = _with_person(_typed(table.complete(chunk, ["text"], "no text"), numbers))
        chunk = with_values(chunk, numbers, dates, table.source, report)
        yield _with_ids(chunk, table).drop(LINE)


def with_values(
    tweets: pl.DataFrame, numbers: Numbers, dates: Dates, where: object, report: Report
) -> pl.DataFrame:
    """Counts as numbers, and `created` as a time. One without an offset is taken for UTC."""
    counts = [numbers.floats(tweets[name]) for name in ("retweet_count", "like_count") if name in tweets]
    tweets = tweets.with_columns(count.cast(pl.Int64, strict=False) for count in counts)
    if "created" not in tweets:
        return tweets
    created = dates.read(tweets["created"], "UTC")
    if len(odd := tweets["created"].filter(created.is_null()).drop_nulls()):
        report.note(f"{where}: a time such as {odd[0]!r} is no date: left out.")
    return tweets.with_columns(created.dt.replace_time_zone("UTC"))


def _typed(chunk: pl.DataFrame, numbers: Numbers) -> pl.DataFrame:
    others = chunk.drop(*_TWEET_ROLES, LINE, strict=False)
    numbers.learn(others)
    ids = [name for name in ("id", "user_id", "handle", "retweets", "replies_to", "quotes") if name in chunk]
    return chunk.with_columns(*map(numbers.typed, others), *(numeric_ids(chunk[name]) for name in ids))


def _with_person(chunk: pl.DataFrame) -> pl.DataFrame:
    """A column called `user` may hold ids or handles."""
    if "user_id" not in chunk and "handle" in chunk:
        numeric = pl.col("handle").str.contains(f"^[0-9]+$|{_ROUNDED}")
        chunk = chunk.with_columns(
            user_id=pl.when(numeric).then("handle"), handle=pl.when(~numeric).then("handle")
        )
    chunk = chunk.with_columns(
        pl.lit(None, pl.String).alias(x) for x in ("user_id", "handle") if x not in chunk
    )
    exact = ~pl.col("user_id").str.contains(_ROUNDED) | pl.col("handle").is_null()
    return chunk.with_columns(pl.when(exact).then("user_id"), pl.col("handle").str.strip_prefix("@"))


def _with_ids(chunk: pl.DataFrame, table: Table) -> pl.DataFrame:
    """The id from its column or the link. A file that has neither gets ids made from the content."""
    from_link = (
        pl.col("url").str.extract(r"/status(?:es)?/([0-9]+)") if "url" in chunk else pl.lit(None, pl.String)
    )
    if "id" not in chunk:
        content = chunk.select(name for name in ("user_id", "handle", "created", "text") if name in chunk)
        digests = [
            hashlib.blake2b(repr(row).encode(), digest_size=10).hexdigest()
            for row in content.cast(pl.String).iter_rows()
        ]
        chunk = chunk.with_columns(id=pl.coalesce(from_link, pl.Series(digests, dtype=pl.String)))
    written = pl.col("id")
    chunk = chunk.with_columns(
        id=pl.coalesce(pl.when(~written.str.contains(_ROUNDED)).then(written), from_link, written)
    )
    rounded = pl.any_horizontal(pl.col("id", "user_id").str.contains(_ROUNDED))
    chunk = table.without(chunk, rounded, "a spreadsheet has rounded the id: import that column as text")
    return table.complete(chunk, ["id"], "no id")
