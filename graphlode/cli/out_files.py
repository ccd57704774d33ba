"""The file that `--out` names: its format, and writing it so that a failure leaves the old one whole."""

import os
import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path

from graphlode.graphdb.base.errors import InputError, UsageError

_OTHER_ENDINGS = {"json": "jsonl", "ndjson": "jsonl", "xml": "graphml"}


def format_of(out: Path | None, chosen: str | None, formats: Sequence[str]) -> str:
    """The format that the user chose, or else the one that `out` ends in, or else the first of `formats`."""
    ending = out.suffix[1:].lower() if out else ""
    named = _OTHER_ENDINGS.get(ending, ending)
    if chosen and chosen != named and named == "xlsx":
        raise UsageError(f"--format {chosen} would not open as a workbook: give --out another ending.")
    if not chosen and ending and named not in formats:
        raise UsageError(
            f"--out: cannot write a .{ending} file. End its name in {' or '.join(f'.{x}' for x in formats)}, "
            "or name the format with --format."
        )
    return chosen or named or formats[0]


def write_whole(out: Path, chunks: Iterable[bytes]) -> None:
    """Replace a file once all is written. A pipe, a device or a file in a closed folder is written to."""
    target = out.resolve()
    direct = (out.exists() and not out.is_file()) or not os.access(target.parent, os.W_OK)
    direct = direct or out.parts[:2] == (
        "/",
        "dev",
    )  # /dev/stdout may lead to a file that the shell has open.
    draft = out if direct else target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        with draft.open("wb") as file:
            file.writelines(chunks)
        if not direct:
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write to {out}: {error.strerror or error}.") from error
    finally:
        if not direct:
            draft.unlink(missing_ok=True)
