"""Starting and stopping the server of one home folder."""

import contextlib
import os
import shutil
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import psutil
from filelock import FileLock

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import CancelledError, GraphlodeError, UnavailableError
from graphlode.graphdb.base.settings import Address, pulls_folder
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.bolt.failures import NoAnswerError
from graphlode.graphdb.local import class_archive
from graphlode.graphdb.local.compiler import built_jar
from graphlode.graphdb.local.home import Home
from graphlode.graphdb.local.java import java_command
from graphlode.graphdb.local.processes import ends_within, find_process, kill, start_detached
from graphlode.graphdb.local.swap import StoreSwap
from graphlode.graphdb.plugin.build import write_jar
from graphlode.graphdb.plugin.link import server_file
from graphlode.graphdb.store.migrations import check_format

MAIN_CLASS = "org.neo4j.server.CommunityEntryPoint"
LAUNCHER = "graphlode.local.Launcher"
START_SECONDS = 300
STOP_SECONDS = 120


class StoreRejectedError(UnavailableError):
    """A new store could not be opened, and the one that it was to replace is back."""


class LocalServer:
    """The server whose data is in `home`. It outlives the process that starts it."""

    def __init__(self, home: Path) -> None:
        self.home = home.resolve()
        self.log = self.home / "logs" / "console.log"
        self._folder = Home(self.home)
        self._swap = StoreSwap(self.home)
        self._stop_file = self.home / "stop"
        self._lock = FileLock(self.home / "server.lock")

    def process(self) -> psutil.Process | None:
        return find_process({MAIN_CLASS, f"--home-dir={self.home}"})

    def address(self) -> Address:
        """Where it listens, or last listened."""
        return self._folder.address()

    def serves(self, address: Address) -> bool:
        return self._folder.configured() and address == self.address()

    def start(self, control: Control | None = None) -> Address:
        """Start it unless it runs, and wait until its database answers."""
        control = control or Control()
        with self.locked():
            try:
                return self._start(control)
            except StoreRejectedError as error:
                control.say(f"An interrupted restore or import was undone. {error}")
                return self._start(control)

    def stop(self) -> bool:
        """Stop it cleanly. False if it was not running."""
        if not self.home.is_dir():
            return False
        with self.locked():
            if (process := self.process()) is None:
                return False
            with contextlib.suppress(psutil.NoSuchProcess):
                if LAUNCHER in process.cmdline():
                    self._stop_file.touch()
                else:  # An earlier release started it.
                    process.terminate()
                if not ends_within(process, STOP_SECONDS):
                    kill(process)  # The transaction log makes this safe.
            class_archive.make_in_background(self.home)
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

    def side_home(self) -> contextlib.AbstractContextManager[Path]:
        """An empty home for `neo4j-admin` to build a database in, while the server runs on."""
        return self._folder.side()

    def adopt(self, side: Path, control: Control, last_check: Callable[[], None] = lambda: None) -> None:
        """Restart with the store of a side home, or with the present one again if the new one does not open.

        `last_check` is called when nobody can write any more, and may call the swap off by raising an error.
        """
        with self.locked():
            self._kill()
            try:
                last_check()
                self._swap.begin(side)
                self._start(control)
            except GraphlodeError:
                self.start(control)
                raise

    def _start(self, control: Control) -> Address:
        if starting := self.process() is None:
            self._folder.configure()
            self._swap.move_in()
            self._launch(control)
        with contextlib.closing(Database(self.address())) as database:
            if self._swap.on_trial:
                self._try_new_store(database, control)
            else:
                remedy = ": if it is damaged, `graphlode db restore` replaces it by a backup"
                self._await_answer(database, control, remedy, starting=starting)
        return database.address

    def _try_new_store(self, database: Database, control: Control) -> None:
        try:
            self._await_answer(database, control)
            check_format(database, control, migrate=True)
        except CancelledError:
            raise
        except GraphlodeError as error:
            self._kill()
            self._swap.reject()
            raise StoreRejectedError(str(error)) from error
        self._swap.accept()

    def _kill(self) -> None:
        if process := self.process():
            kill(process)  # Its transaction log holds all that it acknowledged, and stays with its store.

    def _launch(self, control: Control) -> None:
        write_jar(self.home / "plugins", control)
        own_jar = built_jar("launcher", sorted(Path(__file__).parent.glob("*.java")), control)
        shutil.copyfile(own_jar, self.home / "plugins" / "graphlode-local.jar")
        java = java_command(self.home, control, class_archive.server_options(self.home))
        command = [*java, LAUNCHER, MAIN_CLASS, "--console-mode"]
        command += [f"--home-dir={self.home}", f"--config-dir={self.home / 'conf'}"]
        control.stage("Starting the local Neo4j")
        self._stop_file.unlink(missing_ok=True)
        shutil.rmtree(pulls_folder(self.home), ignore_errors=True)  # No copy is valid after a start.
        environment = os.environ | {"GRAPHLODE_SERVER_FILE": str(server_file(self.home))}
        start_detached(command, self.home, environment, self.log)

    def _await_answer(
        self, database: Database, control: Control, remedy: str = "", *, starting: bool = True
    ) -> None:
        deadline = time.monotonic() + START_SECONDS
        while True:
            try:
                return database.verify()
            except GraphlodeError as error:
                if isinstance(error, NoAnswerError) and not starting:
                    raise
                if self.process() is None or time.monotonic() > deadline:
                    raise UnavailableError(f"The local Neo4j did not start: see {self.log}.") from error
                if reason := _why_offline(database):
                    cause = f"The local Neo4j cannot open its database ({reason.rstrip('.')})"
                    raise UnavailableError(f"{cause}{remedy}.") from error
            control.check()
            time.sleep(0.1)


def _why_offline(database: Database) -> str:
    """Neo4j's reason for having given up on the database. There is none while it is starting."""
    try:
        state = database.state()
    except GraphlodeError:
        return ""
    return "" if state.online else state.reason
