"""The settings that come from the environment."""

import os
from dataclasses import dataclass, field
from pathlib import Path

import platformdirs

from graphlode.graphdb.base.errors import UsageError


@dataclass(frozen=True)
class Address:
    """Where a Neo4j database is, and how to log in. An empty `database` is the user's home database."""

    uri: str
    username: str = "neo4j"
    password: str = field(default="", repr=False)
    database: str = "neo4j"

    @property
    def routed(self) -> bool:
        """Whether the driver chooses among the members of a cluster, as it does for `neo4j://`."""
        return self.uri.lower().startswith("neo4j")


def own_server() -> Address | None:
    """The user's own server, if the environment names one."""
    if not (uri := os.environ.get("NEO4J_URI")):
        return None
    return Address(
        uri,
        os.environ.get("NEO4J_USERNAME") or "neo4j",
        os.environ.get("NEO4J_PASSWORD", ""),
        os.environ.get("NEO4J_DATABASE", ""),
    )


def home_folder() -> Path:
    """Where the local server keeps its data."""
    return _folder(os.environ.get("GRAPHLODE_HOME") or platformdirs.user_data_dir("graphlode", False))


def cache_folder() -> Path:
    """Where fetched jars and compiled kernels are kept; all homes share it."""
    return _folder(os.environ.get("GRAPHLODE_CACHE") or platformdirs.user_cache_dir("graphlode", False))


def pulls_folder(home: Path | None = None) -> Path:
    """Where pulled graphs are kept for the next run."""
    return (home or home_folder()) / "pulls"


def pull_cache_bytes() -> int:
    """How much disk they may take."""
    text = os.environ.get("GRAPHLODE_PULL_CACHE_GB") or "4"
    try:
        if float(text) >= 0:
            return int(float(text) * 2**30)
    except (ValueError, OverflowError):
        pass
    raise UsageError(f"GRAPHLODE_PULL_CACHE_GB should be a number of gigabytes, or 0, not {text!r}.")


def maven_mirror() -> str | None:
    return os.environ.get("GRAPHLODE_MAVEN_MIRROR", "").rstrip("/") or None


def _folder(path: str) -> Path:
    return Path(path).expanduser().resolve()
