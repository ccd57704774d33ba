"""The process that mines. It is apart from the server, which so survives its crash or its hunger for memory.

The server sends a `Job`, or None to cancel it. The worker answers with changes to the job, the last
of which has a `status`. It also sends `COMMITTING`, and goes on only once the server has answered that.
"""

import os
import queue
import signal
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import closing, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from graphlode.api.jobs.store import JobStore
from graphlode.api.models import Job, Outcome, Streamed
from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import CancelledError, GraphlodeError
from graphlode.graphdb.base.settings import Address
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.connect import open_database
from graphlode.graphdb.model.selection import Scope, Selection
from graphlode.graphdb.pull.named_graph import MINED_ONLY
from graphlode.procedures.declaration import get_procedure
from graphlode.procedures.runner import Request, Result, run_on_database

REPORT_SECONDS = 0.1
COMMITTING = "committing"
# In place of a procedure's name, for the job that learns the model of predictions.
LEARNING = "predict"


def request_of(job: Job) -> Request:
    procedure = get_procedure(job.procedure)
    selection = Selection(job.graph, **{name: getattr(job, name) for name in Scope.model_fields})
    return Request(procedure, procedure.parameters.parse(job.parameters), selection)


def work(server: Connection, address: Address, store_path: Path) -> None:
    _yield_to_the_server()
    jobs: queue.SimpleQueue[tuple[Job, Control]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(server, jobs), daemon=True).start()
    store = JobStore(store_path)
    while True:
        job, control = jobs.get()
        server.send(_run(job, control, address, store))


def _yield_to_the_server() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to handle.
    if hasattr(os, "nice"):
        os.nice(10)
    with suppress(OSError):  # When memory runs out, Linux should end this process and not Neo4j.
        Path("/proc/self/oom_score_adj").write_text("1000")


def _listen(server: Connection, jobs: "queue.SimpleQueue[tuple[Job, Control]]") -> None:
    control = _Reporting(server)
    with suppress(EOFError, OSError):
        while True:
            if (job := server.recv()) is None:
                control.cancel()
            elif job == COMMITTING:
                control.may_commit.set()
            else:
                control = _Reporting(server)
                jobs.put((job, control))
    os._exit(0)  # The server is gone, and its job must not write behind its back.


def _run(job: Job, control: Control, address: Address, store: JobStore) -> dict[str, Any]:
    try:
        control.stage("Starting")
        MINED_ONLY.set(job.mined_only)
        with closing(open_database(address)) as database:
            if job.procedure != LEARNING:
                return _mine(job, database, store, control)
            from graphlode.procedures.predictor import Predictor  # Other jobs need not wait for its import.

            Predictor(database).prepare(job.graph, control=control, question=job.question)
            return {"status": "done"}
    except CancelledError:
        return {"status": "cancelled"}
    except GraphlodeError as error:
        return {"status": "failed", "error": str(error)}
    except MemoryError:
        return {"status": "failed", "error": "The job ran out of memory: ask for less."}
    except Exception as error:
        cause = f"The job failed unexpectedly ({type(error).__name__})."
        return {"status": "failed", "error": cause, "traceback": traceback.format_exc()}


def _mine(job: Job, database: Database, store: JobStore, control: Control) -> dict[str, Any]:
    request = request_of(job)
    result = run_on_database(database, request, control, write=job.write, keep=job.keep)
    if not job.write:
        store.save_results(job.id, _streamed(result))
    stored = job.write and not request.parameters.count
    outcome = Outcome.model_validate(result.run, from_attributes=True)
    return {"status": "done", "outcome": outcome, "run": result.run.id if stored else None}


def _streamed(result: Result) -> Iterator[Streamed]:
    loaded, handles = result.graph.loaded, result.graph.handles.to_numpy()
    for rank, (pattern, record) in enumerate(zip(result.patterns, result, strict=True), 1):
        nodes = handles[pattern.node_numbers()].tolist()
        yield Streamed(rank=rank, score=pattern.score, nodes=nodes, loaded=loaded, pattern=record)


class _Reporting(Control):
    def __init__(self, server: Connection) -> None:
        super().__init__()
        self.may_commit = threading.Event()
        self._server = server
        self._sending = threading.Lock()
        self._total: int | None = None
        self._done = 0
        self._reported = 0.0

    def stage(self, description: str, total: int | None = None) -> None:
        with self._sending:
            self._total, self._done = total, 0
            self._server.send({"stage": description, "progress": 0.0 if total else None})

    def committing(self) -> None:
        with self._sending:
            self._server.send(COMMITTING)
        self.may_commit.wait()

    def advance(self, steps: int = 1) -> None:
        with self._sending:
            self._done += steps
            if self._total and time.monotonic() > self._reported + REPORT_SECONDS:
                self._reported = time.monotonic()
                self._server.send({"progress": min(self._done / self._total, 1.0)})
