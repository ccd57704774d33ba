"""Configuring, starting and stopping the server of one home folder."""

import contextlib
import os
import secrets
import shutil
import socket
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

import psutil
from filelock import FileLock

from graphdb.control import Control
from graphdb.database import Database
from graphdb.errors import GraphlodeError, NotFoundError, UnavailableError
from graphdb.local.java import administer, argument_file, java_command, write_private
from graphdb.plugin.build import write_jar
from graphdb.plugin.link import server_file
from graphdb.settings import Address

MAIN_CLASS = "org.neo4j.server.CommunityEntryPoint"
START_SECONDS = 300
STOP_SECONDS = 120

_CONFIGURATION = """\
# Written at each start; changes are lost.
server.default_listen_address=127.0.0.1
server.bolt.listen_address=127.0.0.1:{port}
server.bolt.advertised_address=127.0.0.1:{port}
server.http.enabled=false
server.https.enabled=false
server.memory.pagecache.size={page_cache}m
dbms.usage_report.enabled=false
client.allow_telemetry=false
db.tx_log.preallocate=false
db.tx_log.rotation.size=64m
db.tx_log.rotation.retention_policy=2 files
# Without this, a clean stop idles for ten seconds.
internal.dbms.bolt.netty_server_shutdown_quiet_period=0
"""


class LocalServer:
    """The server whose data is in `home`. It outlives the process that starts it."""

    def __init__(self, home: Path) -> None:
        self.home = home.resolve()
        self.log = self.home / "logs" / "console.log"
        self._port_file = self.home / "conf" / "port"
        self._password_file = self.home / "conf" / "password"
        self._incoming = self.home / "incoming"
        self._lock = FileLock(self.home / "server.lock")

    def process(self) -> psutil.Process | None:
        """Found by its command line, because a recorded process id may be another program's by now."""
        for process in psutil.process_iter():
            with contextlib.suppress(psutil.Error):
                if {MAIN_CLASS, f"--home-dir={self.home}"} <= set(process.cmdline()):
                    return process
        return None

    def address(self) -> Address:
        """Where it listens, or last listened."""
        if not self._password_file.exists():
            raise NotFoundError(f"There is no local server in {self.home} yet: run `graphlode db start`.")
        password = self._password_file.read_text(encoding="utf-8")
        return Address(f"bolt://127.0.0.1:{self._port_file.read_text(encoding='utf-8')}", password=password)

    def serves(self, address: Address) -> bool:
        return self._password_file.exists() and address == self.address()

    def start(self, control: Control | None = None) -> Address:
        """Start it unless it runs, and wait until it answers."""
        control = control or Control()
        with self.locked():
            if self.process() is None:
                self._configure(control)
                self._move_in()
                self._launch(control)
            return self._await_answer(control)

    def stop(self) -> bool:
        """Stop it cleanly. False if it was not running."""
        if not self.home.is_dir():
            return False
        with self.locked():
            if (process := self.process()) is None:
                return False
            with contextlib.suppress(psutil.NoSuchProcess):
                process.terminate()
                if not _ends_within(process, STOP_SECONDS):
                    process.kill()  # The transaction log makes this safe.
                    _ends_within(process, STOP_SECONDS)
            return True

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """While this is held, no other process starts or stops the server."""
        try:
            self.home.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._lock.acquire()
        except OSError as error:
            raise UnavailableError(
                f"Cannot write to {self.home} ({error.strerror}): set GRAPHLODE_HOME to another folder."
            ) from error
        try:
            yield
        finally:
            self._lock.release()

    @contextlib.contextmanager
    def side_home(self) -> Iterator[Path]:
        """An empty home for `neo4j-admin` to build a database in, while the server runs on."""
        side = self.home / "side"
        self.home.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(self.home / "side.lock"):
            shutil.rmtree(side, ignore_errors=True)  # Left by a process that was killed.
            (side / "conf").mkdir(parents=True)
            (side / "conf/neo4j.conf").write_text("db.tx_log.preallocate=false\n", encoding="utf-8")
            try:
                yield side
            finally:
                shutil.rmtree(side, ignore_errors=True)

    def adopt(self, side: Path, control: Control) -> None:
        """Restart with the database of a side home in place of the present one."""
        with self.locked():
            shutil.rmtree(self._incoming, ignore_errors=True)
            # A clean stop would spend ten seconds on a store that is about to go.
            if process := self.process():
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()
                    _ends_within(process, STOP_SECONDS)
            (side / "data").rename(self._incoming)
            self.start(control)

    def _move_in(self) -> None:
        """Finish what `adopt` decided by one rename. After a crash midway, the next start goes on with it."""
        for part in ("databases/neo4j", "transactions/neo4j"):
            if (self._incoming / part).exists():
                place = self.home / "data" / part
                shutil.rmtree(place, ignore_errors=True)
                place.parent.mkdir(parents=True, exist_ok=True)
                (self._incoming / part).rename(place)
        shutil.rmtree(self._incoming, ignore_errors=True)

    def _configure(self, control: Control) -> None:
        """Write the configuration of a stopped server, and its password the first time."""
        for folder in ("conf", "logs", "plugins"):
            (self.home / folder).mkdir(exist_ok=True)
        last_port = int(self._port_file.read_text(encoding="utf-8")) if self._port_file.exists() else 0
        port = free_port(last_port)
        write_private(self._port_file, str(port))
        page_cache = max(128, psutil.virtual_memory().total // 2**20 // 8)
        write_private(self.home / "conf/neo4j.conf", _CONFIGURATION.format(port=port, page_cache=page_cache))
        if not self._password_file.exists():
            self._set_first_password(control)

    def _set_first_password(self, control: Control) -> None:
        password = secrets.token_hex(16)
        carrier = self.home / "conf" / "password.args"
        try:
            administer(
                self.home, ["dbms", "set-initial-password", argument_file(carrier, [password])], control
            )
        finally:
            carrier.unlink(missing_ok=True)
        write_private(self._password_file, password)

    def _launch(self, control: Control) -> None:
        write_jar(self.home / "plugins", control)
        command = java_command(self.home, control)
        command += [MAIN_CLASS, f"--home-dir={self.home}", f"--config-dir={self.home / 'conf'}"]
        control.stage("Starting the local Neo4j")
        with self.log.open("wb") as log:
            subprocess.Popen(
                [*command, "--console-mode"],
                cwd=self.home,
                env={**os.environ, "GRAPHLODE_SERVER_FILE": str(server_file(self.home))},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def _await_answer(self, control: Control) -> Address:
        address = self.address()
        deadline = time.monotonic() + START_SECONDS
        with contextlib.closing(Database(address)) as database:
            while True:
                try:
                    database.verify()
                except GraphlodeError as error:
                    if self.process() is None or time.monotonic() > deadline:
                        raise UnavailableError(f"The local Neo4j did not start: see {self.log}.") from error
                else:
                    return address
                control.check()
                time.sleep(0.2)


def free_port(preferred: int = 0) -> int:
    """A loopback port that nothing listens on: `preferred` if it can be had."""
    try:
        with socket.create_server(("127.0.0.1", preferred)) as probe:
            return int(probe.getsockname()[1])
    except OSError:
        if not preferred:
            raise
        return free_port()


def _ends_within(process: psutil.Process, seconds: float) -> bool:
    # `Process.wait` would hang on a zombie whose parent is another process.
    deadline = time.monotonic() + seconds
    while process.is_running() and (process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1):
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True
