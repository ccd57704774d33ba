"""graphlode: load graphs into Neo4j, mine them, and write the patterns back.

    import graphlode

    with graphlode.connect() as lode:
        lode.load("edges", graphlode.example_path(), graph="animals")
        for concept in lode.mine("concepts", graph="animals"):
            print(concept["name"], concept["members"])

The names in `__all__` are the whole public API.
"""

import importlib
from typing import TYPE_CHECKING, Any

from graphlode.examples import example_path
from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import (
    CancelledError,
    ConflictError,
    DatabaseError,
    GraphlodeError,
    InputError,
    NotFoundError,
    UnavailableError,
    UsageError,
)

if TYPE_CHECKING:
    from graphlode.graphdb.catalog.labels import LabelUse
    from graphlode.graphdb.decisions import Decision, Entry
    from graphlode.graphdb.model.labels import Labels
    from graphlode.graphdb.model.profile import Profile
    from graphlode.graphdb.store.footprint import Footprint, GraphFootprint
    from graphlode.python.asking import evaluate, predict
    from graphlode.python.checking import Violations, check, export_constraints
    from graphlode.python.checkup import Check, doctor
    from graphlode.python.connection import Connection, connect, local_server
    from graphlode.python.files import LoadSummary, dry_run, mine, mine_files
    from graphlode.python.profiling import Report, profile, report
    from graphlode.python.results import Record, Result

__all__ = [
    "CancelledError",
    "Check",
    "ConflictError",
    "Connection",
    "Control",
    "DatabaseError",
    "Decision",
    "Entry",
    "Footprint",
    "GraphFootprint",
    "GraphlodeError",
    "InputError",
    "LabelUse",
    "Labels",
    "LoadSummary",
    "NotFoundError",
    "Profile",
    "Record",
    "Report",
    "Result",
    "UnavailableError",
    "UsageError",
    "Violations",
    "check",
    "connect",
    "doctor",
    "dry_run",
    "evaluate",
    "example_path",
    "export_constraints",
    "local_server",
    "mine",
    "mine_files",
    "predict",
    "profile",
    "report",
]

# Imported at first use, so that `graphlode --help` does not wait for the driver and polars.
_LAZY = {
    **dict.fromkeys(("evaluate", "predict"), "graphlode.python.asking"),
    **dict.fromkeys(("Check", "doctor"), "graphlode.python.checkup"),
    **dict.fromkeys(("Violations", "check", "export_constraints"), "graphlode.python.checking"),
    "LabelUse": "graphlode.graphdb.catalog.labels",
    "Profile": "graphlode.graphdb.model.profile",
    **dict.fromkeys(("Report", "profile", "report"), "graphlode.python.profiling"),
    "Labels": "graphlode.graphdb.model.labels",
    **dict.fromkeys(("Footprint", "GraphFootprint"), "graphlode.graphdb.store.footprint"),
    **dict.fromkeys(("Decision", "Entry"), "graphlode.graphdb.decisions"),
    **dict.fromkeys(("Connection", "connect", "local_server"), "graphlode.python.connection"),
    **dict.fromkeys(("LoadSummary", "dry_run", "mine", "mine_files"), "graphlode.python.files"),
    **dict.fromkeys(("Record", "Result"), "graphlode.python.results"),
}


if not TYPE_CHECKING:  # A type checker that saw this would accept any misspelt name.

    def __getattr__(name: str) -> Any:
        if name not in _LAZY:
            raise AttributeError(f"module 'graphlode' has no attribute {name!r}")
        return getattr(importlib.import_module(_LAZY[name]), name)
