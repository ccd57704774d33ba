"""Files of tweets to batches."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import PurePath

import polars as pl

from graphlode.graphdb.base.wording import counted
from graphlode.graphdb.model.batches import Batch
from graphlode.graphdb.model.dates import Dates
from graphlode.loaders.files.documents import is_json, read_documents
from graphlode.loaders.files.numbers import Numbers
from graphlode.loaders.files.sources import Source, find_sources, read_each
from graphlode.loaders.files.tables import Table
from graphlode.loaders.files.text import text_head
from graphlode.loaders.report import Report
from graphlode.loaders.twitter import TwitterOptions
from graphlode.loaders.twitter.exports import (
    is_person_header,
    is_tweet_header,
    read_people,
    read_tweets,
    with_values,
)
from graphlode.loaders.twitter.graph import TweetGraph
from graphlode.loaders.twitter.long_posts import LongPosts
from graphlode.loaders.twitter.payloads import Json, NoTweetError, Tweet, tweets_in

CHUNK_TWEETS = 25_000

_LONG_POSTS = re.compile(r"note-tweet(-part\d+)?\.js")
_ARCHIVED_TWEETS = re.compile(r"tweets?(-part\d+)?\.js")


def read(paths: Sequence[str], options: TwitterOptions, report: Report) -> Iterator[Batch]:
    graph = TweetGraph(report)
    sources = find_sources(paths)
    owners = {_folder(x): _owner(x, options, report) for x in sources if x.name == "account.js"}
    long_posts: dict[PurePath, LongPosts] = defaultdict(LongPosts)
    for source in sources:
        if _LONG_POSTS.fullmatch(source.name):
            _read_long_posts(source, long_posts[_folder(source)], options, report)
    sources = [source for source in sources if not _LONG_POSTS.fullmatch(source.name)]

    def tweets(source: Source) -> Iterator[pl.DataFrame]:
        if is_json(head := text_head(source, options.encoding)):
            folder = _folder(source)
            yield from _json_tweets(source, head, owners.get(folder, {}), long_posts[folder], options, report)
            return
        table = Table(source, report, options.encoding, lambda x: is_tweet_header(x) or is_person_header(x))
        if is_person_header(table.first):
            report.note(f"{source} has no column of texts, and was read as a table of people.")
            for people in read_people(table, options, report):
                graph.people.meet(people)
        else:
            yield from read_tweets(table, options, report)

    for table in read_each(_less_archive_extras(sources, list(owners), report), tweets, report):
        yield from graph.add(table)
    if unused := sum(posts.unused for posts in long_posts.values()):
        report.note(f"No tweet was found for {counted(unused, 'long text')} in note-tweet.js.")
    yield from graph.finish()


def _folder(source: Source) -> PurePath:
    return PurePath(str(source)).parent


def _less_archive_extras(sources: list[Source], folders: list[PurePath], report: Report) -> list[Source]:
    """Around and in its folder `data`, an archive also holds private messages, pictures and a web page."""
    roots = [folder.parent if folder.name == "data" else folder for folder in folders]

    def is_extra(source: Source) -> bool:
        inside = not source.named and any(_folder(source).is_relative_to(root) for root in roots)
        return inside and not _ARCHIVED_TWEETS.fullmatch(source.name)

    others = [source for source in sources if source.name != "account.js"]
    if extras := sum(map(is_extra, others)):
        report.note(
            f"Of the account's archive only the tweets were read, and {extras:,} other files left out."
        )
    return [source for source in others if not is_extra(source)]


def _owner(source: Source, options: TwitterOptions, report: Report) -> Json:
    for line, item in read_documents(source, text_head(source, options.encoding), options.encoding, report):
        match item:
            case {"account": {"accountId": str(number), "username": str(handle)} as account}:
                return {"id": number, "username": handle, "name": account.get("accountDisplayName")}
        report.skip(str(source), line, "no account")
    return {}


def _read_long_posts(source: Source, posts: LongPosts, options: TwitterOptions, report: Report) -> None:
    for line, item in read_documents(source, text_head(source, options.encoding), options.encoding, report):
        if not posts.add(item):
            report.skip(str(source), line, "no long post")


def _json_tweets(
    source: Source, head: str, owner: Json, long_posts: LongPosts, options: TwitterOptions, report: Report
) -> Iterator[pl.DataFrame]:
    def tweets() -> Iterator[Tweet]:
        for line, document in read_documents(source, head, options.encoding, report):
            try:
                yield from list(map(long_posts.completed, tweets_in(document, owner)))
            except NoTweetError as error:
                report.skip(str(source), line, str(error))
            except (AttributeError, KeyError, TypeError, RecursionError):
                report.skip(str(source), line, "JSON that has not the shape of a tweet")

    rows, numbers, dates = tweets(), Numbers(source, report, "point"), Dates(source, options.dates)
    while chunk := list(islice(rows, CHUNK_TWEETS)):
        table = pl.DataFrame(chunk, dict.fromkeys(Tweet._fields, pl.String), orient="row")
        yield with_values(table, numbers, dates, source, report)
