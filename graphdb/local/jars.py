"""Fetching Maven artifacts, each checked against a committed SHA-256 sum."""

import hashlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from graphlode.graphdb.base import settings
from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import UnavailableError

SERVER_LIST = Path(__file__).with_name("server-jars.txt")
ATTEMPTS = 3
FIRST_PAUSE = 1.0
_BUSY = (429, 500, 502, 503, 504)


class Jar(NamedTuple):
    sha256: str
    group: str
    artifact: str
    version: str
    classifier: str = ""

    @property
    def path(self) -> Path:
        """Its place in the cache, which is laid out as a Maven repository."""
        name = "-".join(filter(None, (self.artifact, self.version, self.classifier))) + ".jar"
        return _repository().joinpath(*self.group.split("."), self.artifact, self.version, name)

    def is_whole(self) -> bool:
        return self.path.is_file() and hashlib.sha256(self.path.read_bytes()).hexdigest() == self.sha256


def read_list(path: Path) -> list[Jar]:
    """Each line is a sum and `group:artifact:version[:classifier]`."""
    lines = (line.split() for line in path.read_text(encoding="utf-8").splitlines() if line[:1] != "#")
    return [Jar(sha256, *coordinates.split(":")) for sha256, coordinates in lines]


def fetch(jars: list[Jar], control: Control) -> list[Path]:
    """The jars' paths, after fetching those that are missing or damaged."""
    _repository().mkdir(parents=True, exist_ok=True)
    with FileLock(_repository() / "fetch.lock"):
        if missing := [jar for jar in jars if not jar.is_whole()]:
            control.stage("Fetching Neo4j (first use only)", len(missing))
            with ThreadPoolExecutor(4) as pool:
                for _ in pool.map(_download, missing):
                    control.advance()
                    control.check()
    return [jar.path for jar in jars]


def _repository() -> Path:
    return settings.cache_folder() / "jars"


def _download(jar: Jar) -> None:
    import requests
    from jgo.maven import MavenContext
    from urllib3 import Retry

    repository = settings.maven_mirror() or next(iter(MavenContext().remote_repos.values()))
    url = f"{repository}/{jar.path.relative_to(_repository()).as_posix()}"
    retry = Retry(
        ATTEMPTS - 1,
        status_forcelist=_BUSY,
        backoff_factor=FIRST_PAUSE,
        raise_on_status=False,
        retry_after_max=60,
    )
    with requests.Session() as session:
        session.mount(url, requests.adapters.HTTPAdapter(max_retries=retry))
        for _ in range(ATTEMPTS):
            try:
                answer = session.get(url, timeout=60)
            except OSError as error:
                cause = f"the download failed ({type(error).__name__}). Check the network"
                continue
            if answer.status_code != 200:
                cause = _refusal(answer.status_code)
                break
            if hashlib.sha256(answer.content).hexdigest() == jar.sha256:
                jar.path.parent.mkdir(parents=True, exist_ok=True)
                jar.path.write_bytes(answer.content)
                return
            cause = "its checksum is wrong. Check whether a proxy changes downloads"
    raise UnavailableError(
        f"Cannot fetch {jar.path.name}: {cause}. You can also name another Maven repository in "
        "GRAPHLODE_MAVEN_MIRROR, or use your own server with NEO4J_URI."
    )


def _refusal(status: int) -> str:
    if status in (401, 403, 407):
        return (
            f"the repository refuses us (status {status}). Put its login into ~/.netrc, or check your proxy"
        )
    if status in _BUSY:
        return f"the repository is busy or down (status {status}). Try again later"
    if status in (404, 410):
        return "the repository does not have it"
    return f"the repository answers with status {status}"
